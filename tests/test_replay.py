"""What a run records for its replay, and which runs a campaign records."""

import gzip
import json
import re
import shutil
from collections import Counter

import pytest
from playwright.sync_api import expect

from bmlrp_campaign import config
from bmlrp_campaign.plan import plan
from bmlrp_campaign.recall import recall
from bmlrp_campaign.replay import page
from bmlrp_campaign.store import Store
from campaign_support import command, do_job, load, rows
from programs import SECOND, breakdown, compare, repeatable, standing


def record(folder, **world):
    row = compare(replayOutput=folder / "run.json", **world)
    return row, json.loads((folder / "run.json").read_text())


@pytest.mark.ns3
@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "hwmp"])
def test_a_recording_has_each_hop_and_loss_and_changes_nothing(tmp_path, protocol):
    world = {"mobilityTrace": standing(tmp_path, 0, 200, 400, 600, 5000), "pattern": "all-to-one"}
    world |= {"protocol": protocol, "fillArp": 1, "warmup": 10, "duration": 3}
    delays, flows = tmp_path / "delays.csv", tmp_path / "flows.csv"
    row, recorded = record(tmp_path, delayOutput=delays, flowOutput=flows, **world)
    assert repeatable(row) == repeatable(compare(**world))
    assert f",95,{row['delay_p95_ms']}\n" in delays.read_text()

    packets = recorded["packets"]
    arrived = [packet for packet in packets if packet[3] is not None]
    assert (len(packets), len(arrived)) == (int(row["sent"]), int(row["received"]))
    ways = {tuple(hop[2] for hop in packet[4]) for packet in arrived}
    assert ways == {(0,), (1, 0), (2, 1, 0)}
    links = {node: peers for _, node, level, peers in recorded["levels"] if level == 0}
    assert {n: sorted(peers) for n, peers in links.items()} == (
        {0: [1], 1: [0, 2], 2: [1, 3], 3: [2]} if protocol == "bmlrp" else {}
    )

    lost = [number for number, packet in enumerate(packets) if packet[3] is None]
    assert [loss[0] for loss in recorded["losses"]] == lost
    assert Counter(loss[3] for loss in recorded["losses"]) == breakdown(row["losses"])
    assert {loss[2] for loss in recorded["losses"]} == {4}
    sources = {int(flow["flow"]): int(flow["source"]) for flow in rows(flows)}
    assert [sources[flow] for flow in recorded["flows"]] == [packet[1] for packet in packets]
    assert len(recorded["identifiers"]) == (5 if protocol == "bmlrp" else 0)


@pytest.mark.ns3
def test_a_loss_names_the_neighbour_that_had_left(tmp_path):
    (tmp_path / "leaving.movements").write_text("0 0 0\n0 200 0 11 200 0 11.1 900 0\n")
    world = {"mobilityTrace": tmp_path / "leaving.movements", "pattern": "all-to-one"}
    _, recorded = record(tmp_path, protocol="olsr", fillArp=1, warmup=10, duration=2, **world)
    assert {(*loss[2:4], *loss[4]) for loss in recorded["losses"]} == {(1, "retry-limit", 0)}
    assert all(loss[1] > recorded["packets"][loss[0]][0] > 11 for loss in recorded["losses"])


@pytest.mark.ns3
def test_the_marked_hops_and_the_levels_are_those_that_bmlrp_counts(tmp_path):
    world = {"mobilityTrace": standing(tmp_path, *range(0, 1600, 200)), "pattern": "all-to-one"}
    world |= {"ns3::bmlrp::RoutingProtocol::Profile": "Paper", "warmup": 30, "duration": 1}
    row, recorded = record(tmp_path, **world)
    hops = sum(len(packet[4]) for packet in recorded["packets"])
    assert 0 < len(recorded["upperHops"]) < hops
    # The column leaves out the hops of a packet that is under way as the traffic ends.
    assert len(recorded["upperHops"]) == pytest.approx(
        float(row["upper_level_share"]) * hops, abs=2
    )

    bits = [f"{identifier:032b}" for identifier in recorded["identifiers"]]
    links = [(node, level, to) for _, node, level, linked in recorded["levels"] for to in linked]
    assert all(bits[node][:level] == bits[to][:level] for node, level, to in links)
    assert len(set(bits)) == 8 and max(level for _, level, _ in links) > 1


