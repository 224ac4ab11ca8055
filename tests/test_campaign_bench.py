"""The benchmark's verdicts and tables, on made-up results."""

import dataclasses
import re

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.bench import layout, pages, parts, share, targets
from bmlrp_campaign.bench.judge import Measured
from bmlrp_campaign.plan import plan
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from campaign_support import SHIPPED, standin, summary_of
from programs import ROOT

COLUMNS = [*layout.TITLES, "frames_per_packet", "cold_start_s"]


@pytest.fixture
def results(tmp_path):
    """Makes the summaries of all campaigns; those named get 1 in what `values(run)` leaves out."""
    program = standin(tmp_path)

    def make(values, names=parts.CAMPAIGNS):
        def row(run):
            given = values(run)
            return None if given is None else dict.fromkeys(COLUMNS, "1") | given

        summaries = {}
        for name in parts.CAMPAIGNS:
            campaign = dataclasses.replace(parts.load(name), program=program)
            summaries[name] = (
                summary_of(campaign, tmp_path / name, row)
                if name in names
                else Summary(campaign, plan(campaign), Store(tmp_path / name))
            )
        return summaries

    return make


def verdicts(summaries):
    rows = pages.verdicts(summaries, targets.SHARE.cells(Measured(20, 1, 1))).rows
    return {row[0]: row[1:] for row in rows}


def test_every_target_is_judged_in_its_own_direction(results):
    def values(run):
        ours = run.cell.row.label == "BMLRP"
        figures = dict.fromkeys(COLUMNS, "1.5" if ours else "1")
        best = "0.98" if run.cell.row.label == "DSDV" else "0.8"
        return figures | {"delivery": "0.97" if ours else best, "cold_start_s": "inf"}

    summaries = results(values)
    table = verdicts(summaries)
    assert not {"not measured", "not run"} & {row[0] for row in table.values()}
    assert table["classic delivery"] == ["0.9700", "5", "≥ 0.95, met", "≥ 0.99, MISSED", ""]
    assert table["classic IP bytes, of AODV's"][:3] == ["1.50", "5", "≤ 3, met"]
    assert table["static-200 CPU time, of OLSR's"][2] == "≤ 1, MISSED"
    assert table["static-200 cold start, s"][:3] == ["inf", "3", "≤ 20, MISSED"]
    assert table["sparse delivery, of the connected share"][0] == "0.6467"
    assert table["congested delivery, of the best of AODV, OLSR and DSDV"][0] == "0.9898"
    assert table[targets.SHARE.name][:4] == ["20.00", "1", "≤ 25, met", "≤ 10, MISSED"]
    for block in pages.blocks(targets.SHARE.cells(Measured(20, 1, 1))):
        text = block.text(summaries)
        assert "not run" not in text.lower()
        assert "\N{EN DASH}" not in text
        assert re.search(r"\n\nCommit unknown; .*; an unknown machine\.$", text)


def test_a_figure_just_past_a_limit_does_not_look_like_it():
    target = targets.at_most("Stretch", [], 1.05, None)
    assert target.cells(Measured(1.0502, 1, 1))[1:4] == ["1.0502", "1", "≤ 1.05, MISSED"]


def test_a_target_with_a_failed_or_empty_run_is_not_judged(results):
    def values(run):
        return None if run.name == "OLSR, run 2" else {"delivery": "" if run.number == 3 else "1"}

    table = verdicts(results(values, ["headline-classic"]))
    failed = ["not measured", "", "≤ 1.2", "≤ 0.9", "OLSR: 1 of 5 runs failed"]
    assert table["classic airtime a packet, of OLSR's"] == failed
    assert table["classic delivery"][::4] == ["not measured", "BMLRP: a run has no delivery"]
    assert table["walk-200 delivery"] == ["not run", "", "≥ 0.95", "≥ 0.99", ""]


def test_an_unfinished_ratio_is_of_the_same_runs_and_gets_no_verdict(results):
    summaries = results(lambda run: {targets.AIRTIME: str(run.number)}, ["headline-classic"])
    olsr = next(g for g in summaries["headline-classic"].groups if g.cell.row.label == "OLSR")
    for number in (3, 4, 5):
        olsr.results[number] = type(olsr.results[number])("missing")
    row = verdicts(summaries)["classic airtime a packet, of OLSR's"]
    assert row[:3] == ["1.00", "2 of 5", "≤ 1.2, too few runs"]


