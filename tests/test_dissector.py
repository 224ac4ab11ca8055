"""The Wireshark dissector, run by tshark."""

import struct

import pytest

from programs import ROOT, built, compare, run, tool

# In format 1, from 10.1.0.1 to 10.1.0.9.
HELLO = bytes.fromhex("10 09 00 07 64 01020304 02 03 00020504 11030106 2a010905 01 0285")
SHARED = bytes([0x14, 1, 5, 1, 2, 2, 0, 7, 6, 0, 0, 3, 9, 0, 0])
HEADER = bytes([0x10, 17, 11, 0, 3, 1, 2, 1, 8, 1, 8, 1])
UDP = struct.pack("!4H", 1234, 9, 8, 0)


def dissect(capture, *fields, only="bmlrp"):
    script = f"lua_script:{ROOT}/lab/wireshark/bmlrp.lua"
    command = [tool("tshark"), "-n", "-X", script, "-r", capture, "-Y", only, "-Tfields"]
    done = run(*command, *(f"-e{field}" for field in fields))
    assert "Lua" not in done.stderr
    return [tuple(line.split("\t")) for line in done.stdout.splitlines()]


def capture_of(folder, *packets):
    """A capture of raw IP packets, each given as its protocol and payload."""
    data = struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
    for protocol, payload in packets:
        size = 20 + len(payload)
        data += struct.pack("<4I", 0, 0, size, size)
        data += struct.pack("!BBHIBBH", 0x45, 0, size, 0, 64, protocol, 0)
        data += bytes([10, 1, 0, 1, 10, 1, 0, 9]) + payload
    (folder / "made.pcap").write_bytes(data)
    return folder / "made.pcap"


def test_the_first_examples_capture_is_decoded(tmp_path):
    run(built("bmlrp-example"), "--pcap", cwd=tmp_path)
    capture = tmp_path / "bmlrp-example-1-0.pcap"
    hellos = dissect(capture, "ip.src", "bmlrp.sender", only="bmlrp.type == 0")
    assert set(hellos) == {(f"10.0.0.{host}",) * 2 for host in (1, 2, 3, 6)}
    data = dissect(capture, "bmlrp.waypoint", "udp.dstport", only="ip.proto == 254")
    assert len(data) >= 30
    assert all(route.startswith("10.0.0.5") and port == "9" for route, port in data)


def test_no_frame_of_a_moving_network_is_malformed(tmp_path):
    compare(nodes=25, warmup=5, duration=15, pcap=tmp_path / "node")
    fields = ("bmlrp.format", "bmlrp.type", "_ws.malformed", "_ws.lua.error", "bmlrp.malformed")
    rows = dissect(tmp_path / "node-0-0.pcap", *fields, only="ip.proto >= 253")
    assert {(row[0], *row[2:]) for row in rows} == {("3", "", "", "")}
    assert {row[1] for row in rows} >= {"", "0", "4"}


def test_a_hello_is_decoded_whole_and_from_pieces(tmp_path):
    pieces = [b"\x13\x00\x05\x01\x02" + HELLO[9:], b"\x13\x00\x05\x00\x02" + HELLO[:9]]
    capture = capture_of(tmp_path, *((253, frame) for frame in (HELLO, *pieces)))
    fields = [f"bmlrp.{name}" for name in ("version", "entry", "start", "cost", "request", "have")]
    hello = ("16909060", "10.1.0.4,10.1.0.9,10.1.0.7,10.1.0.8", "10.1.0.2", "5", "10.1.0.3", "5")
    assert dissect(capture, *fields) == [hello, ("",) * 6, hello]


def test_a_shared_frame_is_decoded(tmp_path):
    fields = ("bmlrp.receipt", "bmlrp.section", "bmlrp.number", "bmlrp.target")
    assert dissect(capture_of(tmp_path, (253, SHARED)), *fields) == [
        ("10.1.0.4", "10.1.0.3", "258,7", "10.1.0.2")
    ]


def test_sections_ride_on_a_hello_and_share_their_tails_in_format_2(tmp_path):
    update = bytes([0x43, 0, 3, 9, 0, 6, 1, 0, 0, 0, 7, 1])
    full, short, probe = [2, 0, 7, 12 << 2], [5, 0, 8, 3 << 2 | 2, 9], [7, 0, 9, 1]
    riders = bytes([0, *full, *update, *short, 0x43, 0, 4, *probe])
    capture = capture_of(tmp_path, (253, b"\x20" + HELLO[1:] + riders))
    fields = (f"bmlrp.{name}" for name in ("section", "target", "level", "version", "malformed"))
    assert dissect(capture, *fields, only="bmlrp.patient == 1 && bmlrp.prompt == 1") == [
        ("10.1.0.3,10.1.0.4,10.1.0.6", "10.1.0.2,10.1.0.5", "3,3", "16909060,7,7", "")
    ]


