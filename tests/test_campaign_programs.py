"""Campaigns on the real programs, which `make test` puts on PATH."""

import dataclasses
import re
import subprocess

import pytest

from bmlrp_campaign import config, metrics
from bmlrp_campaign.bench import pages, parts
from bmlrp_campaign.check import check
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.plan import plan
from bmlrp_campaign.store import Store
from campaign_support import SHIPPED, command, do_job, load, rows
from programs import built


def benchmark_columns(program):
    """What the benchmark's tables read from the results of `program`."""
    read = [(name, column) for b in pages.blocks() for name in b.campaigns for column in b.columns]
    names = {name for name in parts.CAMPAIGNS if parts.load(name).engine.program == program}
    return {column for name, column in read if name in names} - {"warmup"}


@pytest.mark.ns3
def test_ns3_rows_give_every_measure(tmp_path):
    campaign = load(
        tmp_path,
        """
scenario: static-6
parameters: {warmup: 10, duration: 3, flows: 3, coldStart: true}
protocols:
  - bmlrp
  - {protocol: aodv, attributes: {EnableHello: false}}
  - {protocol: hwmp, attributes: {MaxQueueSize: 100}}
  - oracle
""",
    )
    table, _ = command("campaign.yaml", cwd=tmp_path)
    assert set(table.partition("---")[0].split()) == {"BMLRP", "AODV", "HWMP", "Oracle", "(bound)"}
    for metric in campaign.engine.metrics:
        assert (metric.title in table) != (metric in metrics._STUDIES)
    bmlrp, aodv, hwmp, oracle = rows(tmp_path / "results/campaign/results.csv")
    assert float(bmlrp["delivery"]) > 0.9
    assert float(bmlrp["idle_bytes_per_node_s"]) > float(aodv["idle_bytes_per_node_s"]) == 0
    assert float(hwmp["idle_airtime_ms_per_node_s"]) > float(oracle["idle_airtime_ms_per_node_s"])
    page = (tmp_path / "results/campaign/report.html").read_text()
    for text in ("is a bound", "<h3>Path lengths", "filled ARP caches, and AODV, HWMP did not"):
        assert text in page
    assert benchmark_columns("bmlrp-compare") <= set(bmlrp)


def test_live_rows_give_every_measure(tmp_path):
    (tmp_path / "line.txt").write_text("a b\nb c\n")
    text = """
engine: live
protocols:
  - {protocol: bmlrp, parameters: {topology: line.txt, profile: paper, gateways: 2}}
  - {protocol: bmlrp, label: moving, parameters: {scenario: walk-6, fading: true}}
firstRun: 4
"""
    campaign = load(tmp_path, text)
    still, moving = (do_job(run, Store(tmp_path)).values for run in plan(campaign))
    assert [still[key] for key in ("nodes", "seed", "profile", "delivery")] == [
        "3",
        "4",
        "paper",
        "1.0",
    ]
    assert {metric.column for metric in campaign.engine.metrics} <= {*still, *moving}
    assert benchmark_columns("bmlrp") <= {*still, *moving}
    assert (still["losses"], still["path_lengths"]) == ("", "1:40;2:20")


def test_a_campaign_turns_the_steady_state_on_and_off(tmp_path):
    text = """
engine: live
protocols: [bmlrp]
parameters: {warmup: 0, duration: 1}
sweep: {scenario: [fast-9, walk-9], steady-state: [true, false]}
"""
    runs = plan(load(tmp_path, text))
    check(runs)
    on, off, walk_on, walk_off = (do_job(run, Store(tmp_path)).values for run in runs)
    assert on["mean_degree"] != off["mean_degree"]
    assert walk_on["mean_degree"] != walk_off["mean_degree"]


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_the_programs_accept_the_shipped_campaigns(file):
    campaign = config.load(file)
    if file.stem.startswith("large-fast"):
        few = config.Setting("nodes", "50", "")
        campaign = dataclasses.replace(campaign, settings=(*campaign.settings, few))
    # Every row once, at the first point of the sweep: large networks are slow to set up.
    check(plan(campaign)[: len(campaign.rows)])


@pytest.mark.parametrize("name", [n for n in parts.CAMPAIGNS if n.startswith("ablation-live")])
def test_the_ablation_leaves_out_every_mechanism(name):
    wrong = [built("bmlrp"), "simulate", "--nodes=2", "--without=everything"]
    refusal = subprocess.run(wrong, capture_output=True, text=True, check=False).stderr
    mechanisms = re.search(r"choose from (.*)", refusal)[1].split(", ")
    mechanisms.remove("memory")  # It is still accepted, and switches nothing off.
    # The live engine has no congestion, so shedding is left out in ns-3.
    without = [*parts.load(name).rows[1:], parts.load("ablation-congested").rows[1]]
    assert sorted(row.settings[-1].value for row in without) == sorted(mechanisms)


@pytest.mark.ns3
@pytest.mark.parametrize(
    ("text", "suggestion"),
    [
        ("protocols: [aodv]\nscenario: wlak-50", "walk-50"),
        ("protocols: [aodv]\nparameters: {channel: fadin}", "fading"),
        ("protocols: [aodv]\nparameters: {max_speed: 3}", "maxSpeed"),
        ("protocols: [{protocol: olsr, attributes: {TCInterval: 1s}}]", "TcInterval"),
        ("protocols: [{protocol: bmlrp, attributes: {Without: flows+repar}}]", "repair"),
        ("engine: live\nprotocols: [bmlrp]\nparameters: {nodes: 5, profile: papr}", "paper"),
        ("engine: live\nprotocols: [bmlrp]\nparameters: {nodes: 5, fadin: false}", "fading"),
    ],
)
def test_the_programs_messages_yield_the_nearest_word(tmp_path, text, suggestion):
    with pytest.raises(CampaignError, match=f"did you mean '{suggestion}'"):
        check(plan(load(tmp_path, text)))
