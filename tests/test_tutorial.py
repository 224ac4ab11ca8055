"""The tutorial's protocol and script, built and run as its page says."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.check import check
from bmlrp_campaign.plan import plan
from bmlrp_campaign.store import Store
from campaign_support import do_job, rows
from programs import ROOT, build_flags, compare, refusal, repeatable, run, standing

PAGE = (ROOT / "docs/using/tutorial.md").read_text()
GOSSIP = "ns3::gossip::RoutingProtocol"
SMALL = {"scenario": "static-8", "warmup": 8, "duration": 3}


def build(prefix, folder, *products):
    """Runs the page's commands that make `products`."""
    flags = [re.sub("^-I", "-isystem", flag) for flag in build_flags(prefix)]
    flags += ["-Wall", "-Wextra", "-Werror"]
    commands = [re.search(rf"(?m)^c\+\+ -O2 .* -o {name}", PAGE)[0] for name in products]
    builds = [subprocess.Popen([*command.split(), *flags], cwd=folder) for command in commands]
    assert not any([build.wait() for build in builds])


@pytest.fixture(scope="module")
def folder(prefix, tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples/tutorial", tmp_path_factory.mktemp("own") / "a b")
    build(prefix, folder, "libgossip.so", "convoy")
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


def test_an_own_protocol_carries_packets_through_a_gateway(folder, campaign, tmp_path):
    chain = {"mobilityTrace": standing(tmp_path, 0, 200, 400), "flows": 2, "gateways": 1}
    row = compare(protocol=GOSSIP, load=folder / "libgossip.so", warmup=0, duration=2, **chain)
    assert (row["delivery"], row["stretch"]) == ("1", "1")
    assert "AnnouncedNetwork" in refusal(protocol="ns3::aodv::RoutingProtocol", gateways=1)
    assert "6 of 6 runs to do" in campaign("gossip-gateway.yaml", "--dry-run")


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


def results_of(file):
    """Each run's values, without the seconds that Snakemake and a report take."""
    runs, store = plan(config.load(file)), Store(file.parent / file.stem)
    check(runs)
    return [do_job(run, store).values for run in store.unfinished(runs)]


def test_a_wrapper_gives_a_protocol_the_layer_that_its_helper_installs(prefix, folder):
    build(prefix, folder, "libwrapper.so")

    # The oracle lacks the swept attribute's type, so it runs once.
    short, oracle, long = results_of(folder / "wrapper.yaml")

    assert long["received"] == long["sent"] == oracle["received"] != "0"
    assert long["path_lengths"] == oracle["path_lengths"] != short["path_lengths"]
    # The layer adds three doubles to each packet, at every hop.
    added = float(long["ip_bytes_per_node_s"]) - float(oracle["ip_bytes_per_node_s"])
    assert added == pytest.approx(24 * float(long["ip_packets_per_node_s"]))
    bare = {"load": folder / "libwrapper.so", "protocol": "ns3::greedy::RoutingProtocol"}
    assert compare(**bare, **SMALL)["delivery"] == "0"