def test_the_worst_radio_counts_and_is_named(results):
    def values(run):
        rts = any("RtsCts" in setting.name for setting in run.cell.settings)
        weak = rts and run.cell.name == "BMLRP, radio p"
        return {"delivery": "0.5", "cpu_s": "3"} if weak else {}

    summaries = results(values, parts.RADIOS)
    row = verdicts(summaries)["Worst radio: delivery, of AODV's"]
    assert row == ["0.5000", "5", "≥ 1, MISSED", "", "RTS, p"]
    (line,) = (row for row in layout.radios(summaries).rows if row[:2] == ["p", "RTS"])
    assert (line[2], line[3], line[-1]) == ("5", "0.500 / 1.000 / 1.000", "3.00")


def test_the_headline_shows_losses_and_what_failed(results):
    def values(run):
        label = run.cell.row.label
        if run.cell.settings[0].value == "dense" and label != "AODV":
            return None
        airtime = {"BMLRP": "4", "AODV": "3", "OLSR": "2", "HWMP": "5"}.get(label, "1")
        return {targets.AIRTIME: airtime, "throughput_kbps": "700" if label == "DSDV" else "600"}

    summaries = results(values, parts.PARTS["headline"])
    rows = {row[0]: row[1:] for row in layout.headline(summaries).rows}
    assert rows["classic"][:3] == ["5", "1.000, 4.00 ms", "1.000, 3.00 ms"]
    assert rows["tcp"][1] == "600 kb/s, 4.00 ms"
    assert rows["dense"] == ["5, 20 failed", "failed", "1.000, 3.00 ms", *["failed"] * 3]
    classic, dense, *_, tcp = layout.losses(summaries, parts.PARTS["headline"][:5]).rows
    assert classic[1:4] == ["AODV, OLSR, HWMP", "none", "OLSR, AODV"]
    assert (dense[1:3], tcp[2]) == (["AODV", "\N{EN DASH}"], "DSDV")


def test_the_losses_name_every_point_at_which_a_table_shows_the_peers_costs(results):
    def values(run):
        return {"delay_p95_ms": "0.5"} if run.cell.name == "OLSR, pause 300" else {}

    summaries = results(values)
    blocks = {block.name: block for block in pages.blocks([])}
    rows = {row[0]: row[1:] for row in blocks["losses"].table(summaries).rows}
    assert rows["broch, pause 300"] == ["AODV, OLSR", *["none"] * 4, "OLSR"]
    assert rows["broch, pause 0"] == rows["broch, pause 900"] == ["AODV, OLSR", *["none"] * 5]
    for name in (*parts.SCENARIOS, "broch", "fading", "scale", "large"):
        assert set(blocks[name].campaigns) <= set(blocks["losses"].campaigns)


def test_one_part_is_enough_for_any_table_but_the_two_summaries():
    spread = [b.name for b in pages.blocks([]) if len(parts.containing(b.campaigns)) > 1]
    assert spread == ["targets", "losses"]


def test_every_campaign_is_in_a_part_and_on_the_page():
    files = sorted(file.stem for file in parts.FOLDER.glob("*.yaml"))
    assert sorted(parts.CAMPAIGNS) == files
    tabled = {name for b in pages.blocks([]) if b.name != "targets" for name in b.campaigns}
    assert set(files) - tabled == {"cpu-cold-start"}
    for name in (pages.README, pages.PERFORMANCE, pages.GATEWAYS):
        marks = re.findall(r"<!-- measured: (.*) -->", (ROOT / name).read_text())
        assert marks == [block.name for block in pages.blocks([]) if block.page == name]


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_the_shipped_peers_have_filled_arp_caches(file):
    for row in config.load(file).rows:
        filled = ("fillArp", "true") in [(s.name, s.value) for s in row.settings]
        assert filled == (row.protocol != "bmlrp" and "no ARP filling" not in row.label)


def test_time_in_the_runtime_is_charged_to_its_caller():
    malloc = "\t 9a8f malloc (/usr/lib/x86_64-linux-gnu/libc.so.6)\n"
    ours = "\t 12ab core::slice::sort (/p/lib/libns3-bmlrp.so)\n"
    theirs = "\t 34cd ns3::WifiPhy::Send (/home/bmlrp/lib/libns3.44-wifi.so)\n"
    stacks = [malloc + ours + theirs, malloc + theirs + ours, theirs, malloc]
    assert share.count("\n".join(stacks)) == {"ours": 1, "other": 2, "unknown": 1}
