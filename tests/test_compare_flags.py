"""The command line of bmlrp-compare."""

import csv
import re
import shutil

import pytest

from programs import ROOT, built, compare, refusal, repeatable, run

pytestmark = pytest.mark.ns3

TINY = {"nodes": 3, "warmup": 1, "duration": 1}


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("--protocol=babel", "one of bmlrp, aodv, olsr, dsdv, dsr, hwmp, oracle, not 'babel'"),
        ("--scenario=static", "classic, static-N, walk-N or fast-N"),
        ("--scenario=walk-1", "N from 2"),
        ("--channel=", "one of disk, fading"),
        ("--nodes=2.5", "--nodes must be a whole number"),
        ("--nodes=-3", "--nodes must be a whole number"),
        ("--nodes", "write --nodes=value"),
        ("--duration=5s", "--duration must be a plain number"),
        ("--range=nan", "--range must be a plain number"),
        ("--packetRate=0", "--packetRate must be"),
        ("--fillArp=2", "--fillArp must be 0, 1"),
        ("--minSpeed=30", "is above --maxSpeed (20)"),
        ("--scenario=fast-9 --minSpeed=0", "no steady state with --minSpeed=0"),
        ("--steadyState --mobility=motorway", "--steadyState has no effect with --mobility="),
        ("--coldStart=1", "nodes that stand still"),
        ("--RngRun=1x", "--RngRun must be a whole number"),
        ("--RngSeed=0", "--RngSeed must be a whole number from 1"),
        ("--max-speed=3", "did you mean --maxSpeed?"),
        ("aodv", "write flags as --name=value"),
        ("--ns3::Olsr::HelloInterval=1s", "no type 'ns3::Olsr'"),
        ("--ns3::olsr::RoutingProtocol::Hello=1s", "no such attribute"),
        ("--ns3::bmlrp::RoutingProtocol::MaxQueueLen=-", "MaxQueueLen must be a valid"),
        ("--ns3::ArpL3Protocol::RequestJitter=ns3::Node", "RequestJitter must be a valid"),
        ("--ns3::ArpL3Protocol::RequestJitter=5", "RequestJitter must be a valid"),
        ("--radio=ac", "one of b11, b2, a6, g, n, p, default"),
        ("--altitude=50", "no effect without --mobility=gauss-markov"),
        ("--groupSize=3", "no effect without --mobility=group"),
        ("--mobility=motorway --height=50", "--height has no effect"),
        ("--mobility=gauss-markov --pause=1", "--pause has no effect"),
        ("--mobility=gauss-markov --channel=two-ray", "on the ground"),
        ("--scenario=tcp --packetRate=4", "--packetRate has no effect with TCP"),
        ("--traffic=tcp --protocol=dsr", "cannot be measured under --protocol=dsr"),
        ("--pattern=all-to-one --flowLifetime=5", "--flowLifetime has no effect"),
        ("--mobilityColumns=time=t", "no effect without --mobilityTrace"),
        ("--seriesInterval=2", "no effect without --seriesOutput"),
        ("--seriesOutput=s.csv --seriesInterval=0.001 --duration=1967", "at least 0.002"),
        ("--output=a.csv --flowOutput=./a.csv", "--output and --flowOutput name the same file"),
        ("--seriesOutput=/no/such/s.csv", "cannot write --seriesOutput=/no/such/s.csv"),
        ("--output=/", "is a folder"),
        ("--output=/no/such/row.csv", "cannot write --output=/no/such/row.csv"),
        ("--pcap=/no/such/node", "cannot write --pcap="),
    ],
)
def test_a_bad_flag_is_named(argument, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(*argument.split(), check=1)


@pytest.mark.parametrize("check", [0, 1])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--packetRate=100000 --duration=1000000 --nodes=5", "1e+12 packets (--flows"),
        ("--mobility=gauss-markov --duration=1000000 --flows=0", "legs of movement"),
        ("--width=1 --height=1 --maxSpeed=10000 --duration=1000", "legs of movement"),
        ("--scenario=static-9000 --fillArp=1", "ARP entries"),
        ("--scenario=static-30000 --coldStart=1", "pairs (--coldStart"),
        ("--traffic=tcp --flows=1000000", "TCP connections"),
    ],
)
def test_a_run_that_cannot_fit_into_memory_is_refused(flags, cause, check):
    limited = ["prlimit", "--as=4000000000", built("bmlrp-compare")]
    message = run(*limited, *flags.split(), f"--check={check}", status=1).stderr
    assert cause in message and "the limit is 4 GB" in message


