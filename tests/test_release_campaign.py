"""The campaigns that release 4805140 stored still open whole, and its options still work."""

import shutil

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.check import check
from bmlrp_campaign.plan import plan
from bmlrp_campaign.recall import recall
from bmlrp_campaign.store import Store
from campaign_support import TESTS, command, rows
from programs import built

STORED = TESTS / "release/4805140/campaign"


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(STORED, tmp_path / "study")


@pytest.mark.parametrize("name", ["study", "live"])
def test_every_stored_run_is_reported_with_its_build(study, name):
    released = rows(STORED / name / "results.csv")
    build = released[0]["program_sha256"][:12]

    _, notes = command(f"{name}.yaml", "--output", name, "--report-only", cwd=study)

    now = rows(study / name / "results.csv")
    assert [{column: row[column] for column in released[0]} for row in now] == released
    assert build in notes
    assert build in (study / name / "report.html").read_text()
    assert (study / name / "plots/delivery.pdf").exists()
    assert (study / name / "summary.tex").exists()


def test_the_runs_outlive_the_results_file_that_named_their_build(study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (study / "live/results.csv").unlink()
    campaign, store = config.load(study / "live.yaml"), Store(study / "live")
    runs = recall(campaign, store).runs
    assert [store.read(run).values["protocol"] for run in runs] == ["bmlrp", "urban-xor"]
    assert {run.cell.program.name for run in runs} == {"bmlrp, build not recorded"}


def test_the_campaign_files_and_options_still_run(study):
    (study / "bin").mkdir()
    (study / "bin/bmlrp-compare").symlink_to(built("bmlrp-compare"))
    check(plan(config.load(study / "live.yaml")))
    options = ["-o", "new", "-j", "1", "--jobs", "1", "--program", "bin", "--profile", "slurm"]
    _, notes = command("study.yaml", *options, "--retry-failed", "--dry-run", cwd=study)
    assert "12 of 12 runs to do" in notes
