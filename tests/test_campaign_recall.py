"""--report-only, after the program was rebuilt or removed."""

import json
import os
import shutil

import pytest

from bmlrp_campaign import cli, config, reported
from bmlrp_campaign.plan import plan
from bmlrp_campaign.recall import recall
from bmlrp_campaign.report import tidy
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from campaign_support import do_job, load, rows, standin

TWO_ROWS = "program: bin\nprotocols: [bmlrp, aodv]\nruns: 2\n"


class Study:
    def __init__(self, folder, text):
        self.folder, self.text, self.store = folder, text, Store(folder / "out")

    def run(self, build, wanted=lambda run: True, place="bin", recorded=True):
        """Makes a build in `place`, does some of the runs, and returns the build's hash."""
        program = standin(self.folder / place)
        program.write_text(f"{program.read_text()}# {build}\n")
        runs = [run for run in plan(load(self.folder, self.text)) if wanted(run)]
        for run in runs:
            do_job(run, self.store)
            stored = json.loads(self.store.path(run).read_text())
            stored["values"]["made_by"] = build
            if not recorded:
                del stored["program_sha256"]
            self.store.path(run).write_text(json.dumps(stored))
        return runs[0].cell.program.digest

    def recalled(self):
        (self.folder / "campaign.yaml").write_text(self.text)
        campaign = config.load(self.folder / "campaign.yaml", to_run=False)
        return campaign, recall(campaign, self.store)

    def makers(self):
        """For each row, the build that made each of its runs."""
        makers = {}
        for run in self.recalled()[1].runs:
            maker = self.store.read(run).values.get("made_by", "-")
            makers[run.cell.row.label] = makers.get(run.cell.row.label, "") + maker
        return makers

    def report(self, *options):
        (self.folder / "campaign.yaml").write_text(self.text)
        file, output = self.folder / "campaign.yaml", self.store.output
        return cli.main([str(file), "-o", str(output), "--report-only", *options])


def test_a_row_takes_the_build_with_most_runs_and_never_mixes(tmp_path):
    study = Study(tmp_path, TWO_ROWS.replace("2", "3"))
    old = study.run("a", lambda run: run.number < 3)
    new = study.run("b", lambda run: run.number == 3 or run.cell.row.label == "AODV")
    assert study.makers() == {"BMLRP": "aa-", "AODV": "bbb"}
    assert study.recalled()[1].notes == [
        f"BMLRP: left out the runs of bmlrp-compare {new[:12]}",
        f"AODV: left out the runs of bmlrp-compare {old[:12]}",
    ]
    assert study.report() == 0
    assert [row["program_sha256"] for row in rows(tmp_path / "out/results.csv")] == [old, new] * 3
    assert "different builds" in (tmp_path / "out/report.html").read_text()


def test_among_equals_the_present_build_wins_and_then_the_latest(tmp_path):
    study = Study(tmp_path, TWO_ROWS)
    study.run("a")
    for path in study.store.folder.iterdir():
        os.utime(path, (4e9, 4e9))
    study.run("b")
    assert study.makers() == {"BMLRP": "bb", "AODV": "bb"}
    shutil.rmtree(tmp_path / "bin")
    assert study.makers() == {"BMLRP": "aa", "AODV": "aa"}


def test_rows_that_compare_two_programs_keep_their_own_runs(tmp_path):
    text = "program: bin\nprotocols: [bmlrp, {protocol: bmlrp, label: Old, program: old}]\nruns: 2"
    study = Study(tmp_path, text)
    standin(tmp_path / "bin")
    study.run("o", lambda run: run.cell.row.label == "Old", place="old")
    assert study.makers() == {"BMLRP": "--", "Old": "oo"}
    study.run("n", lambda run: run.name == "BMLRP, run 1")
    for place in ("bin", "old"):
        (tmp_path / place / "bmlrp-compare").unlink()
    assert study.makers() == {"BMLRP": "n-", "Old": "oo"}


def test_unrecorded_builds_are_used_only_where_they_cannot_be_confused(tmp_path):
    study = Study(tmp_path, TWO_ROWS)
    study.run("a", recorded=False)
    study.run("b", lambda run: run.name == "AODV, run 1", recorded=False)
    standin(tmp_path / "bin")
    assert study.makers() == {"BMLRP": "aa", "AODV": "--"}
    assert study.recalled()[1].notes == ["AODV: left out 3 runs whose builds cannot be told apart"]


@pytest.mark.parametrize("recorded", [True, False])
def test_runs_on_an_input_file_that_has_changed_are_not_reported(tmp_path, recorded):
    study = Study(tmp_path, "program: bin\nprotocols: [aodv]\nparameters: {mobilityTrace: walk}")
    (tmp_path / "walk").write_text("here")
    study.run("a", recorded=recorded)
    standin(tmp_path / "bin")
    assert study.makers() == {"AODV": "a"}
    (tmp_path / "walk").write_text("there")
    os.utime(tmp_path / "walk", (4e9, 4e9))
    assert study.makers() == {"AODV": "-"}


@pytest.mark.parametrize("damage", [b"", b"[]", b"\xff", b'{"command": []}', b'{"command": 1}'])
def test_a_damaged_result_hides_no_other(tmp_path, damage):
    study = Study(tmp_path, "program: bin\nprotocols: [aodv]")
    study.run("a")
    (study.store.folder / "damaged.json").write_bytes(damage)
    assert study.makers() == {"AODV": "a"}


def test_a_report_is_replaced_by_an_emptier_one_only_when_asked(tmp_path, capsys):
    def files():
        return {path: path.read_bytes() for path in tmp_path.glob("out/**/*.*")}

    study = Study(tmp_path, TWO_ROWS)
    study.run("a")
    assert study.report() == 0
    study.text += "parameters: {flows: 3}"
    before = files()
    assert study.report() == 2
    assert "shows 4 runs, but only 0 of this campaign's 4 are stored" in capsys.readouterr().err
    assert files() == before
    (tmp_path / "out/results.csv").unlink()
    assert study.report() == 2
    assert study.report("--force") == 1
    assert reported.succeeded(tmp_path / "out") == 0


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ",")]
)
def test_results_that_a_spreadsheet_saved_still_name_their_build(tmp_path, encoding, separator):
    study = Study(tmp_path, "program: bin\nprotocols: [{protocol: aodv, label: =A}]")
    build = study.run("a")
    campaign, recalled = study.recalled()
    text = tidy.render(Summary(campaign, recalled.runs, study.store)).replace(",", separator)
    (tmp_path / "out/results.csv").write_text(text, encoding, newline="\r\n")
    assert reported.builds(tmp_path / "out") == {build: {"=A"}}
    assert reported.succeeded(tmp_path / "out") == 1


def test_results_with_rearranged_columns_are_still_counted(tmp_path):
    build = "ab" * 32
    text = f"My study\nStatus, Program SHA256, Label, Campaign Format\nOK , {build}, A, 1\n"
    (tmp_path / "results.csv").write_text(text)
    assert (reported.builds(tmp_path), reported.succeeded(tmp_path)) == ({build: {"A"}}, 1)
