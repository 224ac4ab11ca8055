"""The flags, JSON keys and CSV columns of release 4805140. Measured values may change."""

import csv
import json

import pytest

from programs import ROOT, built, run

RELEASE = ROOT / "tests/release/4805140"
BMLRP = json.loads((RELEASE / "bmlrp.json").read_text())
COMPARE = json.loads((RELEASE / "bmlrp-compare.json").read_text())

# What the flags and the seed decide, whatever the protocol does.
FIXED_KEYS = {"protocol", "profile", "seed", "nodes", "links", "pairs", "sent", "connected_share"}
FIXED_KEYS |= {"levels", "degrees", "from", "to", "shortest_hops"}
FIXED_COLUMNS = {"sent", "connected_share", "cold_start_pairs"}


def numbered(commands):
    return [f"{index}-{command.split()[0].strip('-')}" for index, command in enumerate(commands)]


def assert_same_shape(now, released, name):
    if released is None:
        return  # That run did not measure it.
    assert type(now) is type(released), name
    if isinstance(released, list) and released and isinstance(released[0], dict):
        assert now, name
        for item in now:
            assert_same_shape(item, released[0], f"{name}[]")
    elif isinstance(released, dict):
        # Which reasons and which of the higher levels appear depends on the run.
        keys = [key for key in released if not "bytes_level_01" < key <= "bytes_level_31"]
        for key in [] if name.endswith(".drops") else keys:
            assert key in now, f"{name}.{key}"
            assert_same_shape(now[key], released[key], f"{name}.{key}")


@pytest.mark.parametrize("command", BMLRP, ids=numbered(BMLRP))
def test_the_command_keeps_its_flags_and_keys(command):
    now = json.loads(run(built("bmlrp"), *command.split(), "--json", cwd=RELEASE).stdout)
    released = BMLRP[command]
    assert set(released) <= set(now)
    assert_same_shape(now, released, "output")
    for key in FIXED_KEYS & set(released):
        assert now[key] == released[key], key


def test_the_command_keeps_its_other_flags_and_exit_statuses():
    def output(*arguments, status=0):
        return run(built("bmlrp"), *arguments, status=status).stdout

    assert output("levels", "--nodes", "4", "--dot").startswith("graph ")
    assert "converged" not in output("simulate", "--nodes", "4", "--check", "--json")
    assert output("-V") == output("--version") != ""
    assert "simulate" in output("-h")
    assert output("levels", "--nodes", "many", status=2) == ""
    assert output("levels", "--topology", RELEASE / "absent.json", status=1) == ""


@pytest.mark.ns3
@pytest.mark.parametrize("command", COMPARE, ids=numbered(COMPARE))
def test_compare_keeps_its_flags_defaults_and_columns(command):
    output = run(built("bmlrp-compare"), *command.split(), cwd=RELEASE, env={}).stdout
    (now,) = csv.DictReader(output.splitlines())
    released = COMPARE[command]
    columns = list(released)
    assert list(now)[:5] == columns[:5]
    assert set(columns) <= set(now)
    for column in {*columns[: columns.index("ns3_version")], *FIXED_COLUMNS}:
        assert now[column] == released[column], column
    if (released["protocol"], released["connected_share"]) == ("bmlrp", "1"):
        for column in columns[columns.index("sent") :]:
            if column != "drops" and released[column]:
                assert float(now[column]) >= 0, column


@pytest.mark.ns3
def test_compare_keeps_the_flags_that_name_files(tmp_path):
    command = [built("bmlrp-compare"), "--nodes=2", "--output=row.csv", "--pcap=node"]
    run(*command, "--check=1", cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []
    run(*command, cwd=tmp_path)
    assert {"row.csv", "node-0-0.pcap", "node-1-0.pcap"} <= {p.name for p in tmp_path.iterdir()}
