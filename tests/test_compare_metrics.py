"""Airtime, the metrics of RFC 2501 and the further tables, where they can be worked out by hand."""

import collections
import csv
import statistics

import pytest

from programs import breakdown, compare, repeatable, skip_where_ns3_aborts, standing

pytestmark = pytest.mark.ns3

MANAGER = "--ns3::WifiRemoteStationManager::"
# MAC header, LLC, IP, UDP and checksum.
AROUND_PAYLOAD = 24 + 8 + 20 + 8 + 4
ACK = 14


def on_air_ms(size, megabits=2):
    """How long 802.11b takes for a frame of `size` bytes, with its long preamble."""
    return (192 + size * 8 / megabits) / 1000


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def pair(tmp_path):
    """One flow between two neighbours, and nothing else on the air."""
    trace = standing(tmp_path, 0, 100)
    return {"protocol": "oracle", "mobilityTrace": trace, "radio": "b2", "flows": 1, "duration": 10}


def test_a_packet_costs_its_frame_and_an_acknowledgement(pair):
    row = compare(**pair, packetSize=500)
    packets = int(row["received"])
    data, ack = on_air_ms(500 + AROUND_PAYLOAD), on_air_ms(ACK)
    assert packets == int(row["sent"]) > 35
    assert float(row["airtime_ms_per_packet"]) == pytest.approx(data + ack)
    assert float(row["airtime_ms_per_node_s"]) == pytest.approx(packets * (data + ack) / 20)
    assert breakdown(row["airtime_breakdown"]) == pytest.approx(
        {"data-unicast": packets * data / 20, "ack": packets * ack / 20}
    )
    assert breakdown(row["frames_breakdown"]) == {"data-unicast": packets, "ack": packets}
    assert (int(row["frames"]), row["frames_per_packet"]) == (2 * packets, "2")
    assert (row["routing_load"], row["mac_load"], row["duplicates"]) == ("0", "1", "0")
    assert float(row["throughput_kbps"]) == pytest.approx(packets * 500 * 8 / 1000 / 10)
    assert data < float(row["delay_mean_ms"]) < data + 0.1
    assert row["idle_airtime_ms_per_node_s"] == row["startup_airtime_ms_per_node_s"] == "0"


def test_rts_and_fragments_follow_ns3s_attributes(pair):
    row = compare(MANAGER + "RtsCtsThreshold=0", **pair)
    kinds = ["rts", "cts", "data-unicast", "ack"]
    assert breakdown(row["frames_breakdown"]) == dict.fromkeys(kinds, int(row["sent"]))
    assert row["mac_load"] == "3"

    row = compare(MANAGER + "FragmentationThreshold=401", **pair, packetSize=1000)
    assert breakdown(row["frames_breakdown"]) == dict.fromkeys(kinds[2:], 3 * int(row["sent"]))


def test_idle_and_startup_airtime_are_aodvs_hellos(pair):
    row = compare(**pair | {"protocol": "aodv"})
    hello = on_air_ms(20 + AROUND_PAYLOAD)
    assert float(row["idle_airtime_ms_per_node_s"]) == pytest.approx(hello)
    assert float(row["startup_airtime_ms_per_node_s"]) == pytest.approx(hello)
    frames, received = breakdown(row["frames_breakdown"]), int(row["received"])
    assert frames["arp-broadcast"] == frames["arp-unicast"] >= 1
    routing = frames["routing-broadcast"] + frames.get("routing-unicast", 0)
    assert float(row["routing_load"]) == pytest.approx(routing / received)
    assert float(row["mac_load"]) == pytest.approx((int(row["frames"]) - received) / received)
    assert compare(**pair, warmup=0)["startup_airtime_ms_per_node_s"] == ""


def test_the_breakdowns_name_bmlrps_frames_and_add_up():
    row = compare(nodes=12, width=700, warmup=0, duration=4, packetRate=20)
    frames, airtime = breakdown(row["frames_breakdown"]), breakdown(row["airtime_breakdown"])
    assert {"hello-broadcast", "data-unicast", "data-unicast-retry", "ack"} <= set(frames)
    assert not any(kind.startswith("routing") for kind in frames)
    assert list(frames) == list(airtime)
    assert sum(frames.values()) == int(row["frames"])
    assert sum(airtime.values()) == pytest.approx(float(row["airtime_ms_per_node_s"]))


def test_an_aggregate_counts_each_frame_and_its_time_once(pair):
    row = compare(**pair | {"radio": "n", "duration": 2}, packetRate=5000, packetSize=1000)
    frames = breakdown(row["frames_breakdown"])
    assert frames["data-unicast"] > 2 * frames["block-ack"] > 0
    assert 100 < 2 * float(row["airtime_ms_per_node_s"]) < 1000


