"""How a report reads: its sentences, p-values, digits, dashes and axes."""

import pytest

from bmlrp_campaign.config import Setting
from bmlrp_campaign.engines import ENGINES, Script
from bmlrp_campaign.report import courses, figures, parameters, plots, tables, tidy, verdicts
from bmlrp_campaign.report.estimates import p_text
from campaign_support import load, standin, summary_of

PAIR = "protocols: [bmlrp, aodv]\n"
HELLO = "ns3::olsr::RoutingProtocol::HelloInterval"
DASH = "\N{EN DASH}"


def summary(folder, text, **columns):
    """Each column is a list of the runs' values for each protocol, or a function of the run."""

    def values(run):
        given = {
            name: of(run) if callable(of) else of[run.cell.row.protocol][run.number - 1]
            for name, of in columns.items()
        }
        return None if "fails" in given.values() else {n: str(v) for n, v in given.items()}

    standin(folder)
    return summary_of(load(folder, f"program: .\n{text}"), folder, values)


def shifted(by):
    """AODV's value is BMLRP's and `by(run)`, give or take a hundredth."""
    wobble = (0.01, -0.01, 0.005, -0.005, 0.001)
    return lambda run: 0.5 + (run.cell.row.protocol != "bmlrp") * (by(run) + wobble[run.number - 1])


def test_a_sentence_says_where_a_row_is_ahead_behind_or_not_told_apart(tmp_path):
    def at(*speeds):
        return lambda run: 0.3 * (int(run.cell.point[0].value) in speeds)

    results = summary(
        tmp_path,
        "protocols: [bmlrp, aodv, oracle]\nruns: 5\nsweep: {maxSpeed: [1, 2, 3, 4, 5]}",
        delivery=shifted(at(1, 3)),
        delay_p95_ms=shifted(lambda _: 0.3),
        stretch=shifted(lambda _: 0),
        airtime_ms_per_packet=shifted(lambda run: at(5)(run) - at(1, 2, 3, 4)(run)),
    )
    sentences = verdicts.sentences(results)
    assert sentences["AODV"] == (
        "is ahead of BMLRP in delivery (at highest speed 1 and 3 m/s)"
        " and airtime per packet (at 4 of 5 points);"
        " behind in p95 delay and airtime per packet (at highest speed 5 m/s);"
        " and otherwise not told apart."
    )
    assert sentences["BMLRP"] == (
        "is the baseline: of 20 comparisons with other protocols,"
        " it is ahead in 6, behind in 6, and not told apart in 8."
    )
    assert [entry.lead for entry in results.means(results.headline).rows[1][3:]] == [1, -1, 0, 1]
    assert list(verdicts.cautions(results)) == []


def test_a_study_opens_with_its_own_metric_along_an_axis_of_shares(tmp_path):
    columns = ("delivery", "delay_p95_ms", "stretch", "airtime_ms_per_packet", "recovery_s")
    text = PAIR + "sweep: {churn: [10%, 50%]}"
    results = summary(tmp_path, text, **dict.fromkeys(columns, lambda _: 1))
    assert [metric.column for metric in results.headline[:2]] == ["delivery", "recovery_s"]
    assert "recover" in tables.overview(results)
    assert parameters.quantities(["10%", "50%"]) == ([10, 50], "%")


def test_one_run_proves_nothing_and_a_failed_row_is_not_judged(tmp_path):
    delivery = {"bmlrp": [0.9], "aodv": [0.1], "dsr": ["fails"]}
    text = "protocols: [bmlrp, aodv, dsr]"
    results = summary(tmp_path, text, delivery=delivery, stretch=lambda _: 1)
    assert list(verdicts.sentences(results).values()) == [
        "is the baseline.",
        "is not told apart from BMLRP by one run, in which it was behind in delivery;"
        " and the same in stretch.",
        "cannot be compared with BMLRP (every run failed).",
    ]
    assert list(verdicts.cautions(results)) == ["One run allows no test. Set 'runs' to 5 or more."]


def test_tcp_is_judged_by_its_throughput(tmp_path):
    more = shifted(lambda _: 1)
    columns = {"traffic": lambda _: "tcp", "delivery": more, "throughput_kbps": more}
    results = summary(tmp_path, PAIR + "runs: 5", **columns)
    assert verdicts.sentences(results)["AODV"] == "is ahead of BMLRP in throughput."


def test_a_scripts_own_metric_is_neither_good_nor_bad(tmp_path):
    text = f"script: bmlrp-compare\n{PAIR}runs: 5"
    standin(tmp_path)
    results = summary_of(
        load(tmp_path, text), tmp_path, lambda run: {"Cost, J": str(shifted(lambda _: 1)(run))}
    )
    assert verdicts.sentences(results)["AODV"] == "is higher than BMLRP in Cost, J."
    assert not results.means().has_leads


