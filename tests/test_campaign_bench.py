"""The benchmark's tables, on made-up results."""

import dataclasses
import re

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.bench import layout, pages, parts
from bmlrp_campaign.plan import plan
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from campaign_support import SHIPPED, standin, summary_of
from programs import ROOT

COLUMNS = [*layout.TITLES, "frames_per_packet"]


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


def test_every_table_has_its_figures_and_a_caption(results):
    summaries = results(lambda run: {})
    for block in pages.blocks():
        text = block.text(summaries)
        assert text.count("\N{EN DASH}") == (block.name == "search")  # HWMP's defaults in dense
        assert re.search(r"\n\nCommit unknown; .*; an unknown machine\.$", text)


def test_the_headline_shows_losses_and_what_failed(results):
    def values(run):
        label = run.cell.row.label
        if run.cell.settings[0].value == "dense" and label != "AODV":
            return None
        airtime = {"BMLRP": "4", "AODV": "3", "OLSR": "2", "HWMP": "5"}.get(label, "1")
        return {layout.AIRTIME: airtime, "throughput_kbps": "700" if label == "DSDV" else "600"}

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
    blocks = {block.name: block for block in pages.blocks()}
    rows = {row[0]: row[1:] for row in blocks["losses"].table(summaries).rows}
    assert rows["broch, pause 300"] == ["AODV, OLSR", *["none"] * 4, "OLSR"]
    assert rows["broch, pause 0"] == rows["broch, pause 900"] == ["AODV, OLSR", *["none"] * 5]
    for name in (*parts.SCENARIOS, "broch", "fading", "scale", "large"):
        assert set(blocks[name].campaigns) <= set(blocks["losses"].campaigns)


def test_the_search_picks_by_delivery_and_by_airtime(results):
    figures = {
        "defaults": ("0.900", "9"),
        "D flag": ("0.895", "5"),  # Within 1% of the best delivery, for less airtime.
        "no hellos": ("0.820", "2"),
        "no hellos + D flag": ("0.800", "1"),  # Cheap only because it delivers little.
    }

    def values(run):
        setting = run.cell.row.label.partition(", ")[2]
        if setting.endswith("10 s routes"):
            return None if run.number == 101 else {layout.AIRTIME: "0.1"}
        delivery, airtime = figures.get(setting, ("0.5", "1"))
        goodput = "700" if setting == "no hellos + D flag" else "100"
        return {"delivery": delivery, layout.AIRTIME: airtime, "throughput_kbps": goodput}

    summaries = results(values, parts.PARTS["search"])
    rows = {tuple(row[:2]): row[2:] for row in layout.search(summaries).rows}
    picks = ["D flag: 0.895, 5.00 ms", "no hellos: 0.820, 2.00 ms"]
    assert rows["classic", "AODV"] == ["0.900, 9.00 ms", *picks]
    assert rows["tcp", "AODV"][1:] == ["no hellos + D flag: 700 kb/s, 1.000 ms", "the same"]


def test_the_search_alone_has_tuning_runs_and_must_be_named():
    tuning = {name for name in parts.CAMPAIGNS if parts.load(name).runs[0] > 100}
    assert tuning == set(parts.select(["search"]))
    assert not tuning & set(parts.select([]))


def test_one_part_is_enough_for_any_table_but_the_losses():
    spread = [b.name for b in pages.blocks() if len(parts.containing(b.campaigns)) > 1]
    assert spread == ["losses"]


def test_every_campaign_is_in_a_part_and_on_the_page():
    files = sorted(file.stem for file in parts.FOLDER.glob("*.yaml"))
    assert sorted(parts.CAMPAIGNS) == files
    tabled = {name for b in pages.blocks() for name in b.campaigns}
    assert set(files) == tabled
    for name in (pages.README, pages.PERFORMANCE, pages.GATEWAYS):
        marks = re.findall(r"<!-- measured: (.*) -->", (ROOT / name).read_text())
        assert marks == [block.name for block in pages.blocks() if block.page == name]


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_the_shipped_peers_have_filled_arp_caches(file):
    common = config.load(file).settings
    for row in config.load(file).rows:
        filled = ("fillArp", "true") in [(s.name, s.value) for s in (*common, *row.settings)]
        assert filled == (row.protocol != "bmlrp" and "no ARP filling" not in row.label)
