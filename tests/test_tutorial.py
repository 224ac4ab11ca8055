"""The tutorial's protocol and script, built and run as its page says."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from campaign_support import rows
from programs import ROOT, build_flags, compare, refusal, repeatable, run

GOSSIP = "ns3::gossip::RoutingProtocol"
SMALL = {"scenario": "static-8", "warmup": 8, "duration": 3}


@pytest.fixture(scope="module")
def folder(prefix, tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples/tutorial", tmp_path_factory.mktemp("own") / "a b")
    flags = [re.sub("^-I", "-isystem", flag) for flag in build_flags(prefix)]
    flags += ["-Wall", "-Wextra", "-Werror"]
    builds = [
        subprocess.Popen(["c++", *arguments.split(), *flags], cwd=folder)
        for arguments in ("-shared -fPIC gossip.cc -o libgossip.so", "convoy.cc -o convoy")
    ]
    assert [build.wait() for build in builds] == [0, 0]
    return folder


@pytest.fixture
def campaign(prefix, folder):
    def call(*arguments, status=0):
        environment = os.environ | {"BMLRP_PYTHON": sys.executable}
        program = prefix / "bin/bmlrp-campaign"
        return run(program, *arguments, cwd=folder, env=environment, status=status).stderr

    return call


@pytest.mark.ns3
def test_a_protocol_runs_by_its_type_as_it_does_by_its_name():
    by_type = compare(protocol="ns3::olsr::RoutingProtocol", **SMALL)
    assert repeatable(by_type, "protocol") == repeatable(
        compare(protocol="olsr", **SMALL), "protocol"
    )


@pytest.mark.ns3
def test_a_module_beside_ns3_is_found_by_its_type_alone():
    nix = "ns3::Ipv4NixVectorRouting"
    assert "::aodv::RoutingProtocol" in refusal(protocol="ns3::mine::RoutingProtocol")
    assert "needs SetParent<Ipv4RoutingProtocol>" in refusal(protocol="ns3::Node")
    assert "needs SetParent<Ipv4RoutingProtocol>" in refusal(protocol="ns3::CsmaChannel")
    assert compare(protocol=nix, flows=0, **SMALL)["protocol"] == nix


@pytest.mark.ns3
def test_a_library_that_cannot_serve_is_named(tmp_path):
    library = tmp_path / "libmine.so"
    assert "cannot load" in refusal(load=library)
    library.write_bytes(b"\0libns3.30-core-debug.so\0")
    assert "was built for 'libns3.30-core-debug.so'" in refusal(load=library)


def test_an_own_protocol_takes_attributes_and_only_its_rows_follow_a_rebuild(folder, campaign):
    assert "9 of 9 runs to do" in campaign("gossip.yaml")
    results = rows(folder / "results/gossip/results.csv")
    own = [row for row in results if row["label"] == "GOSSIP"]
    assert len(own) == 3 and all(float(row["delivery"]) > 0.5 for row in own)
    assert all("data-broadcast" in row["airtime_breakdown"] for row in own)
    assert {row["attributes"] for row in own} == {f"{GOSSIP}::Probability=0.7"}
    plots = {path.stem for path in (folder / "results/gossip/plots").iterdir()}
    assert plots >= {"delivery-airtime", "delay-distribution", "delivery-series"}
    assert (folder / "results/gossip/replay.html").read_text().count('"packets":') == 3

    assert "0 of 9 runs to do" in campaign("gossip.yaml", "--dry-run")
    with (folder / "libgossip.so").open("ab") as library:
        library.write(b"rebuilt")
    assert "3 of 9 runs to do" in campaign("gossip.yaml", "--dry-run")
    wrong = (folder / "gossip.yaml").read_text().replace("Probability", "Probabilty")
    (folder / "wrong.yaml").write_text(wrong)
    assert "did you mean 'Probability'" in campaign("wrong.yaml", status=2)


@pytest.mark.ns3
@pytest.mark.parametrize("protocol", ["bmlrp", "aodv", "olsr"])
def test_the_helper_counts_what_a_script_offers_and_what_its_sink_gets(folder, tmp_path, protocol):
    arrived = run(folder / "convoy", f"--protocol={protocol}", "--cars=8", cwd=tmp_path).stdout
    (row,) = rows(tmp_path / "result.csv")
    # OLSR refuses packets while it has no route, and they count too.
    assert (row["sent"], row["received"]) == ("119", arrived.split()[0])
    assert float(row["routing_load"]) > 0 and float(row["stretch"]) == pytest.approx(1, abs=0.2)
    assert [(f["source"], f["destination"]) for f in rows(tmp_path / "flows.csv")] == [("0", "7")]


def test_a_campaign_sweeps_an_own_script(folder, campaign):
    assert "8 of 8 runs to do" in campaign("convoy.yaml")
    results = rows(folder / "results/convoy/results.csv")
    assert {(row["cars"], row["nodes"], row["status"]) for row in results} == {
        ("4", "4", "ok"),
        ("8", "8", "ok"),
    }
    assert (folder / "results/convoy/plots/delay-distribution-2.pdf").exists()
    assert "0 of 8 runs to do" in campaign("convoy.yaml", "--dry-run")
    (folder / "wrong.yaml").write_text("script: convoy\nprotocols: [olsr]\nparameters: {car: 3}")
    assert "wrong.yaml:3: unknown parameter 'car'; did you mean 'cars'" in campaign(
        "wrong.yaml", status=2
    )
