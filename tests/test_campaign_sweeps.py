"""Linked sweeps, swept attributes, and the tables of all runs' flows, series and delays."""

import dataclasses
import json

import pytest

from bmlrp_campaign import config, job
from bmlrp_campaign.plan import plan
from bmlrp_campaign.recall import recall
from bmlrp_campaign.report import further, methods, tidy
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from campaign_support import calls, do_job, load, rows, standin, summary_of
from programs import ROOT, compare

HELLO = "ns3::olsr::RoutingProtocol::HelloInterval"


def settings(run):
    return " ".join(f"{s.name}={s.value}" for s in run.cell.settings if s.name != "protocol")


def finished(campaign, folder):
    runs, store = plan(campaign), Store(folder)
    for run in store.unfinished(runs):
        do_job(run, store)
    return Summary(campaign, runs, store)


def results(summary, *columns):
    path = summary.store.output / "results.csv"
    path.write_text(tidy.render(summary))
    return [" ".join(row[column] for column in columns) for row in rows(path)]


def test_linked_settings_change_together_and_combine_with_other_lists(tmp_path):
    standin(tmp_path)
    text = "program: .\nprotocols: [aodv]\n"
    sweep = "sweep: {nodes: [{flows: 1, nodes: 5}, 9], maxSpeed: [1, 2]}"
    runs = plan(load(tmp_path, text + sweep))
    assert list(map(settings, runs)) == [
        "nodes=5 flows=1 maxSpeed=1",
        "nodes=5 flows=1 maxSpeed=2",
        "nodes=9 maxSpeed=1",
        "nodes=9 maxSpeed=2",
    ]
    (plain,) = plan(load(tmp_path, text + "parameters: {flows: 1, nodes: 5, maxSpeed: 1}"))
    assert plain.key == runs[0].key


def test_a_list_of_points_is_reported_by_its_first_parameter(tmp_path):
    standin(tmp_path)
    text = "program: .\nprotocols: [aodv]\nreplay: {point: {nodes: 9}}\n"
    campaign = load(tmp_path, text + "sweep: [{nodes: 5, maxSpeed: 1}, {maxSpeed: 3, nodes: 9}]")
    summary = finished(campaign, tmp_path)

    assert results(summary, "nodes", "max_speed", "delivery") == ["5 1 0.709", "9 3 0.707"]
    assert summary.swept == ["Nodes"]
    assert ["At nodes 9", "maxSpeed=3"] in methods.setup(summary).rows
    assert tidy.record(summary.groups[1], {}) == {"label": "AODV", "nodes": "9", "max_speed": "3"}
    assert campaign.replay.point == summary.groups[1].cell.point


def test_the_example_of_scale_keeps_its_density():
    for first in config.load(ROOT / "examples/campaigns/scale.yaml").sweep["nodes"]:
        area = {setting.name: int(setting.value) for setting in first.linked}
        assert int(first.value) / (area["width"] * area["height"]) == pytest.approx(1e-4, rel=1e-3)


@pytest.mark.parametrize(("name", "aodv"), [("HelloInterval", 2), (HELLO, 1)])
def test_rows_without_a_swept_attribute_run_once_and_stand_at_every_point(tmp_path, name, aodv):
    program = standin(tmp_path / "bin")
    text = f"program: bin\nprotocols: [olsr, aodv, dsdv, oracle]\nsweep: {{'{name}': [1s, 2s]}}"
    summary = finished(load(tmp_path, text), tmp_path)

    done = [call.split()[0] for call in calls(program)]
    assert done == ["aodv"] * aodv + ["dsdv", "olsr", "olsr", "oracle"]
    assert [settings(run) for run, _ in summary.results[4::2]] == [f"{HELLO}=2s", ""]
    assert results(summary, "label", name, "delivery")[2::4] == ["DSDV 1s 0.510", "DSDV 2s 0.510"]

    program.unlink()
    recalled = recall(config.load(tmp_path / "campaign.yaml", to_run=False), summary.store)
    assert [run.key for run in recalled.runs] == [run.key for run, _ in summary.results]


