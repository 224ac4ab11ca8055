"""Programs written against release 4805140 still build and run, and its captures still open."""

import csv
import shlex

import pytest

from programs import ROOT, run, tool

RELEASE = ROOT / "tests/release/4805140"


@pytest.mark.ns3
@pytest.mark.parametrize(
    ("package", "compiler", "source"),
    [
        ("bmlrp", ["cc", "-std=c11", "-Wall", "-Wextra", "-Werror"], "c-api.c"),
        ("ns3-bmlrp", ["c++"], "ns3-api.cc"),
    ],
    ids=["c", "ns-3"],
)
def test_every_released_item_is_there(prefix, tmp_path, package, compiler, source):
    environment = {"PKG_CONFIG_LIBDIR": str(prefix / "lib/pkgconfig")}
    flags = run(tool("pkg-config"), "--cflags", "--libs", package, env=environment).stdout
    run(*compiler, RELEASE / source, *shlex.split(flags), "-o", tmp_path / "program")
    run(tmp_path / "program", env={})


def test_the_dissector_reads_format_1_as_it_did():
    with (RELEASE / "format-1.tsv").open(newline="") as stream:
        released = list(csv.DictReader(stream, delimiter="\t"))
    assert {"0", "1", "2", "3", "4", "5", ""} <= {frame["bmlrp.type"] for frame in released}

    faults = dict.fromkeys(("bmlrp.malformed", "_ws.malformed", "_ws.lua.error"), "")
    done = run(
        tool("tshark"),
        *("-n", "-X", f"lua_script:{ROOT}/lab/wireshark/bmlrp.lua"),
        *("-r", RELEASE / "format-1.pcap", "-Tfields", "-Eheader=y"),
        *(f"-e{field}" for field in released[0] | faults),
    )
    assert "Lua" not in done.stderr
    frames = list(csv.DictReader(done.stdout.splitlines(), delimiter="\t"))
    assert frames == [frame | faults for frame in released]
