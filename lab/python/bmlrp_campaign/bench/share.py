"""The share of a run's CPU time that is spent in Rust and the ns-3 module, by perf.

A sample belongs to its innermost frame outside the kernel and the C and C++ runtimes, so that
`malloc` and `memcpy` are charged to their callers. Time in ns-3 that the module calls is ns-3's.
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from bmlrp_campaign.job import environment, write_whole
from bmlrp_campaign.plan import Run
from bmlrp_campaign.store import Store

FORMAT = 1
FRAME = re.compile(r"(?m)^\s*[0-9a-f]+ (.*) \((.*)\)$")
RUNTIME = re.compile(r"^\[|/(libc|libm|libstdc\+\+|libgcc_s|ld-linux[-\w]*)[-.][^/]*$")
OUR_LIBRARY = re.compile(r"/lib[^/]*bmlrp[^/]*$")
# For a program that has the module linked in statically.
OUR_SYMBOL = re.compile(r"bmlrp(_ffi)?::|cxxbridge|^<?(core|alloc|hashbrown|smallvec|petgraph)::")


def count(script: str) -> dict[str, int]:
    """Sorts the call stacks that `perf script` printed."""
    counts = {"ours": 0, "other": 0, "unknown": 0}
    for stack in script.split("\n\n"):
        if frames := FRAME.findall(stack):
            owner = next((frame for frame in frames if not RUNTIME.search(frame[1])), None)
            ours = owner and (OUR_SYMBOL.search(owner[0]) or OUR_LIBRARY.search(owner[1]))
            counts["ours" if ours else "other" if owner else "unknown"] += 1
    return counts


def path(run: Run, store: Store) -> Path:
    return store.output / f"perf-{run.key}.json"


def read(run: Run, store: Store) -> tuple[float, str] | None:
    """The share and a note, if it was measured for this build."""
    if not path(run, store).exists():
        return None
    counts = json.loads(path(run, store).read_bytes())["samples"]
    total = sum(counts.values())
    unknown = f", {counts['unknown'] / total:.1%} unattributed"
    return counts["ours"] / total, f"{total} samples of run {run.number}{unknown}"


def measure(run: Run, store: Store) -> str | None:
    """Profiles `run` unless that was done. Returns the reason if it cannot."""
    if path(run, store).exists():
        return None
    if not shutil.which("perf"):
        return "perf is not installed"
    record = ["perf", "record", "-q", "-N", "-o", "perf.data", "-e", "cpu-clock", "-F", "199"]
    record += ["--call-graph", "dwarf,2048", "--", *run.command]
    with tempfile.TemporaryDirectory(prefix="bmlrp-perf-") as folder:
        for command in (
            record,
            ["perf", "script", "-i", "perf.data", "--no-inline", "-F", "ip,sym,dso"],
        ):
            done = subprocess.run(
                command,
                cwd=folder,
                env=environment(run.cell.program.library_path) | {"DEBUGINFOD_URLS": ""},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                check=False,
            )
            if done.returncode:
                return f"perf {command[1]} failed: {' '.join(done.stderr.split())[:200]}"
    counts = count(done.stdout)
    if not counts["ours"]:
        return "perf found none of BMLRP's symbols"
    write_whole(path(run, store), json.dumps({"format": FORMAT, "samples": counts}).encode())
    return None