@pytest.mark.parametrize(
    "text",
    [
        "program: .\nprotocols: [olsr, dsdv]\nsweep: {RngSeed: [1, 2]}",
        "program: .\nprotocols: [olsr, dsdv]\nsweep: {'ns3::WifiPhy::TxGain': [1, 2]}",
        "program: .\nprotocols: [bmlrp, dsdv]\nsweep: {'ns3::energy::Source::Volts': [1, 2]}",
        f"script: bmlrp-compare\nprotocols: [olsr, dsdv]\nsweep: {{'{HELLO}': [1s, 2s]}}",
    ],
)
def test_what_may_affect_any_row_reaches_all(tmp_path, text):
    standin(tmp_path)
    assert len({run.key for run in plan(load(tmp_path, text))}) == 4


@pytest.mark.parametrize("recorded", [True, False])
def test_runs_that_were_stored_with_anothers_attribute_still_count(tmp_path, recorded):
    standin(tmp_path)
    text, store = "program: .\nprotocols: [olsr, dsdv]\n", Store(tmp_path)
    for value in ("1s", "2s"):
        for run in plan(load(tmp_path, text + f"parameters: {{'{HELLO}': {value}}}")):
            do_job(run, store)
            if not recorded:
                stored = json.loads(store.path(run).read_text())
                del stored["program_sha256"]
                store.path(run).write_text(json.dumps(stored))
    campaign = load(tmp_path, text + f"sweep: {{'{HELLO}': [1s, 2s]}}")

    assert store.unfinished(plan(campaign)) == []
    (tmp_path / "bmlrp-compare").unlink()
    assert Summary(campaign, recall(campaign, store).runs, store).count("ok") == 4


def test_a_run_that_points_share_is_recorded_for_any_of_them(tmp_path):
    standin(tmp_path)
    text = "program: .\nprotocols: [dsdv, olsr]\nsweep: {HelloInterval: [1s, 2s]}"
    first, _, second, _ = plan(load(tmp_path, text))
    recording = dataclasses.replace(second, records=True)
    for runs in ([first, recording], [recording, first]):
        assert Store(tmp_path).unfinished(runs) == [recording]


@pytest.mark.ns3
def test_the_further_tables_hold_what_the_program_writes_for_each_run(tmp_path):
    world = {"scenario": "static-4", "warmup": 2, "duration": 2, "flows": 2}
    text = f"parameters: {json.dumps(world)}\nprotocols: [aodv, oracle]\n"
    summary = finished(load(tmp_path, text + "sweep: {EnableHello: [true, false]}"), tmp_path)
    assert len(list(tmp_path.glob("runs/*.json"))) == 3

    assert further.write(summary, tmp_path) == []

    files = {
        flag: tmp_path / f"one-{name}" for flag, name in summary.campaign.engine.extras.items()
    }
    compare("--ns3::aodv::RoutingProtocol::EnableHello=0", protocol="aodv", **world, **files)
    for name in job.TABLES:
        known = {"campaign_format": "1", "label": "AODV", "EnableHello": "0"}
        table, alone = rows(tmp_path / name), rows(tmp_path / f"one-{name}")
        assert len(table) == 4 * len(alone) > 0
        assert table[2 * len(alone) : 3 * len(alone)] == [known | row for row in alone]


def test_the_further_tables_take_older_runs_and_spare_a_users_file(tmp_path):
    standin(tmp_path)
    campaign = load(tmp_path, "program: .\nprotocols: [{protocol: aodv, label: =x}]")
    ((run, _),) = summary_of(campaign, tmp_path, lambda run: {}).results
    store, delays = Store(tmp_path), {job.DELAYS: {"percent": "0,50", "delay_ms": "1,2"}}
    store.path(run).write_text(
        json.dumps({"format": 1, "status": "ok", "values": {}, "tables": delays})
    )
    summary = Summary(campaign, [run], store)
    (tmp_path / job.SERIES).write_text("campaign_format,label\n1,stale\n")
    for name in (job.FLOWS, job.DELAYS):
        (tmp_path / name).write_text("mine")

    (notice,) = further.write(summary, tmp_path)

    assert "delays.csv is not a campaign's" in notice
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == ["mine", "mine"]
    (tmp_path / job.DELAYS).unlink()
    further.write(summary, tmp_path)
    assert (tmp_path / job.DELAYS).read_text().splitlines() == [
        "campaign_format,label,protocol,run,percent,delay_ms",
        "1,'=x,aodv,1,0,1",
        "1,'=x,aodv,1,50,2",
    ]
