"""The benchmark's verdicts, on made-up results."""

import dataclasses
import os
import re
import sys

import pytest

from bench import share, targets
from bmlrp_campaign import config
from campaign_support import CAMPAIGNS, calls, command, standin, summary_of


def verdicts(tmp_path, values):
    program = standin(tmp_path)
    summaries = {}
    for file in (CAMPAIGNS / "bench").glob("*.yaml"):
        campaign = dataclasses.replace(config.load(file), program=program)
        summaries[file.stem] = summary_of(campaign, tmp_path / file.stem, values)
    return {row[0]: row[1:] for row in targets.table(summaries, 0.2, "").rows}


def test_every_target_is_judged_in_its_own_direction(tmp_path):
    columns = {target.column for target in (*targets.IN_NS3, *targets.IN_LIVE_ENGINE)}

    def values(run):
        ours = run.cell.row.label == "BMLRP"
        figures = dict.fromkeys(columns, "1.5" if ours else "1")
        return figures | {"delivery": "0.97" if ours else "0.8", "cold_start_s": "inf"}

    table = verdicts(tmp_path, values)
    assert "not measured" not in {row[0] for row in table.values()}
    assert table["classic delivery"][:5] == ["0.9700", "≥ 0.95", "yes", "≥ 0.99", "NO"]
    assert table["static-200 delivery"][2] == "NO"
    assert table["classic IP bytes, against AODV"][:3] == ["1.5x", "≤ 3x", "yes"]
    assert table["static-200 CPU time, against OLSR"][2] == "NO"
    assert table["static-200 cold start"][2] == "NO"
    assert table[targets.SHARE_NAME][:5] == ["20%", "≤ 25%", "yes", "≤ 10%", "NO"]


def test_a_target_with_a_failed_run_is_not_held(tmp_path):
    table = verdicts(tmp_path, lambda run: None if run.number == 2 else {"delivery": "1"})
    measured, _, held, _, _, note = table["classic delivery"]
    assert (measured, held, note) == ("not measured", "?", "BMLRP: 1 of 5 runs failed")


@pytest.mark.parametrize("file", sorted(CAMPAIGNS.glob("bench/ablation-*")), ids=lambda f: f.stem)
def test_the_ablation_leaves_out_every_mechanism(file):
    source = (CAMPAIGNS.parent / "rust/bmlrp/src/config.rs").read_text()
    mechanisms = re.findall(r'Self::\w+ => "([a-z-]+)",', source)
    left_out = [row.settings[-1].value for row in config.load(file).rows[1:]]
    # The live engine has no congestion, so harsh-load.yaml leaves out shedding.
    congested = config.load(file.with_name("harsh-load.yaml")).rows[1]
    assert sorted([*left_out, congested.settings[-1].value]) == sorted(mechanisms)


def test_time_in_the_runtime_is_charged_to_its_caller():
    malloc = "\t 9a8f malloc (/usr/lib/x86_64-linux-gnu/libc.so.6)\n"
    ours = "\t 12ab core::slice::sort (/p/lib/libns3-bmlrp.so)\n"
    theirs = "\t 34cd ns3::WifiPhy::Send (/home/bmlrp/lib/libns3.44-wifi.so)\n"
    stacks = [malloc + ours + theirs, malloc + theirs + ours, theirs, malloc]
    assert share.count("\n".join(stacks)) == {"ours": 1, "other": 2, "unknown": 1}


def test_fixed_peers_outlive_a_rebuild_of_bmlrp(tmp_path):
    ours, peers = standin(tmp_path / "ours"), standin(tmp_path / "peers")

    def bench(*options):
        variables = {"PYTHONPATH": str(CAMPAIGNS), "PATH": f"{ours.parent}:{os.defpath}"}
        arguments = ("-m", "bench", "large", "--peers", peers, *options)
        return command(*arguments, launcher=sys.executable, cwd=tmp_path, variables=variables)

    bench("--rows", "peers")
    assert (len(calls(peers)), calls(ours)) == (4, [])
    assert "| static-400 | AODV | 1 | 0.710 |" in (tmp_path / "results/bench/tables.md").read_text()
    ours.write_text(ours.read_text() + "# rebuilt\n")
    assert "2 of 6 runs to do" in bench("--dry-run")[1]
