"""The gateway scenario of bmlrp-compare, and the examples for mixed networks."""

import csv
import re

import pytest

from programs import built, compare, refusal, run, standing

pytestmark = pytest.mark.ns3

CHAIN = {"flows": 2, "fillArp": 1, "warmup": 20}


@pytest.mark.parametrize("protocol", ["bmlrp", "olsr"])
def test_packets_reach_the_server_and_come_back(tmp_path, protocol):
    trace, flows = standing(tmp_path, 0, 200, 400, 600), tmp_path / "flows.csv"
    row = compare(
        protocol=protocol, mobilityTrace=trace, gateways=1, duration=5, flowOutput=flows, **CHAIN
    )
    assert (row["gateways"], row["delivery"], row["stretch"]) == ("1", "1", "1")
    up, down = csv.DictReader(flows.read_text().splitlines())
    assert (up["destination"], down["source"]) == ("4", "4")


@pytest.mark.parametrize("protocol", ["bmlrp", "olsr"])
def test_the_server_can_open_a_connection(tmp_path, protocol):
    trace, flows = standing(tmp_path, 0, 200), tmp_path / "flows.csv"
    world = CHAIN | {"mobilityTrace": trace, "gateways": 1, "duration": 1, "stagger": 0.1}
    compare(protocol=protocol, traffic="tcp", flowOutput=flows, **world)
    up, down = csv.DictReader(flows.read_text().splitlines())
    assert int(up["received"]) > 0 and int(down["received"]) > 0


def test_traffic_moves_to_the_other_gateway(tmp_path):
    # Node 2 is one hop from gateway 1, and nodes 1 and 2 both hear gateway 0 only through node 3.
    trace, series = standing(tmp_path, 0, 600, 400, 200), tmp_path / "series.csv"
    world = CHAIN | {"flows": 20, "mobilityTrace": trace, "gateways": 2, "duration": 20}
    row = compare(gatewayFailure=25, seriesOutput=series, **world)
    assert row["gateway_failure"] == "25"
    assert 3 < float(row["nodes_on_mean"]) < 4
    rows = list(csv.DictReader(series.read_text().splitlines()))
    assert {row["delivery"] for row in rows[28:40]} == {"1"}
    assert float(rows[35]["frames"]) > float(rows[23]["frames"])


def test_the_scenario_refuses_what_it_cannot_run():
    assert "cannot announce a network" in refusal(scenario="gateway", protocol="aodv")
    assert "at least two --gateways" in refusal(gateways=1, gatewayFailure=40)
    assert "--pattern has no effect" in refusal(scenario="gateway", pattern="all-to-one")


def test_the_gateway_example_survives_a_failure():
    answered, first, second = map(
        int,
        re.search(
            r"(\d+) of 20 .*\nNode 0 carried (\d+) .* node 4 (\d+)",
            run(built("bmlrp-gateway")).stdout,
        ).groups(),
    )
    assert answered >= 17  # One is sent each second, and traffic moves within three.
    assert (first, second) == (10, answered - 10)


@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "olsr"])
def test_the_overhead_example_counts_the_same_data_for_all(protocol):
    output = run(built("bmlrp-overhead"), f"--protocol={protocol}").stdout
    figures = {line.split(":")[0]: re.findall(r"\d+", line) for line in output.splitlines()}
    assert figures["Delivered"] == ["10"]
    assert figures["Data"] == ["40", str(40 * (1024 + 28))]
    assert int(figures["Control"][0]) > 0
