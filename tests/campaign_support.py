"""What the campaign tests share."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

from bmlrp_campaign import config, job
from bmlrp_campaign.plan import plan
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store

TESTS = Path(__file__).parent
CAMPAIGNS = TESTS.parent / "lab/python"
SHIPPED = sorted(
    file
    for folder in ("examples/campaigns", "lab/benchmark")
    for file in (TESTS.parent / folder).rglob("*.yaml")
    if file.name != "floors.yaml"
)


def standin(folder, name="bmlrp-compare"):
    folder.mkdir(parents=True, exist_ok=True)
    program = folder / name
    program.write_text(f"#!{sys.executable} -IS\n{(TESTS / 'campaign_standin.py').read_text()}")
    program.chmod(0o755)
    return program


def calls(program):
    """The runs that a stand-in began since the last look."""
    log = program.parent / "calls"
    lines = sorted(log.read_text().splitlines()) if log.exists() else []
    log.unlink(missing_ok=True)
    return lines


def load(folder, text):
    (folder / "campaign.yaml").write_text(text)
    return config.load(folder / "campaign.yaml")


def start(*arguments, cwd, launcher=CAMPAIGNS / "bmlrp-campaign", variables=None, **options):
    return subprocess.Popen(
        [launcher, *arguments],
        cwd=cwd,
        env=os.environ | {"BMLRP_PYTHON": sys.executable} | (variables or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def command(*arguments, status=0, **options):
    process = start(*arguments, **options)
    output, errors = process.communicate()
    assert process.returncode == status, errors
    return output, errors


def do_job(run, store):
    """Does one run as Snakemake would have it done."""
    store.folder.mkdir(parents=True, exist_ok=True)
    description = store.output / "job.json"
    description.write_text(json.dumps(run.job()))
    job.main(description, store.path(run))
    return store.read(run)


def summary_of(campaign, folder, values):
    """A summary in which each run gave `values(run)`, or failed if that is None."""
    runs, store = plan(campaign), Store(folder)
    store.folder.mkdir(parents=True, exist_ok=True)
    for run in runs:
        result = {"status": "ok", "values": values(run)}
        if result["values"] is None:
            result = {
                "status": "failed",
                "error": "exit status 1",
                "log": "",
                "retry": False,
            }
        store.path(run).write_text(json.dumps({"format": 1, **result}))
    return Summary(campaign, runs, store)


def rows(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))