def test_too_few_runs_are_named_with_what_they_can_miss(tmp_path):
    few = summary(tmp_path, PAIR + "runs: 3", delivery=shifted(lambda _: 0))
    # t is 4.303 for 2 degrees of freedom, and 4.303 / sqrt(3) is 2.48.
    assert "With 3 runs, a difference of 2.5 standard" in next(verdicts.cautions(few))
    delivery = {"bmlrp": [1, 1, 1, "fails", 1], "aodv": [0.5, 0.6, 0.7, 0.8, "fails"]}
    thinned = summary(tmp_path, PAIR + "runs: 5", delivery=delivery)
    assert "1 of 1 comparisons have fewer than 5 runs" in next(verdicts.cautions(thinned))


def test_a_difference_that_only_the_correction_hides_is_named(tmp_path):
    # t is 0.22 / 0.0707 = 3.11, so p is 0.036, and 0.072 for two comparisons.
    delivery = {"bmlrp": [0.18] * 5, "aodv": [0.2, 0.3, 0.4, 0.5, 0.6], "olsr": [0.18] * 5}
    results = summary(tmp_path, "protocols: [bmlrp, aodv, olsr]\nruns: 5", delivery=delivery)
    assert verdicts.sentences(results)["AODV"] == "is not told apart from BMLRP in delivery."
    (caution,) = verdicts.cautions(results)
    assert caution.startswith("Differences in delivery (AODV) pass the t-test, but not")


def test_a_difference_names_its_test_and_its_corrected_p(tmp_path):
    delivery = {"bmlrp": [0.1] * 5, "aodv": [0.2, 0.3, 0.4, 0.5, 0.6], "olsr": [0.1] * 5}
    results = summary(tmp_path, "protocols: [bmlrp, aodv, olsr]\nruns: 5", delivery=delivery)
    # t is 0.3 / 0.0707 = 4.243, which 4 degrees of freedom exceed with 0.01324.
    aodv, olsr = (row[2] for row in results.differences().rows)
    assert (aodv, aodv.note, olsr.note) == ("+0.300 ± 0.196*", "p = 0.027", "same in every run")
    record = tidy.differences(results, results.groups, results.metrics)[0]
    assert (record["test"], record["p"], record["p_corrected"]) == (
        "paired t-test",
        pytest.approx(0.01324, rel=1e-3),
        pytest.approx(0.02647, rel=1e-3),
    )
    assert [p_text(p) for p in (0.0009, 0.05, 0.0501, 1)] == [
        "p < 0.001",
        "p = 0.05",
        "p = 0.051",
        "p = 1",
    ]


@pytest.mark.parametrize(
    ("ours", "theirs", "note"),
    [
        ([0.1, 0.2, 0.7], [0.3, 0.4, 0.9], "p = 0.25, sign test"),  # as binary fractions round
        ([0.3333333, 0.6666667, 0], [0.6666667, 1, 0.3333333], "p = 0.25, sign test"),
        ([16.4, 16.5, 16.6], [16.40001, 16.50001, 16.60002], "same in every run"),
        ([16.4, 16.5, 16.6], [16.401, 16.5011, 16.6012], "p = 0.0028"),
        ([9000000] * 3, [9000010, 9000011, 9000012], "p = 0.0028"),  # counts are exact
    ],
)
def test_spread_that_is_only_rounding_counts_as_none(tmp_path, ours, theirs, note):
    results = summary(tmp_path, PAIR + "runs: 3", stretch={"bmlrp": ours, "aodv": theirs})
    assert results.differences().rows[0][2].note == note
    warned = any("sign test. That needs up to 6 runs" in c for c in verdicts.cautions(results))
    assert warned == ("sign" in note)


@pytest.mark.parametrize(
    ("ours", "theirs", "shown"),
    [
        ([16.412], [16.437], ["16.41", "16.44"]),
        ([16.412, 16.413], [16.437, 16.439], ["16.41 ± 0.01", "16.44 ± 0.01"]),
        ([16.4, 16.402], [18, 18], ["16.40 ± 0.01", "18.0 ± 0.0"]),
        ([16.0001, 17.0001], [16, 17], ["16.5 ± 6.4", "16.5 ± 6.4"]),  # the margin drowns it
        ([16.4], [16.40001], ["16.4", "16.4"]),
        ([0.00002], [3000.2], ["0.00002", "3000"]),
    ],
)
def test_figures_keep_the_digits_that_tell_rows_apart(tmp_path, ours, theirs, shown):
    energy = {"bmlrp": ours, "aodv": theirs}
    results = summary(tmp_path, f"{PAIR}runs: {len(ours)}", energy_j_per_node=energy)
    assert [row[2].rstrip("*") for row in results.means().rows] == shown


