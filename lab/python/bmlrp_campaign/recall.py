"""Finds a campaign's stored runs, whichever build made them. A row never mixes builds.

A result's name is a hash that includes its build's, so a build whose hash is known gives its runs
exactly. Results of release 4805140 do not hold that hash. It is taken from results.csv, and where
that lacks it too, such results are known by their command lines.
"""

import contextlib
import functools
import json
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from . import programs, reported
from .config import Campaign, Row
from .errors import CampaignError
from .plan import Run, plan
from .programs import Program
from .store import Store

NOT_RECORDED = ""


@dataclass(frozen=True)
class Record:
    """How a stored result came about."""

    command: list[str]
    build: str
    ok: bool
    written_ns: int
    versions: str


@dataclass(frozen=True)
class Recalled:
    runs: list[Run]  # in the order of `plan`
    notes: list[str]  # on stored runs that are left out


def _records(store: Store) -> dict[str, Record]:
    """By key. A damaged file is passed over, as `Store.read` does."""
    records = {}
    for path in store.folder.glob("*.json"):
        with contextlib.suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            stored = json.loads(path.read_bytes())
            program, *arguments = stored["command"]
            values = dict(stored.get("values", {}))
            records[path.stem] = Record(
                command=[str(word) for word in (program, *arguments)],
                build=str(stored.get("program_sha256", NOT_RECORDED)),
                ok=stored["status"] == "ok",
                written_ns=path.stat().st_mtime_ns,
                versions=repr([values[name] for name in values if name.endswith("version")]),
            )
    return records


def _present(name: str, given: Path | None) -> Program:
    try:
        return programs.find(name, given)
    except CampaignError:
        return Program(Path(name), "", (), NOT_RECORDED)


def _rebuilt(runs: list[Run], program: Program) -> list[Run]:
    cells = {id(run.cell): replace(run.cell, program=program) for run in runs}
    return [replace(run, cell=cells[id(run.cell)]) for run in runs]


def _forms(run: Run) -> list[Run]:
    return [run, run.former] if run.former else [run]


class _Search:
    def __init__(self, campaign: Campaign, store: Store) -> None:
        self.records = _records(store)
        self.labels = reported.builds(store.output)
        planned = plan(campaign, _present, self._was_given)
        self.planned = {row: [r for r in planned if r.cell.row is row] for row in campaign.rows}
        builds = {record.build for record in self.records.values()} | set(self.labels)
        builds |= {run.cell.program.digest for run in planned}
        self.known = {
            row: [
                found
                for build in sorted(builds - {NOT_RECORDED})
                if (found := self._located(_rebuilt(runs, Program(Path(), "", (), build))))
            ]
            for row, runs in self.planned.items()
        }

    def _was_given(self, row: Row, program: Program, attribute: str) -> bool:
        return any(
            f"--protocol={row.protocol}" in record.command
            and (not program.files or record.command[0] == str(program.path))
            and any(word.startswith(f"--{attribute}=") for word in record.command)
            for record in self.records.values()
        )

    def _stored(self, runs: list[Run]) -> list[Record]:
        keys = ([form.key for form in _forms(run) if form.key in self.records] for run in runs)
        return [self.records[found[0]] for found in keys if found]

    def _located(self, runs: list[Run]) -> list[Run]:
        """`runs` with the path that their program had, or nothing if none of them is stored."""
        stored = self._stored(runs)
        if not stored:
            return []
        return _rebuilt(runs, replace(runs[0].cell.program, path=Path(stored[0].command[0])))

    @functools.cached_property
    def _unrecorded(self) -> dict[tuple[str, ...], list[str]]:
        """The keys of the results that belong to no known build, by their arguments."""
        known = (run for found in self.known.values() for runs in found for run in runs)
        placed = {form.key for run in known for form in _forms(run)}
        keys = defaultdict(list)
        for key, record in self.records.items():
            if record.build == NOT_RECORDED and key not in placed:
                keys[tuple(sorted(record.command[1:]))].append(key)
        return keys

    def by_command(self, row: Row) -> tuple[list[list[Run]], int]:
        """The row's runs for each unrecorded build, and how many results fit several builds."""
        builds: dict[tuple[str, str], dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for index, run in enumerate(self.planned[row]):
            # Only the hash would show that an input file is the same; its age must do.
            edited = max((file.stamp[1] for file in run.cell.inputs.values()), default=0)
            alike = (self._unrecorded.get(tuple(sorted(f.command[1:]))) for f in _forms(run))
            for key in next(filter(None, alike), []):
                record = self.records[key]
                if record.ok and record.written_ns >= edited:
                    builds[record.command[0], record.versions][index].append(key)
        found, doubtful = [], 0
        for (path, _), keys in builds.items():
            if any(len(alike) > 1 for alike in keys.values()):
                doubtful += sum(map(len, keys.values()))
                continue
            runs = _rebuilt(self.planned[row], Program(Path(path), "", (), NOT_RECORDED))
            for index, (key,) in keys.items():
                runs[index] = replace(runs[index], stored_as=key)
            found.append(runs)
        return found, doubtful

    def _claims(self, row: Row, program: Program) -> bool:
        present = self.planned[row][0].cell.program
        return (
            program.digest == present.digest != NOT_RECORDED
            or row.label in self.labels.get(program.digest, ())
            or program.path == present.path
            or (row.program is not None and program.path.is_relative_to(row.program))
        )

    def may_use(self, row: Row, program: Program) -> bool:
        """Rows that compare two programs must not take each other's runs."""
        others = (other for other in self.planned if other.program != row.program)
        return self._claims(row, program) or (
            row.program is None and not any(self._claims(other, program) for other in others)
        )

    def rank(self, runs: list[Run]) -> tuple[int, bool, bool, int]:
        """Most results first, then the present build, a recorded one, and the latest."""
        stored, build = self._stored(runs), runs[0].cell.program.digest
        return (
            sum(record.ok for record in stored),
            build == self.planned[runs[0].cell.row][0].cell.program.digest != NOT_RECORDED,
            build != NOT_RECORDED,
            max(record.written_ns for record in stored),
        )


def recall(campaign: Campaign, store: Store) -> Recalled:
    """Each row's runs by the build that has most of them."""
    search = _Search(campaign, store)
    chosen, notes = [], []
    for row, planned in search.planned.items():
        unrecorded, doubtful = search.by_command(row)
        found = [
            runs
            for runs in (*search.known[row], *unrecorded)
            if search.may_use(row, runs[0].cell.program)
        ]
        best = max(found, key=search.rank, default=planned)
        chosen.append(best)
        if len(found) > 1:
            names = ", ".join(runs[0].cell.program.name for runs in found if runs is not best)
            notes.append(f"{row.label}: left out the runs of {names}")
        if doubtful:
            notes.append(f"{row.label}: left out {doubtful} runs whose builds cannot be told apart")
    return Recalled([run for turn in zip(*chosen, strict=True) for run in turn], notes)
