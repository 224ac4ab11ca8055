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

FIGURES = dict.fromkeys([*layout.TITLES, "throughput_kbps", "sent", "received"], "1")


@pytest.fixture
def results(tmp_path):
    """Makes the summaries of all campaigns; those named get 1 in what `values(run)` leaves out."""
    program = standin(tmp_path)

    def make(values, names=parts.CAMPAIGNS):
        def row(run):
            given = values(run)
            return None if given is None else FIGURES | {"losses": ""} | given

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


def searched(scenario):
    """The labels of each peer's picks, from the search's table on the page."""
    _, _, table = (ROOT / pages.PERFORMANCE).read_text().partition("<!-- measured: search -->")
    lines = re.findall(rf"(?m)^\| {scenario} \| (\w+) \|(.*)", table.partition("<!--")[0])
    return {
        peer: [f"{peer}, {pick}" for pick in re.findall(r"\((.*?)\)", line)] for peer, line in lines
    }


def test_every_table_has_its_figures_and_a_caption(results):
    summaries = results(lambda run: {})
    for block in pages.blocks():
        text = block.text(summaries)
        assert "\N{EN DASH}" not in text
        assert re.search(r"\n\nCommit unknown; .*; an unknown machine\. Runs .*: [\d to]+\.$", text)


def test_a_swept_setting_names_the_rows_under_its_title(results):
    summaries = results(lambda run: {}, ["large-live-steady"])
    table = layout.means([summaries["large-live-steady"]], ["stretch"])
    assert table.header == ["Warm-up, s", "Runs", "Stretch"]
    assert [row[:2] for row in table.rows] == [["150", "3"], ["900", "3"]]


def test_the_headline_shows_each_peers_picks_by_name_and_what_failed(results):
    figures = {
        "BMLRP": ("0.99", "4"),
        "AODV, D flag": ("1", "5"),
        "AODV, no hellos + D flag + 10 s routes": ("0.92", "3"),
        "OLSR, 2x faster": ("0.5", "2"),
    }

    def values(run):
        label = run.cell.row.label
        if run.cell.settings[0].value == "dense" and not label.startswith("AODV"):
            return None
        delivery, airtime = figures.get(label, ("0.9", "6"))
        goodput = "700" if label == "DSDV" else "600"
        return {"delivery": delivery, layout.AIRTIME: airtime, "throughput_kbps": goodput}

    summaries = results(values, parts.HEADLINE)
    rows = {row[0]: row[1:] for row in layout.headline(summaries).rows}
    aodv = "1.000, 5.00 ms (D flag); 0.920, 3.00 ms (no hellos + D flag + 10 s routes)"
    assert rows["classic"][1:4] == ["0.990, 4.00 ms", "0.900, 6.00 ms", aodv]
    assert rows["tcp"][1] == "600 kb/s, 4.00 ms"
    assert rows["dense"][:4] == ["3, 15 failed", "failed", "failed", aodv]
    assert rows["fast-200"][5] == "not run"
    assert rows["classic"][-1] == "delivery to AODV; airtime to OLSR, AODV"
    assert rows["dense"][-1] == "\N{EN DASH}"
    classic, dense, *_, tcp = layout.ahead([summaries[name] for name in parts.HEADLINE[:5]]).rows
    assert classic[1:5] == ["AODV, OLSR, HWMP", "AODV", "OLSR, AODV", "none"]
    assert (dense[1:3], tcp[2]) == (["AODV", "\N{EN DASH}"], "DSDV")


def test_a_tie_is_no_loss(results):
    summaries = results(lambda run: {}, parts.HEADLINE[:1])
    assert layout.headline(summaries).rows[0][-1] == "neither"


def test_the_reasons_are_those_of_the_best_setting_and_leave_no_packet_out(results):
    losses = {"AODV, D flag": "a:1;b:8;c:2;d:4;e:5", "BMLRP": ""}

    def values(run):
        lost = losses.get(run.cell.row.label, "a:50")
        received = 200 - sum(map(int, re.findall(r"\d+", lost)))
        counts = {"sent": "200", "received": str(received), "delivery": str(received / 200)}
        return counts | {"losses": lost}

    classic = layout.reasons(results(values, parts.HEADLINE)).rows[0]
    assert classic[:4] == ["classic", "none", "a 25.00", "b 4.00, e 2.50, d 2.00, others 1.50"]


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
    picks = ["0.895, 5.00 ms (D flag)", "0.820, 2.00 ms (no hellos)"]
    assert rows["classic", "AODV"] == ["0.900, 9.00 ms", *picks]
    assert rows["tcp", "AODV"][1:] == ["700 kb/s, 1.000 ms (no hellos + D flag)", "the same"]


def test_the_search_alone_has_tuning_runs_and_must_be_named():
    tuning = {name for name in parts.CAMPAIGNS if parts.load(name).runs[0] > 100}
    assert tuning == set(parts.select(["search"]))
    assert not tuning & set(parts.select([]))


@pytest.mark.parametrize("name", (*parts.HEADLINE, *parts.PARTS["large"]))
def test_the_peers_run_at_the_settings_that_the_search_picked(name):
    campaign = parts.load(name)
    smaller = {"static-200": "static-50", "walk-100": "walk-50", "fast-400": "fast-200"}
    picks = searched(smaller.get(campaign.title, campaign.title))
    labels = {row.label for row in campaign.rows}
    peers = picks.keys() & {label.partition(",")[0] for label in labels}
    assert peers
    assert {label for peer in peers for label in picks[peer]} <= labels


def test_make_compare_shows_each_peers_best_by_delivery():
    labels = {row.label for row in config.load(ROOT / "examples/campaigns/compare.yaml").rows}
    first = {picks[0] for picks in searched("classic").values()}
    assert len(first) == 3
    assert first <= labels


def test_a_label_means_the_same_attributes_as_in_the_search():
    def attributes(row):
        return {setting.name: setting.value for setting in row.settings if "::" in setting.name}

    tried = [row for name in parts.PARTS["search"] for row in parts.load(name).rows]
    meanings = {row.label: attributes(row) for row in tried}
    for row in (row for file in SHIPPED for row in config.load(file).rows):
        if row.protocol in ("aodv", "olsr", "hwmp"):
            assert attributes(row) == meanings[row.label]


def test_every_campaign_is_in_a_part_and_on_the_page():
    files = sorted(file.stem for file in parts.FOLDER.glob("*.yaml"))
    assert sorted(parts.CAMPAIGNS) == files
    tabled = {name for b in pages.blocks() for name in b.campaigns}
    assert set(files) == tabled
    for name in (pages.README, pages.PERFORMANCE, pages.GATEWAYS):
        marks = re.findall(r"<!-- measured: (.*) -->", (ROOT / name).read_text())
        assert marks == [block.name for block in pages.blocks() if block.page == name]


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_the_shipped_peers_get_the_help_that_bmlrp_has(file):
    campaign = config.load(file)
    for row in campaign.rows:
        on = {s.name for s in (*campaign.settings, *row.settings) if s.value == "true"}
        assert ("fillArp" in on) == (row.protocol != "bmlrp" or row.label == layout.PAPER)
        assert ("tuneMac" in on) == (row.protocol != "bmlrp")
