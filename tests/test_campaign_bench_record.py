"""The record of the benchmark's runs, from one store to another."""

import json

import pytest

from bmlrp_campaign.bench import origin, parts, record, share
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.plan import plan
from bmlrp_campaign.programs import Contents, Program
from bmlrp_campaign.store import Store

NAME = "headline-static-200"
TIMED = parts.TIMED[NAME]
EVERYONE = {"bmlrp", "aodv", "olsr", "hwmp", "oracle"}


class Machine:
    """A store, and a program built from `source` with shared libraries."""

    def __init__(self, root, monkeypatch, name, hardware="a laptop", source="a", peers="p"):
        monkeypatch.setattr(origin, "hardware", lambda: hardware)
        self.root, self.store, self.campaign = root, Store(root / name), parts.load(NAME)
        files = tuple(Contents(root / file, [], file) for file in ("compare", "wifi.so"))
        program = Program(files[0].path, "", files, source.encode().hex())
        self.builds = origin.Builds(origin.Source("commit", source, peers), self.store)
        self.builds.add(program)
        self.runs = self.builds.with_shared_peers(plan(self.campaign, lambda *_: program), TIMED)

    def finish(self, run, **result):
        self.store.folder.mkdir(exist_ok=True)
        self.store.path(run).write_text(json.dumps({"format": 1, "status": "ok"} | result))

    def summary(self):
        return self.builds.summary(self.campaign, set(), TIMED)

    def write(self):
        record.write(self.root, NAME, self.summary(), self.builds.of(self.summary()))

    def adopt(self):
        return record.adopt(self.root, NAME, self.campaign, self.builds, self.store, TIMED)

    def done(self):
        return {run.cell.row.protocol for run in self.runs if self.store.read(run).status == "ok"}


@pytest.fixture
def first(tmp_path, monkeypatch):
    machine = Machine(tmp_path, monkeypatch, "first")
    for run in machine.runs:
        machine.finish(run, values={"name": run.name, "drops": 'a:1,"b":2', "none": ""})
    share.path(machine.runs[0], machine.store).write_text('{"samples": {"ours": 1, "unknown": 3}}')
    machine.write()
    return machine


@pytest.mark.parametrize(
    ("change", "done", "shown"),
    [
        ({}, EVERYONE, 15),
        ({"hardware": "a server"}, EVERYONE - {"bmlrp", "olsr"}, 15),
        ({"source": "b"}, EVERYONE - {"bmlrp"}, 12),
        ({"source": "b", "hardware": "a server"}, EVERYONE - {"bmlrp", "olsr"}, 9),
        ({"source": "b", "peers": "q"}, set(), 0),
    ],
)
def test_adopted_runs_count_as_those_made_here_would(first, monkeypatch, change, done, shown):
    second = Machine(first.root, monkeypatch, "second", **change)
    assert (second.adopt(), second.adopt()) == (15, 0)
    assert second.done() == done
    assert second.summary().count("ok") == shown


def test_values_the_profile_and_the_machine_arrive_whole(first, monkeypatch):
    second = Machine(first.root, monkeypatch, "second", hardware="a server")
    second.adopt()
    summary = second.summary()
    assert [result for _, result in summary.results] == [r for _, r in first.summary().results]
    assert share.read(summary.results[0][0], second.store)[0] == 0.25
    assert second.builds.machine(summary) == "a laptop"


def test_a_run_made_here_is_kept_and_a_failure_is_not_recorded(first, monkeypatch):
    first.finish(first.runs[1], status="failed", error="signal 9", log="/home/me", retry=True)
    first.write()
    second = Machine(first.root, monkeypatch, "second")
    second.finish(second.runs[0], values={"name": "mine"})
    assert second.adopt() == 13
    assert second.store.read(second.runs[0]).values == {"name": "mine"}
    assert second.store.read(second.runs[1]).status == "missing"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2 - 7],
        lambda data: data.replace(b",", b";"),
        lambda data: data.replace(b"bench_key", b"key"),
        lambda data: data.replace(b"61,a laptop", b"../61,a laptop"),
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_a_damaged_record_is_named(first, monkeypatch, damage):
    path = first.root / record.FOLDER / f"{NAME}.csv"
    path.write_bytes(damage(path.read_bytes()))
    second = Machine(first.root, monkeypatch, "second")
    with pytest.raises(CampaignError, match=f"{NAME}.csv is not as the benchmark wrote it"):
        second.adopt()
    assert second.done() == set()


def test_windows_line_ends_change_nothing(first, monkeypatch):
    path = first.root / record.FOLDER / f"{NAME}.csv"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert Machine(first.root, monkeypatch, "second").adopt() == 15
