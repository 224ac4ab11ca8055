"""What a campaign says when runs left no result."""

import pytest

from bmlrp_campaign import logs

FAILED = "SLURM-job '7' failed, SLURM status is: 'FAILED'."


def cause(folder, main, job=None):
    (folder / "snakemake.log").write_text(main)
    if job is not None:
        path = folder / ".snakemake/slurm_logs/rule_simulate/ab12/7.log"
        path.parent.mkdir(parents=True)
        path.write_text(f"Building DAG of jobs...\n{job}\nWorkflowError:\n")
    return logs.cause(folder / "snakemake.log")


@pytest.mark.parametrize(
    "line",
    [
        "srun: fatal: Could not establish a configuration source",
        "slurmstepd-n1: error: *** JOB 7 ON n1 CANCELLED DUE TO TIME LIMIT ***",
        "/spool/job7/slurm_script: 2: /home/me/venv/bin/python: No such file or directory",
        "/usr/bin/python3: No module named snakemake",
        "slurm_script: 2: /home/me/venv/bin/python: not found",
        "bmlrp-campaign: convoy changed while the campaign ran",
    ],
)
def test_a_cluster_job_is_quoted_from_its_own_log(tmp_path, line):
    said = cause(tmp_path, f"    message: {FAILED}\n", line)
    assert said.endswith(f"/ab12/7.log:\n  {line.removeprefix('bmlrp-campaign: ')}")


def test_a_job_that_says_nothing_leaves_snakemakes_words(tmp_path):
    said = cause(tmp_path, f"    message: None\n    message: {FAILED}\n", "")
    assert said.endswith(f"snakemake.log:\n  {FAILED}")


def test_a_log_without_a_known_error_shows_its_end(tmp_path):
    said = cause(tmp_path, "".join(f"line {n}\n" for n in range(40)))
    assert said.splitlines()[1:] == [f"  line {n}" for n in range(25, 40)]
