"""What bmlrp-compare measures, in worlds where the truth is known."""

import math
import struct

import pytest

from programs import built, compare, repeatable, run, standing

pytestmark = pytest.mark.ns3

PROTOCOLS = ["bmlrp", "aodv", "olsr", "dsdv", "dsr"]
LINE = (0, 200, 400, 600, 800)
UDP_AND_IP = 28


def frames(path):
    """How many frames a capture holds from each transmitter, by the last byte of its address."""
    data, at, counts = path.read_bytes(), 24, {}
    while at < len(data):
        (length,) = struct.unpack_from("<I", data, at + 8)
        (radiotap,) = struct.unpack_from("<H", data, at + 18)
        transmitter = data[at + 16 + radiotap + 15]
        counts[transmitter] = counts.get(transmitter, 0) + 1
        at += 16 + length
    return counts


def test_the_first_example_delivers_over_four_hops():
    output = run(built("bmlrp-example")).stdout
    assert "10 of 10 packets arrived" in output
    assert "Level 0: 1 links" in output


def test_bmlrp_delivers_99_percent_of_static_50():
    row = compare(scenario="static-50")
    assert (row["protocol"], row["nodes"], row["flows"]) == ("bmlrp", "50", "10")
    assert float(row["width"]) == pytest.approx(125 * math.sqrt(50))
    assert 1160 <= int(row["sent"]) <= 1200
    assert float(row["delivery"]) >= 0.99


@pytest.mark.parametrize("size", [64, 5000])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_hops_on_a_line_are_counted_once(tmp_path, protocol, size):
    row = compare(
        protocol=protocol,
        mobilityTrace=standing(tmp_path, *LINE),
        packetSize=size,
        flows=1,
        flowLifetime=1,
        warmup=50,
        duration=12,
    )
    assert float(row["delivery"]) > 0.8
    assert row["stretch"] == "1"


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_bytes_between_two_neighbours_add_up(tmp_path, protocol):
    world = {"protocol": protocol, "mobilityTrace": standing(tmp_path, 0, 100), "duration": 20}
    row = compare(**world, flows=1, packetSize=100)
    data = float(row["ip_bytes_per_node_s"]) - float(row["control_bytes_per_node_s"])
    dsr_header = 20 if protocol == "dsr" else 0
    assert row["delivery"] == "1"
    assert data * 2 * 20 == pytest.approx(int(row["sent"]) * (100 + UDP_AND_IP + dsr_header))
    assert 0.1 < float(row["delay_median_ms"]) <= float(row["delay_p95_ms"]) < 2

    silent = compare(**world, flows=0)
    assert silent["ip_bytes_per_node_s"] == silent["control_bytes_per_node_s"]
    assert (silent["sent"], silent["delivery"], silent["stretch"]) == ("0", "", "")


def test_idle_bytes_are_aodvs_hello_each_second(tmp_path):
    row = compare(protocol="aodv", mobilityTrace=standing(tmp_path, 0, 100), duration=1)
    assert float(row["idle_bytes_per_node_s"]) == 20 + UDP_AND_IP


@pytest.mark.parametrize("protocol", ["bmlrp", "olsr"])
def test_packets_without_a_route_count_as_sent(tmp_path, protocol):
    row = compare(protocol=protocol, mobilityTrace=standing(tmp_path, 0, 251), duration=8, flows=1)
    assert int(row["sent"]) > 27
    assert (row["delivery"], row["connected_share"], row["delay_p95_ms"]) == ("0", "0", "")
    assert row["drops"].startswith("no-route:") == (protocol == "bmlrp")


def test_one_run_number_is_one_world_for_all():
    sparse = {"nodes": 8, "warmup": 2, "duration": 10, "flowLifetime": 1}
    rows = [compare(protocol=protocol, RngRun=2, **sparse) for protocol in PROTOCOLS[:4]]
    ((_, share),) = {(row["sent"], row["connected_share"]) for row in rows}
    assert 0 < float(share) < 1
    assert compare(RngRun=3, **sparse)["connected_share"] != share
    assert repeatable(compare(RngRun=2, progress=1, **sparse)) == repeatable(rows[0])


def test_half_of_the_frames_reach_the_range_under_fading(tmp_path):
    compare(
        protocol="olsr",
        channel="fading",
        range=400,
        mobilityTrace=standing(tmp_path, 0, 400),
        flows=0,
        duration=2000,
        pcap=tmp_path / "node",
    )
    heard, sent = frames(tmp_path / "node-0-0.pcap"), frames(tmp_path / "node-1-0.pcap")
    assert 0.44 < heard[2] / sent[2] < 0.55


@pytest.mark.parametrize("fill", [False, True])
def test_filled_caches_make_arp_silent(tmp_path, fill):
    trace = standing(tmp_path, *LINE)
    row = compare(
        protocol="aodv", mobilityTrace=trace, fillArp=fill, duration=5, pcap=tmp_path / "node"
    )
    assert float(row["delivery"]) > 0.5
    arp = bytes.fromhex("aaaa030000000806")
    assert (arp in (tmp_path / "node-2-0.pcap").read_bytes()) != fill


def test_cold_start_is_when_the_last_pair_gets_through(tmp_path):
    world = {"protocol": "olsr", "mobilityTrace": standing(tmp_path, *LINE, 5000), "fillArp": 1}
    row = compare(**world, coldStart=1, duration=1)
    assert row["cold_start_pairs"] == "20"
    seconds = float(row["cold_start_s"])

    def delivered_all(start):
        after = compare(**world, warmup=start, duration=1, flows=200, packetRate=1)
        return after["delivery"] == after["connected_share"]

    assert delivered_all(seconds)
    assert not delivered_all(seconds - 1)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_cold_start_leaves_the_run_untouched(tmp_path, protocol):
    world = {"protocol": protocol, "mobilityTrace": standing(tmp_path, *LINE), "duration": 2}
    world["fillArp"] = 1  # Without it, DSR sometimes never finds a route.
    row = compare(**world, coldStart=1, coldStartPairs=12)
    assert row["cold_start_pairs"] == "12"
    assert 0 < float(row["cold_start_s"]) < 60
    cold = ("cold_start_s", "cold_start_pairs")
    assert repeatable(row, *cold) == repeatable(compare(**world), *cold)


def test_cold_start_is_infinite_if_a_pair_never_gets_through(tmp_path):
    row = compare(
        "--ns3::Ipv4L3Protocol::DefaultTtl=2",
        mobilityTrace=standing(tmp_path, *LINE),
        coldStart=1,
        duration=1,
    )
    assert row["cold_start_s"] == "inf"


def test_collisions_among_moving_nodes_do_not_feed_on_themselves():
    # If lost hellos made nodes keep the links of those that left, retries would fill this channel.
    row = compare(scenario="broch", packetRate=5, duration=80, RngRun=106)
    assert float(row["delivery"]) > 0.98 * float(row["connected_share"])
