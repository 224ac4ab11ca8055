"""Bursty, chosen and staggered traffic, against values worked out by hand."""

import math
import statistics

import pytest

from programs import compare, refusal, standing, table, written

pytestmark = pytest.mark.ns3

HEADER = "source,destination,start,stop,rate,size\n"


@pytest.fixture
def counts(tmp_path):
    """The packets in each tenth of a second. They find no route, so they cost little."""

    def call(**values):
        series, apart = tmp_path / "series.csv", standing(tmp_path, 0, 1000)
        world = {"mobilityTrace": apart, "flows": 1, "warmup": 0, "drain": 0, "stagger": 0}
        compare(protocol="oracle", seriesOutput=series, seriesInterval=0.1, **world, **values)
        return [int(row["sent"]) for row in table(series)]

    return call


def test_poisson_counts_have_the_variance_of_their_mean(counts):
    found = counts(traffic="poisson", packetRate=50, duration=200)
    # Four standard errors of 2,000 counts: sqrt(5 / 2000), and sqrt((5 + 2 * 25) / 2000).
    assert statistics.mean(found) == pytest.approx(5, abs=0.2)
    assert statistics.variance(found) == pytest.approx(5, abs=0.67)


def test_an_on_off_source_sends_at_its_rate_for_its_share_of_the_time(counts):
    found = counts(traffic="on-off", onTime=0.1, offTime=0.3, packetRate=200, duration=400)
    assert max(found) == 20
    assert statistics.mean(found) == pytest.approx(20 / 4, rel=0.12)
    # It is off with a chance of 3/4, and then stays so for 0.1 s with one of exp(-1/3).
    assert found.count(0) / len(found) == pytest.approx(0.75 * math.exp(-1 / 3), abs=0.05)


def test_flows_start_evenly_within_the_stagger(tmp_path):
    flows, apart = tmp_path / "flows.csv", standing(tmp_path, 0, 1000)
    world = {"mobilityTrace": apart, "warmup": 5, "duration": 20, "packetRate": 0.01}
    compare(protocol="oracle", flows=400, stagger=10, flowOutput=flows, **world)
    starts = [float(flow["start_s"]) for flow in table(flows)]
    assert len(starts) == 400 and 5 <= min(starts) < 5.2 and 14.8 < max(starts) < 15


def test_a_table_gives_each_flow_its_ends_times_rate_and_size(tmp_path):
    chosen = written(tmp_path, "chosen.csv", HEADER + "0,2,1.1,2.1,10,1000\n2,1,3,99,,\n")
    world = {"mobilityTrace": standing(tmp_path, 0, 200, 400), "warmup": 1, "duration": 4}
    row = compare(protocol="oracle", flowTable=chosen, flowOutput=tmp_path / "out.csv", **world)
    columns = ("source", "destination", "start_s", "end_s", "received", "throughput_kbps")
    assert [[flow[name] for name in columns] for flow in table(tmp_path / "out.csv")] == [
        ["0", "2", "1.1", "2.1", "10", "80"],
        ["2", "1", "3", "5", "8", "2.048"],
    ]
    assert (row["flows"], row["pattern"], row["path_lengths"]) == ("2", "table", "1:8;2:10")


@pytest.mark.parametrize("traffic", ["udp", "tcp"])
def test_a_flow_that_starts_as_the_warmup_ends_is_no_idle_cost(tmp_path, traffic):
    world = {"mobilityTrace": standing(tmp_path, 0, 200), "warmup": 2, "duration": 1, "flows": 1}
    row = compare(protocol="oracle", traffic=traffic, stagger=0, **world)
    assert float(row["idle_bytes_per_node_s"]) == 0 < float(row["ip_bytes_per_node_s"])


def test_a_table_may_name_the_server_and_drive_tcp(tmp_path):
    chosen = written(tmp_path, "chosen.csv", "source,destination,start,stop\n2,1,5,5.2\n")
    world = {"mobilityTrace": standing(tmp_path, 0, 200), "warmup": 5, "duration": 1}
    compare(traffic="tcp", gateways=1, flowTable=chosen, flowOutput=tmp_path / "out.csv", **world)
    (flow,) = table(tmp_path / "out.csv")
    assert (flow["source"], flow["end_s"], flow["delivery"]) == ("2", "5.2", "1")


@pytest.mark.parametrize(
    ("line", "flags", "cause"),
    [
        ("0,50", "", "chosen.csv: line 2: the run has no node 50"),
        ("0,one", "", "chosen.csv: line 2: the destination 'one' is not a number"),
        ("0,1,5", "", "line 2: the start 5 is outside the traffic"),
        ("0,1,40,40", "", "line 2: the stop 40 is not after the start 40"),
        ("0,1,,,4", "--traffic=tcp", "line 2: a rate or a size has no effect with TCP"),
        ("0,50", "--gateways=1", "line 2: a flow between a gateway and the server"),
        ("", "", "a run needs 1 to 1000000 flows, and it has 0"),
        ("0,1", "--flows=3", "--flows has no effect with --flowTable"),
        ("0,1", "--onTime=3", "--onTime has no effect without --traffic=on-off"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, line, flags, cause):
    chosen = written(tmp_path, "chosen.csv", HEADER + line)
    assert cause in refusal(*flags.split(), flowTable=chosen)