def test_energy_follows_the_models_currents(pair):
    row = compare(**pair)
    sending = float(row["airtime_ms_per_node_s"]) * 10 / 1000
    # The receiving current flows only after the preamble.
    receiving = sending - int(row["frames"]) / 2 * 192e-6
    above_idle = 3 * (sending * (0.380 - 0.273) + receiving * (0.313 - 0.273))
    assert float(row["energy_j_per_node"]) - 3 * 0.273 * 43 == pytest.approx(above_idle, rel=0.01)

    currents = [f"--ns3::WifiRadioEnergyModel::{s}CurrentA=0" for s in ("Idle", "CcaBusy", "Rx")]
    other = compare(*currents, **pair)
    assert float(other["energy_j_per_node"]) == pytest.approx(3 * 0.380 * sending)
    differing = ("energy_j_per_node", "attributes")
    assert repeatable(other, *differing) == repeatable(row, *differing)


def test_jitter_is_the_mean_change_of_delay_within_a_flow(pair, tmp_path):
    # The queue grows, and each interval is so short that it holds one packet at most.
    busy = pair | {"duration": 1, "warmup": 0, "packetSize": 2000, "packetRate": 150}
    row = compare(**busy, seriesOutput=tmp_path / "series.csv", seriesInterval=0.005)
    delays = [float(r["delay_mean_ms"]) for r in table(tmp_path / "series.csv") if r["stretch"]]
    assert len(delays) == int(row["received"]) > 10
    changes = [abs(b - a) for a, b in zip(delays, delays[1:], strict=False)]
    assert float(row["jitter_ms"]) == pytest.approx(statistics.mean(changes), rel=1e-4)
    assert float(row["delay_mean_ms"]) == pytest.approx(statistics.mean(delays), rel=1e-4)


def test_the_further_tables_add_up_to_the_row_and_leave_it_alone(tmp_path):
    world = {"protocol": "aodv", "nodes": 10, "flows": 3, "flowLifetime": 4}
    world |= {"warmup": 2, "duration": 8}
    files = {"flowOutput": tmp_path / "flows.csv", "seriesOutput": tmp_path / "series.csv"}
    row = compare(**world, **files, seriesInterval=2)
    assert repeatable(row) == repeatable(compare(**world))
    flows, series = map(table, files.values())

    assert [flow["flow"] for flow in flows] == ["0", "0", "1", "1", "2", "2"]
    assert all(flow["source"] != flow["destination"] for flow in flows)
    assert (flows[0]["end_s"], flows[1]["end_s"]) == (flows[1]["start_s"], "10")
    assert [part["end_s"] for part in series] == ["2", "4", "6", "8", "10", "12", "13"]
    assert 0 < int(row["received"]) < int(row["sent"])
    for parts in flows, series:
        for column in "sent", "received":
            assert sum(int(part[column]) for part in parts) == int(row[column])
        kilobits = sum(
            float(part["throughput_kbps"]) * (float(part["end_s"]) - float(part["start_s"]))
            for part in parts
        )
        assert kilobits == pytest.approx(float(row["throughput_kbps"]) * 8)
    assert sum(int(part["frames"]) for part in series[1:5]) == int(row["frames"])
    assert series[0]["airtime_ms_per_node_s"] == row["idle_airtime_ms_per_node_s"]


def test_a_table_of_no_flows_has_its_header(pair, tmp_path):
    compare(**pair | {"flows": 0}, flowOutput=tmp_path / "flows.csv")
    (header,) = (tmp_path / "flows.csv").read_text().splitlines()
    assert header.endswith(",flow,source,destination")


@pytest.mark.parametrize("protocol", ["bmlrp", "olsr", "hwmp", "oracle"])
def test_tcp_fills_the_channel_and_its_acks_are_not_control(tmp_path, protocol):
    world = {"mobilityTrace": standing(tmp_path, 0, 100, 200), "radio": "b2", "duration": 3}
    row = compare(**world, scenario="tcp", protocol=protocol, packetSize=1000, fillArp=1)
    assert 1000 < float(row["throughput_kbps"]) < 1600
    assert float(row["throughput_kbps"]) * 3 <= int(row["received"]) * 8
    assert 1 <= float(row["stretch"]) <= (1 if protocol == "oracle" else 2)
    assert breakdown(row["frames_breakdown"])["tcp-ack-unicast"] > int(row["received"]) / 4
    assert float(row["routing_load"]) < 0.3


def test_tcp_connects_once_there_is_a_path(pair, tmp_path):
    trace = tmp_path / "closing.movements"
    trace.write_text("0 0 0\n0 1000 0 5 1000 0 5.1 100 0\n")
    late = pair | {"mobilityTrace": trace, "warmup": 0, "duration": 7}
    compare(**late, traffic="tcp", seriesOutput=tmp_path / "series.csv")
    moving = [float(part["throughput_kbps"]) > 0 for part in table(tmp_path / "series.csv")]
    assert (any(moving[:5]), moving[6], any(moving[7:])) == (False, True, False)


def test_a_segment_that_arrives_twice_is_a_duplicate(pair):
    # A receiver that holds back its acknowledgements makes TCP send again what was not lost.
    slow = ["--ns3::TcpSocket::DelAckCount=1000", "--ns3::TcpSocket::DelAckTimeout=5s"]
    row = compare(*slow, **pair, traffic="tcp")
    assert int(row["duplicates"]) > 0
    assert int(row["received"]) <= int(row["sent"])


