"""`make check`, with a stand-in for the simulator."""

import sys

import pytest

from bmlrp_campaign.bench import floors
from bmlrp_campaign.errors import CampaignError
from campaign_support import CAMPAIGNS, command, load, standin, summary_of

# The stand-in's BMLRP delivers 0.91 and 0.92 in these runs, and its DSR crashes.
TWO_RUNS = "program: .\ntitle: small\nruns: 2\n"


def write(folder, protocols, text):
    standin(folder)
    load(folder, f"{TWO_RUNS}protocols: [{protocols}]")
    (folder / "floors.yaml").write_text(f"campaign.yaml: {text}")
    return folder / "floors.yaml"


def check(file, status):
    """The lines of the table, with single spaces, and the standard error."""
    options = {"launcher": sys.executable, "variables": {"PYTHONPATH": str(CAMPAIGNS)}}
    table, errors = command("-m", floors.__name__, file, cwd=file.parent, status=status, **options)
    return [" ".join(line.split()) for line in table.splitlines()[2:]], errors


def test_the_status_says_whether_every_floor_held(tmp_path):
    limits = "{BMLRP: {at least: {delivery: %s}, at most: {delivery: %s}}}"
    assert check(write(tmp_path, "bmlrp", limits % (0.91, 0.92)), 0)[0] == [
        "small: BMLRP delivery 0.915 at least 0.91 held",
        "small: BMLRP delivery 0.915 at most 0.92 held",
        "2 of 2 floors held",
    ]
    assert check(write(tmp_path, "bmlrp", limits % (0.92, 0.91)), 1)[0] == [
        "small: BMLRP delivery 0.915 at least 0.92 MISSED",
        "small: BMLRP delivery 0.915 at most 0.91 MISSED",
        "0 of 2 floors held",
    ]


def test_a_crash_and_a_lacking_figure_fail_the_check(tmp_path):
    text = "{BMLRP: {at most: {stretch: 9, delivery: 1}}, DSR: {at most: {delivery: 1}}}"
    (lacking, _, crashed, total), errors = check(write(tmp_path, "bmlrp, dsr", text), 1)
    assert lacking.endswith("NO FIGURE in 2 of 2 runs")
    assert crashed.endswith("FAILED in 2 of 2 runs")
    assert total == "1 of 3 floors held"
    assert "<assert> failed" in errors


@pytest.mark.parametrize(
    ("second", "verdict"),
    [(None, "FAILED in 1"), ({"stretch": "nan"}, "NO FIGURE in 1"), ({"stretch": "inf"}, "MISSED")],
)
def test_a_good_run_does_not_make_up_for_a_bad_one(tmp_path, second, verdict):
    (loaded,) = floors.load(write(tmp_path, "bmlrp", "{BMLRP: {at most: {stretch: 9}}}"))
    values = {1: {"stretch": "1"}, 2: second}
    (group,) = summary_of(loaded.campaign, tmp_path, lambda run: values[run.number]).groups
    assert loaded.floors["BMLRP"][0].judge(group)[1].startswith(verdict)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{BMLPR: {at most: {stretch: 2}}}", "did you mean 'BMLRP'"),
        ("{BMLRP: {at best: {stretch: 2}}}", "unknown key 'at best'"),
        ("{BMLRP: {at most: {stretch: two}}}", ":1: 'stretch' must be a number, not 'two'"),
        ("{BMLRP: {at most: {stretch: inf}}}", "must be a number"),
        ("{BMLRP: {at most: {}}}", "no floor for the row 'BMLRP'"),
        ("{}", "no floor for the row 'BMLRP'"),
    ],
)
def test_floors_that_could_not_fail_are_refused(tmp_path, text, message):
    with pytest.raises(CampaignError, match=message):
        floors.load(write(tmp_path, "bmlrp", text))


def test_the_shipped_floors_cover_every_campaign_on_tuning_runs():
    checks = floors.load(floors.FLOORS)
    assert len(checks) == len(list(floors.FLOORS.parent.glob("*.yaml"))) - 1
    assert all(run.number > 100 for check in checks for run in check.runs)
