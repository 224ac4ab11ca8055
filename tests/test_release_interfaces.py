"""Programs written against the releases still build and run, and their captures still open."""

import csv
import os
import re
import shutil
import sys

import pytest

from campaign_support import rows
from programs import FIRST, RELEASES, ROOT, SECOND, build_flags, compare, run, tool

C = ["cc", "-std=c11", "-Wall", "-Wextra", "-Werror"]


def build(prefix, source, folder, *options):
    compiler, package = (C, "bmlrp") if source.suffix == ".c" else (["c++"], "ns3-bmlrp")
    run(*compiler, source, "-o", source.stem, *options, *build_flags(prefix, package), cwd=folder)
    return folder / source.stem


@pytest.mark.ns3
def test_every_installed_name_is_there(prefix):
    names = (SECOND / "installed.txt").read_text().splitlines()
    assert [name for name in names if not (prefix / name).is_file()] == []
    assert list(prefix.glob("lib/libns3.*-bmlrp.so"))


@pytest.mark.ns3
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("source", ["c-api.c", "ns3-api.cc"])
def test_every_released_item_is_there(prefix, tmp_path, release, source):
    run(build(prefix, release / source, tmp_path), env={})


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("bmlrp-example.cc", "10 of 10 packets arrived"),
        ("bmlrp-gateway.cc", "(1[7-9]|20) of 20 packets were answered"),
        ("bmlrp-host.c", 'node 2 got "the long way" after 4 hops'),
        ("bmlrp-overhead.cc", "Delivered: 10 packets"),
        ("bmlrp-wifi-faults.cc", "40 of 40 packets arrived"),
    ],
)
def test_the_examples_run(prefix, tmp_path, source, expected):
    program = build(prefix, SECOND / "examples" / source, tmp_path)
    assert re.search(expected, run(program, env={}).stdout)


def test_the_tutorials_protocol_and_script_run_and_their_campaigns_pass(prefix, tmp_path):
    folder = shutil.copytree(SECOND / "examples/tutorial", tmp_path / "study")
    library = build(prefix, folder / "gossip.cc", folder, "-shared", "-fPIC")
    library = library.rename(folder / "libgossip.so")
    gossip = compare(load=library, protocol="ns3::gossip::RoutingProtocol", scenario="walk-8")
    assert float(gossip["delivery"]) > 0.5
    run(build(prefix, folder / "convoy.cc", folder), "--protocol=bmlrp", "--cars=4", cwd=folder)
    for table in "result", "flows", "series":
        assert sum(int(row["sent"]) for row in rows(folder / f"{table}.csv")) == 119

    campaign = prefix / "bin/bmlrp-campaign"
    environment = os.environ | {"BMLRP_PYTHON": sys.executable}
    for name, count in ("gossip", 9), ("convoy", 8):
        done = run(campaign, f"{name}.yaml", "--dry-run", cwd=folder, env=environment)
        assert f"{count} of {count} runs to do" in done.stderr


@pytest.mark.parametrize(
    ("capture", "types"),
    [(FIRST / "format-1.pcap", "012345"), (SECOND / "format-2.pcap", "0346")],
    ids=["1", "2"],
)
def test_the_dissector_reads_each_format_as_it_did(capture, types):
    with capture.with_suffix(".tsv").open(newline="") as stream:
        released = list(csv.DictReader(stream, delimiter="\t"))
    assert {*types, ""} <= {frame["bmlrp.type"] for frame in released}

    faults = dict.fromkeys(("bmlrp.malformed", "_ws.malformed", "_ws.lua.error"), "")
    done = run(
        tool("tshark"),
        *("-n", "-X", f"lua_script:{ROOT}/lab/wireshark/bmlrp.lua"),
        *("-r", capture, "-Tfields", "-Eheader=y"),
        *(f"-e{field}" for field in released[0] | faults),
    )
    assert "Lua" not in done.stderr
    frames = list(csv.DictReader(done.stdout.splitlines(), delimiter="\t"))
    assert frames == [frame | faults for frame in released]