def test_a_chain_has_its_degree_and_paths(tmp_path):
    chain = {"mobilityTrace": standing(tmp_path, 0, 200, 400, 600, 2000), "flows": 12}
    row = compare(**chain, protocol="oracle", duration=2, flowOutput=tmp_path / "flows.csv")
    assert (row["mean_degree"], row["link_changes_per_node_s"]) == ("1.2", "0")
    assert float(row["mean_shortest_path"]) == pytest.approx((3 * 1 + 2 * 2 + 3) / 6)
    lengths = collections.Counter()
    for flow in table(tmp_path / "flows.csv"):
        lengths[str(abs(int(flow["source"]) - int(flow["destination"])))] += int(flow["received"])
    assert breakdown(row["path_lengths"]) == +lengths
    assert len(+lengths) > 1
    assert row["out_of_order_share"] == row["routing_bytes_per_node_s"] == "0"
    assert row["upper_level_share"] == row["known_nodes_mean"] == row["known_nodes_max"] == ""


def test_a_node_that_passes_another_changes_a_link_twice(pair, tmp_path):
    # They are in range from 2.45 s to 7.45 s.
    trace = tmp_path / "passing.movements"
    trace.write_text("0 0 0\n0 -495 0 10 505 0\n")
    row = compare(**pair | {"mobilityTrace": trace}, warmup=0)
    assert (row["mean_degree"], row["mean_shortest_path"]) == ("0.5", "1")
    assert row["link_changes_per_node_s"] == "0.2"


def test_the_first_packet_waits_for_the_first_path(pair, tmp_path):
    row = compare(**pair)
    assert float(row["first_packet_delay_ms"]) == pytest.approx(
        on_air_ms(64 + AROUND_PAYLOAD), abs=0.1
    )
    # Those before it are lost, so the wait is a whole number of gaps.
    trace = tmp_path / "closing.movements"
    trace.write_text("0 0 0\n0 1000 0 35 1000 0 35.1 100 0\n")
    late = compare(**pair | {"mobilityTrace": trace})
    waited = 250 * breakdown(late["losses"])["no-route"] + float(row["first_packet_delay_ms"])
    assert float(late["first_packet_delay_ms"]) == pytest.approx(waited)


@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "dsr"])
@pytest.mark.parametrize("size", [64, 3000])
def test_routing_bytes_are_all_that_ip_sends_but_the_datagrams(tmp_path, protocol, size):
    skip_where_ns3_aborts(protocol, "dsr")
    world = {"mobilityTrace": standing(tmp_path, *range(0, 1600, 200)), "flows": 3, "fillArp": 1}
    world |= {"warmup": 20, "duration": 4, "packetRate": 1, "packetSize": size, "drain": 0}
    paper = ["--ns3::bmlrp::RoutingProtocol::Profile=Paper"] if protocol == "bmlrp" else []
    row = compare(*paper, **world, protocol=protocol)
    hops = sum(int(length) * count for length, count in breakdown(row["path_lengths"]).items())
    fragments = 1 if size == 64 else 2
    datagrams = hops * (size + 8 + 20 * fragments) / (8 * 4)
    routing = float(row["routing_bytes_per_node_s"])
    assert routing == pytest.approx(float(row["ip_bytes_per_node_s"]) - datagrams, abs=0.01)
    assert (routing > float(row["control_bytes_per_node_s"])) == (protocol != "aodv")


def test_a_meshs_routing_bytes_are_its_frames_bodies_and_headers(pair):
    row = compare(**pair | {"protocol": "hwmp"}, fillArp=1)
    frames, airtime = breakdown(row["frames_breakdown"]), breakdown(row["airtime_breakdown"])
    total = 6 * frames["data-unicast"]
    for kind, megabits in ("beacon-broadcast", 2), ("routing-broadcast", 2), ("routing-unicast", 2):
        microseconds = airtime[kind] * 20 * 1000 - 192 * frames[kind]
        total += microseconds * megabits / 8 - (24 + 4) * frames[kind]
    assert float(row["routing_bytes_per_node_s"]) == pytest.approx(total / 20, rel=1e-4)


def test_neighbours_know_each_other_and_need_no_upper_level(tmp_path):
    world = {"mobilityTrace": standing(tmp_path, 0, 50, 100, 2000), "warmup": 10, "duration": 2}
    row = compare(**world)
    assert (row["known_nodes_mean"], row["known_nodes_max"]) == ("1.5", "2")
    assert row["upper_level_share"] == "0"
    assert compare(**world, flows=0)["upper_level_share"] == ""


def test_a_long_chain_needs_the_upper_levels(tmp_path):
    world = {"mobilityTrace": standing(tmp_path, *range(0, 2400, 200)), "duration": 2}
    row = compare("--ns3::bmlrp::RoutingProtocol::Profile=Paper", **world)
    assert 0.1 < float(row["upper_level_share"]) < 1
