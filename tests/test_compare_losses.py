"""The reason for each packet that did not arrive, in worlds that leave only one."""

import pytest

from programs import (
    breakdown,
    compare,
    refusal,
    repeatable,
    skip_where_ns3_aborts,
    standing,
)

pytestmark = pytest.mark.ns3

PROTOCOLS = ["bmlrp", "aodv", "olsr", "dsdv", "dsr", "hwmp", "oracle", "ns3::aodv::RoutingProtocol"]
QUEUE = "--ns3::WifiMacQueue::"


def losses(*arguments, **values):
    """A run's losses, which must add up, and the packets that it sent."""
    row = compare(*arguments, **values)
    found = breakdown(row["losses"]) if row["losses"] else {}
    assert sum(found.values()) == int(row["sent"]) - int(row["received"])
    return found, int(row["sent"])


def moving(folder, text):
    path = folder / "moving.movements"
    path.write_text(text)
    return path


@pytest.fixture
def apart(tmp_path):
    """One flow between two nodes that never hear each other."""
    trace = standing(tmp_path, 0, 1000)
    return {"mobilityTrace": trace, "flows": 1, "warmup": 1, "duration": 5, "fillArp": 1}


@pytest.fixture
def parting(tmp_path):
    """One flow, whose nodes are neighbours until just before it starts."""
    trace = moving(tmp_path, "0 0 0\n0 100 0 9.9 100 0 9.91 1000 0\n")
    return {"mobilityTrace": trace, "flows": 1, "warmup": 10, "duration": 2, "packetRate": 10}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_packet_without_a_path_has_no_route(apart, protocol):
    skip_where_ns3_aborts(protocol, "dsr")
    found, sent = losses(**apart, protocol=protocol, drain=40)
    assert found == {"route-queue" if protocol in ("dsdv", "dsr") else "no-route": sent}


@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "hwmp"])
def test_a_queue_for_routes_holds_its_length_and_loses_the_rest(apart, protocol):
    # HWMP's queue takes one more than its MaxQueueSize.
    lengths = ["bmlrp::RoutingProtocol::MaxQueueLen=5", "aodv::RoutingProtocol::MaxQueueLen=5"]
    lengths.append("dot11s::HwmpProtocol::MaxQueueSize=4")
    (length,) = [f"--ns3::{name}" for name in lengths if protocol in name.lower()]
    found, sent = losses(
        length, **apart | {"duration": 1}, protocol=protocol, packetRate=50, drain=0
    )
    assert found == {"awaiting-route": 5, "queue-full": sent - 5}


def test_a_stale_route_ends_at_the_retry_limit_or_in_arp(parting):
    found, sent = losses(**parting, protocol="olsr", fillArp=1)
    assert found == {"retry-limit": sent}
    # ARP keeps three packets while it asks, for 4 s.
    assert losses(**parting, protocol="olsr", drain=5)[0] == {
        "arp-timeout": 3,
        "arp-refused": sent - 3,
    }
    assert losses(**parting, protocol="olsr", drain=0)[0]["still-under-way"] == 3


@pytest.mark.parametrize("protocol", ["bmlrp", "olsr", "hwmp", "oracle"])
def test_a_packet_that_needs_three_hops_expires_after_two(tmp_path, protocol):
    ttl = "dot11s::HwmpProtocol::MaxTtl=2" if protocol == "hwmp" else "Ipv4L3Protocol::DefaultTtl=2"
    world = {"mobilityTrace": standing(tmp_path, 0, 200, 400, 600), "flows": 20, "packetRate": 1}
    world |= {"warmup": 20, "duration": 3, "fillArp": 1}
    far = breakdown(compare(**world, protocol="oracle")["path_lengths"])["3"]
    assert losses(f"--ns3::{ttl}", **world, protocol=protocol)[0] == {"ttl-expired": far}


def test_an_overloaded_radio_loses_packets_in_its_queues(tmp_path):
    world = {"protocol": "oracle", "mobilityTrace": standing(tmp_path, 0, 100), "radio": "b2"}
    world |= {"flows": 1, "warmup": 0, "duration": 2, "packetSize": 1000, "packetRate": 400}
    assert set(losses(QUEUE + "MaxDelay=9s", **world, drain=0)[0]) == {"still-under-way"}
    assert losses(QUEUE + "MaxDelay=9s", **world, drain=9)[0] == {}
    assert set(losses(**world)[0]) == {"mac-queue-timeout"}
    assert set(losses(QUEUE + "MaxSize=5p", **world)[0]) == {"queue-disc"}


def test_radios_that_go_off_lose_what_they_had_queued(tmp_path):
    activity = tmp_path / "activity.tcl"
    events = [(node, *event) for node in (0, 1) for event in ((0, "start"), (1, "stop"))]
    activity.write_text("".join(f'$ns_ at {t} "$g({n}) {what}"\n' for n, t, what in events))
    places = "".join(f"$node_({n}) set X_ {100 * n}\n$node_({n}) set Y_ 0\n" for n in (0, 1))
    (tmp_path / "places.tcl").write_text(places)
    world = {"mobilityTrace": tmp_path / "places.tcl", "mobilityActivity": activity, "radio": "b2"}
    world |= {"flows": 1, "warmup": 0, "duration": 1, "packetSize": 1000, "packetRate": 400}
    assert set(losses(QUEUE + "MaxDelay=9s", **world, protocol="oracle")[0]) == {"radio-off"}


def test_a_lost_fragment_gives_its_reason_to_the_packet(tmp_path):
    # Of five fragments, ARP keeps three. They arrive, and the packet does not.
    world = {"protocol": "olsr", "mobilityTrace": standing(tmp_path, 0, 100), "flows": 1}
    found, _ = losses(**world, warmup=10, duration=2, packetSize=10000)
    assert found == {"arp-refused": 1}


@pytest.mark.parametrize("protocol", PROTOCOLS[:-1])
def test_losses_in_a_busy_moving_world_are_known_and_none_stays_under_way(protocol):
    world = {"nodes": 12, "width": 900, "minSpeed": 30, "maxSpeed": 40, "radio": "b2"}
    world |= {"warmup": 8, "duration": 5, "flows": 6, "packetRate": 80, "packetSize": 512}
    skip_where_ns3_aborts(protocol, "hwmp")
    found, _ = losses(**world, protocol=protocol, drain=12)
    assert sum(found.values()) > 100
    assert not {"unknown", "still-under-way"} & set(found)
    assert "awaiting-route" not in found or protocol == "aodv"


def test_under_tcp_a_loss_is_a_segment_of_which_no_copy_arrived(tmp_path):
    trace = moving(tmp_path, "0 0 0\n0 100 0 11 100 0 11.01 1000 0\n")
    world = {"mobilityTrace": trace, "flows": 1, "warmup": 10, "duration": 2, "fillArp": 1}
    found, _ = losses(**world, protocol="olsr", traffic="tcp", radio="b2")
    assert {"retry-limit"} <= set(found) <= {"retry-limit", "mac-queue-timeout"}


def test_the_drain_is_three_seconds_unless_set(apart):
    row = compare(**apart)
    assert repeatable(row) == repeatable(compare(**apart, drain=3))
    assert (row["drain"], compare(**apart, drain=0.5)["drain"]) == ("3", "0.5")
    assert "--drain" in refusal(drain=-1)