@pytest.mark.parametrize(("flag", "lead"), [("urgent", 0x83), ("alarm", 0x23)])
def test_a_flagged_update_keeps_its_level(tmp_path, flag, lead):
    bundle = bytes([0x12, lead, 0, 3, 9, 0, 6, 1, 0, 0, 0, 7, 1])
    capture = capture_of(tmp_path, (253, bundle))
    rows = dissect(capture, "bmlrp.level", "bmlrp.version", only=f"bmlrp.{flag} == 1")
    assert rows == [("3", "7")]


def test_a_routing_header_is_decoded_and_its_payload_passed_on(tmp_path):
    fields = ("bmlrp.waypoint", "bmlrp.leg", "bmlrp.avoid", "bmlrp.relay", "udp.srcport")
    assert dissect(capture_of(tmp_path, (254, HEADER + UDP)), *fields) == [
        ("10.1.0.9,10.1.0.8", "3,2", "10.1.0.1", "10.1.0.1", "1234")
    ]


def test_bitmaps_nearest_nodes_and_best_ways_are_decoded_in_format_3(tmp_path):
    run_of_three = [0x2A, 1 << 1 | 1, 5, 0b1000_0001, 4, 5, 6]
    update = [1, 0, 0, 0, 7, 0, 1, *run_of_three]
    message = [0x63, 0, 3, 9, 0, len(update), *update]
    frame = bytes([0x34, 0, 2, 0, 7, len(message) << 2, *message])
    header = bytes([0x30, 17, 2 << 2 | 1, 0, 31 << 3, 1, 2 << 3 | 2, 6, 8, 11, 20])
    capture = capture_of(tmp_path, (253, frame), (254, header + UDP))
    names = ("level", "entry", "cost", "way_level", "leg", "avoid", "restarts", "malformed")
    only = "bmlrp.nearest == 1 || udp"
    assert dissect(capture, *(f"bmlrp.{name}" for name in names), only=only) == [
        ("3", "10.1.0.4,10.1.0.5,10.1.0.12", "4,5,6", "", "", "", "", ""),
        ("", "", "", "31,2", "31,6", "10.1.0.1,10.1.0.2", "20", ""),
    ]


def test_a_gateways_networks_are_decoded_from_a_capture(tmp_path):
    compare(scenario="gateway", nodes=12, warmup=5, duration=5, pcap=tmp_path / "node")
    fields = ("bmlrp.network", "bmlrp.state", "bmlrp.malformed")
    rows = dissect(tmp_path / "node-0-0.pcap", *fields, only="bmlrp.network || bmlrp.malformed")
    assert ("192.168.0.0/24", "0", "") in rows
    assert {row[2] for row in rows} == {""}


def test_ways_and_headers_for_gateways_and_headers_sent_ahead_are_decoded(tmp_path):
    ways = bytes([1, 2 << 2 | 1, 4, 3, 6, 12, 172, 16, 64 | 16, 10, 2])
    hello = bytes([0x20, 16, 0, 7, 100, 0, 0, 0, 1, 1]) + ways
    header = bytes([0x22, 17, 12, 1 << 2, 1, 3])
    ahead = bytes([0x26, 2, 8, 63, 6]) + header
    capture = capture_of(tmp_path, (253, hello), (254, header + UDP), (253, ahead))
    names = ("gateway", "parent", "network", "subnet", "waypoint", "source", "identification")
    assert dissect(capture, *(f"bmlrp.{name}" for name in names), only="!bmlrp.malformed") == [
        ("10.1.0.5", "10.1.0.2", "172.16.0.0/12", "10.2.0.0/16", "", "", ""),
        ("10.1.0.5", "", "", "", "10.1.0.4", "", ""),
        ("10.1.0.5", "", "", "", "10.1.0.4", "10.1.0.3", "5"),
    ]


def test_damage_is_marked_and_breaks_nothing(tmp_path):
    packets = [(253, HELLO[:length]) for length in range(1, len(HELLO))]
    packets += [(254, HEADER[:length]) for length in range(1, len(HEADER))]
    packets += [(253, HELLO + b"\0"), (253, b"\x40"), (253, b"\x1f"), (253, b"\x12" + b"\xff" * 9)]
    rows = dissect(capture_of(tmp_path, *packets), "_ws.lua.error", "_ws.expert.message")
    assert len(rows) == len(packets)
    assert all(not crash and "Malformed BMLRP: " in note for crash, note in rows)
