"""What a run records for its replay, and the page that plays it, in a real browser."""

import json
import shutil

import pytest

from campaign_support import command, rows
from programs import compare, repeatable, standing


@pytest.mark.ns3
@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "hwmp"])
def test_a_recording_has_each_hop_and_changes_nothing(tmp_path, protocol):
    world = {"mobilityTrace": standing(tmp_path, 0, 200, 400, 600, 5000), "pattern": "all-to-one"}
    world |= {"protocol": protocol, "fillArp": 1, "warmup": 10, "duration": 3}
    delays = tmp_path / "delays.csv"
    row = compare(replayOutput=tmp_path / "run.json", delayOutput=delays, **world)
    assert repeatable(row) == repeatable(compare(**world))
    assert f",95,{row['delay_p95_ms']}\n" in delays.read_text()

    recorded = json.loads((tmp_path / "run.json").read_text())
    arrived = [packet for packet in recorded["packets"] if packet[3] is not None]
    assert (len(recorded["packets"]), len(arrived)) == (int(row["sent"]), int(row["received"]))
    ways = {tuple(hop[2] for hop in packet[4]) for packet in arrived}
    assert ways == {(0,), (1, 0), (2, 1, 0)}
    links = {node: peers for _, node, level, peers in recorded["levels"] if level == 0}
    assert {n: sorted(peers) for n, peers in links.items()} == (
        {0: [1], 1: [0, 2], 2: [1, 3], 3: [2]} if protocol == "bmlrp" else {}
    )


def test_the_page_plays_both_protocols_and_keeps_labels_as_text(tmp_path, visit):
    label = "</script><i>x"
    (tmp_path / "study.yaml").write_text(
        "scenario: static-6\nparameters: {warmup: 10, duration: 3, range: 500}\nreplay: true\n"
        f"protocols: [bmlrp, {{protocol: aodv, label: '{label}'}}]"
    )
    command("study.yaml", cwd=tmp_path)
    page = shutil.copy(tmp_path / "results/study/replay.html", tmp_path / "alone.html")

    shown = visit(page, "time=16&level=1")
    results = rows(tmp_path / "results/study/results.csv")
    tallies = [
        text.split(" delivered")[0] for text in shown.locator("main output").all_inner_texts()
    ]
    assert tallies == [f"{row['received']} of {row['sent']}" for row in results]
    assert label in shown.locator("option").all_inner_texts() and not shown.locator("i").count()
