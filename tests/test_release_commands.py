"""The flags, JSON keys and CSV columns of the releases. Measured values may change."""

import csv
import json

import pytest

from campaign_support import rows
from programs import FIRST, RELEASES, SECOND, built, run

# What the flags and the seed decide, whatever the protocol does.
FIXED_KEYS = {"protocol", "profile", "seed", "nodes", "links", "pairs", "sent", "connected_share"}
FIXED_KEYS |= {"levels", "degrees", "from", "to", "shortest_hops"}
FIXED_COLUMNS = {"sent", "connected_share", "cold_start_pairs"}
SETTINGS = {"radio", "mobility", "altitude", "group_size", "group_radius", "traffic", "pattern"}
SETTINGS |= {"fast_channel", "bound", "gateways", "gateway_failure", "mobility_activity"}
SETTINGS |= {"trace_start", "nodes_on_mean", "load"}
LISTS = {"drops", "airtime_breakdown", "frames_breakdown"}


def stored(name, releases=RELEASES):
    """Runs a test for each command line in the releases' files of this name."""
    cases = [
        pytest.param(release, command, output, id=f"{release.name}-{number}")
        for release in releases
        for number, (command, output) in enumerate(json.loads((release / name).read_text()).items())
    ]
    return pytest.mark.parametrize(("folder", "command", "released"), cases)


def assert_same_shape(now, released, name):
    if released is None:
        return  # That run did not measure it.
    if now is None and name == "output.reached_s":
        return  # As in the release, it is null unless routing did well for a whole second.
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


@stored("bmlrp.json")
def test_the_command_keeps_its_flags_and_keys(folder, command, released):
    now = json.loads(run(built("bmlrp"), *command.split(), "--json", cwd=folder).stdout)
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
    assert output("levels", "--topology", FIRST / "absent.json", status=1) == ""


@pytest.mark.ns3
@stored("bmlrp-compare.json")
def test_compare_keeps_its_flags_defaults_and_columns(folder, command, released):
    output = run(built("bmlrp-compare"), *command.split(), cwd=folder, env={}).stdout
    (now,) = csv.DictReader(output.splitlines())
    columns = list(released)
    assert list(now)[:5] == columns[:5]
    assert set(columns) <= set(now)
    # TCP sends what the network takes.
    fixed = SETTINGS if released.get("traffic") == "tcp" else SETTINGS | FIXED_COLUMNS
    for column in {*columns[: columns.index("ns3_version")], *fixed.intersection(columns)}:
        assert now[column] == released[column], column
    if (released["protocol"], released["connected_share"]) == ("bmlrp", "1"):
        for column in columns[columns.index("sent") :]:
            if column not in SETTINGS | LISTS and released[column]:
                assert float(now[column]) >= 0, column


@pytest.mark.ns3
def test_compare_keeps_the_flags_that_name_files(tmp_path):
    command = [built("bmlrp-compare"), "--nodes=2", "--output=row.csv", "--pcap=node"]
    run(*command, "--check=1", cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []
    run(*command, cwd=tmp_path)
    assert {"row.csv", "node-0-0.pcap", "node-1-0.pcap"} <= {p.name for p in tmp_path.iterdir()}


@pytest.mark.ns3
@stored("tables.json", [SECOND])
def test_the_further_tables_keep_their_columns(tmp_path, folder, command, released):
    interval = ["--seriesInterval=30"] if command == "--seriesOutput" else []
    run(built("bmlrp-compare"), "--nodes=3", f"{command}=table.csv", *interval, cwd=tmp_path)
    assert set(released) <= set(rows(tmp_path / "table.csv")[0])


@pytest.mark.ns3
@stored("movement.json", [SECOND])
def test_each_shape_of_movement_file_is_read_as_it_was(tmp_path, folder, command, released):
    flags = ["--flows=0", "--warmup=0", "--duration=7", f"--replayOutput={tmp_path}/run.json"]
    run(built("bmlrp-compare"), *command.split(), *flags, cwd=folder)
    recorded = json.loads((tmp_path / "run.json").read_text())
    assert {"format", "range", "warmup", "end", "packets", "airtime", "levels"} <= set(recorded)
    assert [{key: node[key] for key in ("path", "on")} for node in recorded["nodes"]] == released