@pytest.mark.parametrize("check", [0, 1])
@pytest.mark.parametrize(
    ("attribute", "cause"),
    [
        ("ns3::bmlrp::RoutingProtocol::HelloInterval=0s", "between 10 ms and 1 h"),
        ("ns3::bmlrp::RoutingProtocol::MaxQueueLen=65537", "at most 65536 packets"),
        ("ns3::bmlrp::RoutingProtocol::Without=repiar", "repiar"),
    ],
)
def test_a_setting_that_a_model_stops_at_is_a_refusal_and_no_crash(attribute, cause, check):
    done = run(built("bmlrp-compare"), f"--{attribute}", f"--check={check}", status=1)
    assert cause in done.stderr


def test_a_check_is_silent_and_writes_nothing(tmp_path):
    done = run(built("bmlrp-compare"), "--check", "--output=a.csv", "--pcap=a", cwd=tmp_path)
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == ("", "", [])


def test_the_output_replaces_a_file_and_leaves_no_other(tmp_path):
    output = tmp_path / "a row, at last.csv"
    output.write_text("old")
    attribute = "ns3::bmlrp::RoutingProtocol::Without=repair,flows"
    run(built("bmlrp-compare"), "--nodes=2", f"--output={output}", f"--{attribute}")
    (row,) = csv.DictReader(output.read_text().splitlines())
    assert (row["format"], row["attributes"]) == ("1", attribute)
    assert re.fullmatch(
        r"3\.\d+(\.\d+)? \d+\.\d+\.\d+\+[0-9a-f]{12}", "{ns3_version} {bmlrp_version}".format(**row)
    )
    assert list(tmp_path.iterdir()) == [output]


def test_the_area_and_the_flows_follow_the_number_of_nodes():
    row = compare(scenario="walk-400", nodes=16, warmup=0, duration=1)
    assert (row["width"], row["height"], row["flows"], row["max_speed"]) == ("500", "500", "3", "2")
    assert row["idle_bytes_per_node_s"] == ""


def test_the_defaults_in_the_help_can_be_passed_back_as_sem_does():
    text = run(built("bmlrp-compare"), "--PrintHelp", env={}).stdout
    options = text.split("Program Options:")[1].split("General Arguments")[0].strip()
    values = {}
    for line in options.splitlines():
        name, default = re.fullmatch(r"\s*--(\w+):(?:(?!--)[^[])*\[(.+)\]", line).groups()
        as_python = {"false": False, "true": True}.get(default, default)
        values[name] = float(default) if default.isdigit() else as_python
    values |= {name: float(value) for name, value in TINY.items()}
    assert repeatable(compare(**values, RngRun=4.0)) == repeatable(compare(**TINY, RngRun=4))


def test_the_version_changes_with_each_part_of_the_sources_and_nothing_else(tmp_path):
    for name in "lab", "ns3-module", "rust":
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in "Cargo.toml", "Cargo.lock":
        shutil.copy(ROOT / name, tmp_path)
    cmake = shutil.which("cmake") or ROOT / ".deps/venv/bin/cmake"
    output = tmp_path / "version.cc"

    def version():
        run(cmake, f"-DOUTPUT={output}", "-P", tmp_path / "lab/compare/version/version.cmake")
        return re.search(r'BMLRP_BUILD = "(.*)"', output.read_text())[1]

    seen = [version()]
    assert seen == [compare(**TINY)["bmlrp_version"]]
    written = output.stat().st_mtime_ns
    for name in "ns3-module/test/new.cc", "rust/bmlrp-sim/src/new.rs", "lab/compare/.draft.cc":
        (tmp_path / name).write_text("// Not part of the program.")
    assert (version(), output.stat().st_mtime_ns) == (seen[0], written)
    for folder in "rust/bmlrp/src/wire", "rust/bmlrp-ffi/src", "ns3-module/model", "lab/compare":
        (tmp_path / folder / ("new.rs" if "rust" in folder else "new.h")).write_text("// New.")
        seen.append(version())
    assert len(set(seen)) == 5
