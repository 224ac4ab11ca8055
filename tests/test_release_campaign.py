"""The campaigns that the releases stored still open whole, and their options still work."""

import gzip
import json
import re
import shutil

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.check import check
from bmlrp_campaign.plan import plan
from bmlrp_campaign.recall import recall
from bmlrp_campaign.store import Store
from campaign_support import command, rows
from programs import FIRST, RELEASES, SECOND, built


@pytest.fixture
def study(tmp_path, release):
    return shutil.copytree(release / "campaign", tmp_path / "study")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("name", ["study", "live"])
def test_every_stored_run_is_reported_with_its_build(study, release, name):
    released = rows(study / name / "results.csv")
    build = released[0]["program_sha256"][:12]

    _, notes = command(f"{name}.yaml", "--output", name, "--report-only", cwd=study)

    now = rows(study / name / "results.csv")
    assert [{column: row[column] for column in released[0]} for row in now] == released
    assert build in notes
    assert build in (study / name / "report.html").read_text()
    assert (study / name / "plots/delivery.pdf").exists()
    assert (study / name / "summary.tex").exists()
    if (release, name) == (SECOND, "study"):
        page = (study / name / "replay.html").read_text()
        shown = json.loads(re.search(r'<script id="runs"[^>]*>(.*?)</script>', page)[1])
        files = study.glob("study/runs/*.replay.gz")
        recorded = [json.loads(gzip.decompress(file.read_bytes())) for file in files]
        assert [row["label"] for row in shown] == ["BMLRP", "AODV"]
        assert all(row["run"] in recorded and row["run"]["packets"] for row in shown)


@pytest.mark.parametrize("release", [FIRST])
def test_the_runs_outlive_the_results_file_that_named_their_build(study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (study / "live/results.csv").unlink()
    campaign, store = config.load(study / "live.yaml"), Store(study / "live")
    runs = recall(campaign, store).runs
    assert [store.read(run).values["protocol"] for run in runs] == ["bmlrp", "urban-xor"]
    assert {run.cell.program.name for run in runs} == {"bmlrp, build not recorded"}


@pytest.mark.parametrize(("release", "runs"), [(FIRST, 12), (SECOND, 2)])
def test_the_campaign_files_and_options_still_run(study, runs):
    (study / "bin").mkdir()
    (study / "bin/bmlrp-compare").symlink_to(built("bmlrp-compare"))
    check(plan(config.load(study / "live.yaml")))
    options = ["-o", "new", "-j", "1", "--jobs", "1", "--program", "bin", "--profile", "slurm"]
    _, notes = command("study.yaml", *options, "--retry-failed", "--dry-run", cwd=study)
    assert f"{runs} of {runs} runs to do" in notes