@pytest.mark.parametrize(
    ("protocol", "column", "values", "why"),
    [
        ("aodv", "stretch", None, "every run failed"),
        ("aodv", "stretch", {}, "not recorded"),
        ("aodv", "stretch", {"stretch": "", "sent": "9", "received": "0"}, "nothing arrived"),
        ("aodv", "delivery", {"delivery": "", "sent": "0", "received": "0"}, "nothing was sent"),
        ("aodv", "stretch", {"stretch": "", "sent": "9", "received": "1"}, "not measured"),
        ("aodv", "known_nodes_mean", {"known_nodes_mean": ""}, "BMLRP only"),
        ("hwmp", "ip_bytes_per_node_s", {"ip_bytes_per_node_s": ""}, "routes below IP"),
        (
            "aodv",
            "idle_bytes_per_node_s",
            {"idle_bytes_per_node_s": "", "warmup": "0"},
            "no warm-up",
        ),
    ],
)
def test_a_dash_says_why(tmp_path, protocol, column, values, why):
    standin(tmp_path)
    campaign = load(tmp_path, f"program: .\nprotocols: [{protocol}, bmlrp]\nbaseline: BMLRP")
    results = summary_of(
        campaign, tmp_path, lambda run: {column: "1"} if run.cell.name == "BMLRP" else values
    )
    for table in (results.means(), results.differences()):
        assert (table.rows[0][2], table.rows[0][2].note) == (DASH, why)


@pytest.mark.parametrize(
    ("ours", "theirs", "why"),
    [
        (["fails", "fails"], [1, 2], "baseline: every run failed"),
        (["fails", 1], [1, "fails"], "no run in common"),
        (["inf", 1], ["inf", 2], "both endless"),
    ],
)
def test_a_missing_difference_says_why(tmp_path, ours, theirs, why):
    results = summary(tmp_path, PAIR + "runs: 2", cold_start_s={"bmlrp": ours, "aodv": theirs})
    assert results.differences().rows[0][2].note == why


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each plot by its name, in place of the files."""
    axes = {}
    monkeypatch.setattr(figures, "finish", lambda f, name, *_, **__: axes.update({name: f.axes[0]}))
    return axes


@pytest.mark.parametrize(
    ("sweep", "title", "ticks"),
    [
        ("packetSize: [64, 128]", "Packet size, bytes", {"64": 64, "128": 128}),
        (f"'{HELLO}': [1s, 250ms, 0.5s]", "Hello interval, s", {"1": 1, "0.25": 0.25, "0.5": 0.5}),
        (
            f"'{HELLO}': [100ms, 250ms, 1]",
            "Hello interval, ms",
            {"100": 100, "250": 250, "1000": 1e3},
        ),
        ("'ns3::A::DataRate': [500kbps, 2Mb/s]", "Data rate, Mb/s", {"0.5": 0.5, "2": 2}),
        ("'ns3::A::DataRate': [8kbps, 2KB/s]", "Data rate, KB/s", {"1": 1, "2": 2}),
        ("'ns3::A::MaxSize': [50p, 90p]", "Max size, packets", {"50": 50, "90": 90}),
        ("'ns3::A::MaxSize': [50p, 9000B]", "Max size", {"50p": 0, "9000B": 1}),
        ("radio: [b11, a6]", "Radio", {"b11": 0, "a6": 1}),
        ("scenario: [walk-25, walk-50]", "Nodes", {"25": 25, "50": 50}),
    ],
)
def test_an_axis_has_words_and_a_unit_and_is_numeric_if_it_can_be(
    tmp_path, drawn, sweep, title, ticks
):
    results = summary(tmp_path, f"protocols: [olsr]\nsweep: {{{sweep}}}", stretch=lambda _: 1)
    list(plots.draw(results, results.groups))
    axes = drawn["stretch"]
    assert axes.get_xlabel() == title
    shown = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert shown == pytest.approx(ticks)
    assert list(axes.lines[0].get_xdata()) == pytest.approx(sorted(ticks.values()))


def test_no_unit_is_guessed_for_a_scripts_own_flag_or_an_attribute_of_the_same_name():
    pause = [Setting("pause", "3", "")]
    assert parameters.title(ENGINES["ns3"], pause) == "Pause, s"
    assert parameters.title(Script("mine", ()), pause) == "Pause"
    assert parameters.title(ENGINES["ns3"], [Setting("ns3::Mine::Range", "3", "")]) == "Range"


@pytest.mark.parametrize("sweep", ["", "sweep: {flows: [1, 2]}"])
@pytest.mark.parametrize("delivery", [[1, 1], [0.9, 1], [0.7, 0.71]])
def test_a_shares_axis_ends_at_one(tmp_path, drawn, sweep, delivery):
    columns = {"airtime_ms_per_packet": lambda _: 1, "path_lengths": lambda _: "1:5"}
    text = f"protocols: [bmlrp]\nruns: 2\n{sweep}"
    results = summary(tmp_path, text, delivery={"bmlrp": delivery}, **columns)
    list(plots.draw(results, results.groups))
    list(courses.draw(results, results.groups[:1]))
    alone = drawn["delivery"].get_ylim() if sweep else drawn["delivery"].get_xlim()
    for low, high in (alone, *(drawn[n].get_ylim() for n in ("delivery-airtime", "path-lengths"))):
        assert 0 <= low < delivery[0] and high == 1


def test_a_share_in_per_cent_stays_in_view(tmp_path, drawn):
    results = summary(tmp_path, "protocols: [bmlrp]", delivery=lambda _: 95)
    list(plots.draw(results, results.groups))
    low, high = drawn["delivery"].get_xlim()
    assert low < 95 < high
