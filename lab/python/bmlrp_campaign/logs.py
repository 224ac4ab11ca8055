"""Finds in Snakemake's logs why runs left no result."""

import re
from pathlib import Path

OURS = r"(?m)^bmlrp-campaign: (.*)"
# The scheduler's words, as on a time limit, and the shell's or Python's on a missing path.
ON_A_NODE = (
    r"(?m)^(?:srun|slurmstepd)[^:\s]*: (?:error|fatal): .*"
    r"|^\S+: .*(?:No such file or directory|not found|No module named).*"
)
SNAKEMAKE = r"(?m)^\w*Error: .*|(?<=^    message: )(?!None).+"


def _read(log: Path) -> str:
    return log.read_text("utf-8", errors="replace")


def _quoted(log: Path, lines: list[str]) -> str:
    return f"From {log}:" + "".join(f"\n  {line}" for line in lines)


def cause(log: Path) -> str:
    """Of a cluster's job, Snakemake's own `log` says only that it failed. The job's says why."""
    jobs = sorted(log.parent.glob(".snakemake/slurm_logs/**/*.log"))
    for pattern, files in ((OURS, [log, *jobs]), (ON_A_NODE, jobs), (SNAKEMAKE, [log])):
        for file in files:
            if causes := list(dict.fromkeys(re.findall(pattern, _read(file)))):
                return _quoted(file, causes[:3])
    return _quoted(log, _read(log).splitlines()[-15:])
