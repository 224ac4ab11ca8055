"""A report's tables of losses and path lengths, and its notice of rows not treated alike."""

import html

import pytest

from bmlrp_campaign.report import bars, fairness, files, tallies
from campaign_support import load, rows, standin, summary_of

ALIKE = "fillArp: true, tuneMac: true"


def summary(folder, text, values=lambda run: {}):
    standin(folder)
    standin(folder, "bmlrp")
    return summary_of(load(folder, f"program: .\n{text}"), folder, values)


def test_every_run_weighs_the_same_and_unaccounted_rows_show_no_zero(tmp_path):
    runs = {
        ("bmlrp", 1): ("100", "90", "no-route:8;<b>:2", "1:45;2:45"),
        ("bmlrp", 2): ("10", "10", "", "3:10"),
        ("olsr", 1): ("10", "10", "", "1:10"),
        ("olsr", 2): ("0", "0", "", ""),
        ("dsdv", 1): ("10", "5", "", ""),
    }

    def values(run):
        known = runs.get((run.cell.row.protocol, run.number), ("10", "10"))
        return dict(zip(("sent", "received", "losses", "path_lengths"), known, strict=False))

    results = summary(tmp_path, "protocols: [bmlrp, olsr, dsdv]\nruns: 2", values)
    losses, lengths = (tally.table for tally in tallies.tables(results))
    none = "\N{EN DASH}"
    assert losses.header == ["Protocol", "no-route", "<b>"]
    assert losses.rows == [["BMLRP", "4", "1"], ["OLSR", "0", "0"], ["DSDV", none, none]]
    assert lengths.header == ["Protocol", "1", "2", "3"]
    assert [row[1:] for row in lengths.rows] == [["25", "25", "50"], ["100", "0", "0"], [none] * 3]

    files.write(results, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<h3>Path lengths</h3>" in page
    written = ("tables/losses.tex", "tables/path-lengths.tex", "plots/path-lengths.pdf")
    assert all((tmp_path / name).exists() for name in written)

    files.write(summary(tmp_path, "protocols: [bmlrp]"), tmp_path)
    assert not any((tmp_path / name).exists() for name in written)


def test_the_bars_stack_classes_of_frame_and_the_gravest_reasons(tmp_path):
    reasons = ";".join(f"r{count}:{count}" for count in range(1, 10))
    kinds = "ack:1;cts:1;data-unicast:4;data-unicast-retry:3;hello-broadcast:1;new-broadcast:1"

    def values(run):
        known = {"sent": "100", "received": "55", "losses": reasons}
        known["airtime_breakdown"] = kinds if run.number == 1 else "ack:2;tcp-ack-unicast:1e-05"
        return known if run.cell.row.protocol == "bmlrp" else {}

    files.write(summary(tmp_path, "protocols: [bmlrp, olsr]\nruns: 2", values), tmp_path)

    def read(name):
        return {kind: float(n) for _, kind, n in (r.values() for r in rows(tmp_path / name))}

    assert read("plots/losses.csv") == {f"r{count}": count for count in range(3, 10)} | {"other": 3}
    assert read("tables/losses.csv") == {f"r{count}": count for count in range(1, 10)}
    assert read("plots/airtime-kinds.csv") == {
        "data": 2,
        "data, sent again": 1.5,
        "TCP acknowledgements": 5e-06,
        "MAC control": 2,
        "routing, broadcast": 1,
    }
    table = (tmp_path / "tables/airtime-kinds.tex").read_text()
    assert "0.000005" in table and "not recorded" in table


def test_a_long_sweeps_bars_share_out_its_points(tmp_path, monkeypatch):
    monkeypatch.setattr(bars, "MOST_BARS", 6)
    lost = {"sent": "4", "received": "3", "losses": "loop:1"}
    text = "protocols: [bmlrp, olsr]\nsweep: {flows: [1, 2, 3]}"
    results = summary(tmp_path, text, lambda _: lost)
    drawn = bars.draw(results, next(tallies.tables(results)))
    assert {plot.name: [record["flows"] for record in plot.records] for plot in drawn} == {
        "losses-1": ["1", "1", "2", "2"],
        "losses-2": ["3", "3"],
    }


def test_long_paths_share_columns(tmp_path):
    results = summary(tmp_path, "protocols: [bmlrp]", lambda _: {"path_lengths": "1:1;3:2;25:1"})
    (lengths,) = tallies.tables(results)
    assert lengths.table.header[1::8] == ["1 to 3", "25 to 27"]
    assert lengths.table.rows == [["BMLRP", "75", *["0"] * 7, "25"]]


@pytest.mark.parametrize(
    ("row", "rest", "expected"),
    [
        ("aodv", "", ["BMLRP had filled ARP caches, and Peer did not", "Add 'tuneMac: true'"]),
        ("aodv, parameters: {fillArp: true}", "", ["Add 'tuneMac: true'"]),
        ("aodv, attributes: {EnableHello: false}", f"parameters: {{{ALIKE}}}", []),
        ("bmlrp, attributes: {Profile: Paper}", "", ["Add 'fillArp: true'"]),
        ("bmlrp, attributes: {FillArpCache: false}", "", ["Add 'fillArp: true'"]),
        ("bmlrp, parameters: {flows: 5}", "parameters: {flows: 5}", []),
        ("bmlrp, parameters: {flows: 9}", "parameters: {flows: 5}", ["5 for BMLRP; 9 for Peer"]),
        ("bmlrp, attributes: {'ns3::WifiMacQueue::MaxSize': 9p}", "", ["the default for BMLRP"]),
        ("aodv", "parameters: {tuneMac: on}\nsweep: {fillArp: [on, off]}", ["At fillArp false:"]),
        ("urban-xor, parameters: {bucket-size: 4, fading: false}", "engine: live", []),
        ("urban-xor, parameters: {loss: 0.1}", "engine: live", ["loss was the default for"]),
    ],
)
def test_what_differs_between_rows_is_named(tmp_path, row, rest, expected):
    text = f"protocols: [bmlrp, {{label: Peer, protocol: {row}}}]\n{rest}"
    found = fairness.differences(summary(tmp_path, text))
    assert len(found) == len(expected), found
    assert all(part in line for part, line in zip(expected, found, strict=True)), found


def test_a_flag_that_repeats_the_scenarios_value_is_no_difference(tmp_path):
    text = "protocols: [aodv, {protocol: olsr, parameters: {maxSpeed: 20}}]"
    assert fairness.differences(summary(tmp_path, text, lambda _: {"max_speed": "20"})) == []


def test_the_notice_comes_before_any_figure(tmp_path):
    results = summary(tmp_path, "protocols: [bmlrp, {protocol: aodv, label: <i>}]")
    warnings = files.write(results, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert html.escape("and <i> did not") in page.partition("succeeded")[0]
    assert warnings[0].startswith("the rows were not treated alike")