SWEEP = """
scenario: static-4
parameters: {warmup: 1, duration: 1}
protocols: [bmlrp, aodv]
sweep: {flows: [1, 2], range: [400, 500]}
firstRun: 3
runs: 2
"""


@pytest.mark.parametrize(
    ("choice", "recorded"),
    [
        ("false", None),
        ("true", "flows 1, range 400, run 3"),
        ("{run: 4}", "flows 1, range 400, run 4"),
        ("{point: {range: 5e2}}", "flows 1, range 500, run 3"),
        ("{run: 4, point: {range: 500, flows: 2}}", "flows 2, range 500, run 4"),
    ],
)
def test_the_file_chooses_what_is_recorded(tmp_path, choice, recorded):
    runs = plan(load(tmp_path, f"{SWEEP}replay: {choice}"))
    expected = [f"{label}, {recorded}" for label in ("BMLRP", "AODV") if recorded]
    assert [run.name for run in runs if run.records] == expected


def test_a_row_that_cannot_be_played_is_named_and_left_out(tmp_path):
    campaign, store = load(tmp_path, f"{SWEEP}replay: {{run: 4}}"), Store(tmp_path / "out")
    runs = plan(campaign)
    first, second = (run for run in runs if run.records)

    def notices():
        return page.write(campaign, [(run, store.read(run)) for run in runs], store)

    do_job(first, store)
    assert notices() == [f"the replay lacks {second.name}: its run was not recorded"]
    assert "flows 1, range 400, run 4" in (store.output / "replay.html").read_text()
    for content, why in [
        (store.replay_path(first).read_bytes()[:-20], "is damaged"),
        (gzip.compress(b"[]"), "is damaged"),
        (gzip.compress(b'{"format": 3}'), "has format 3, which needs a later release"),
    ]:
        store.replay_path(first).write_bytes(content)
        assert f"{store.replay_path(first)} {why}" in notices()[0]
        assert not (store.output / "replay.html").exists()


def assert_counters_are_the_reports(shown, results, tolerance):
    for text, row in zip(shown.locator(".counters").all_inner_texts(), results, strict=True):
        sent, received = int(row["sent"]), int(row["received"])
        assert text.startswith(f"{received} of {sent} delivered, {sent - received} lost")
        airtime = [float(row[f"airtime_ms_per_{whole}"]) for whole in ("node_s", "packet")]
        figures = [float(figure) for figure in re.findall(r"([\d.]+) ms", text)]
        assert figures == pytest.approx(airtime, rel=tolerance)


def test_a_campaigns_page_agrees_with_its_report(tmp_path, visit):
    standing(tmp_path, 0, 200, 400, 5000)
    (tmp_path / "study.yaml").write_text(
        "parameters: {mobilityTrace: standing.movements, pattern: all-to-one, warmup: 9.5,"
        " duration: 2.25}\nprotocols: [bmlrp, aodv]\nreplay: true"
    )
    command("study.yaml", cwd=tmp_path)
    alone = shutil.copy(tmp_path / "results/study/replay.html", tmp_path / "alone.html")

    shown, results = (
        visit(alone, "time=14.75&losses=AODV"),
        rows(tmp_path / "results/study/results.csv"),
    )
    assert_counters_are_the_reports(shown, results, tolerance=0.005)
    reasons = [
        f"{reason} ({count:.0f})" for reason, count in breakdown(results[1]["losses"]).items()
    ]
    assert sorted(shown.locator("#reason option").all_inner_texts()[1:]) == reasons


def test_a_recording_of_format_1_plays(tmp_path, visit):
    study = shutil.copytree(SECOND / "campaign", tmp_path / "study")
    campaign, store = config.load(study / "study.yaml", to_run=False), Store(study / "study")
    results = [(run, store.read(run)) for run in recall(campaign, store).runs]
    assert page.write(campaign, results, store) == []

    shown = visit(study / "study/replay.html", "time=7&level=1")
    # Its airtime is to the millisecond, of 17 in all.
    assert_counters_are_the_reports(shown, rows(study / "study/results.csv"), tolerance=0.06)
    expect(shown.locator("#faults")).to_be_hidden()
    expect(shown.locator("#flow option")).to_have_text(["all", "0: 0 → 1", "1: 1 → 0"])
    shown.evaluate("location.hash = 'time=4&node=0&packet=3'")
    expect(shown.locator("#node-card td")).to_have_text(["1", "2"])
    expect(shown.locator(".way")).to_have_text(["1 → 0", "1 → 0"])
