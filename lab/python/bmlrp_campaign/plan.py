"""Turns a campaign into its runs."""

import functools
import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from . import job, programs
from .attributes import Attributes, Witness
from .config import LIBRARY, Campaign, Row, Setting, refuse_repeats, with_linked
from .engines import ENGINES, Engine
from .programs import Contents, Program

Point = tuple[Setting, ...]
Locate = Callable[[str, Path | None], Program]
REPLAY_FLAG = "replayOutput"


def describe(point: Point, *before: str) -> str:
    """As "OLSR, pause 300", with "OLSR" before the point."""
    return ", ".join([*before, *(f"{setting.name} {setting.value}" for setting in point)])


@dataclass(frozen=True)
class Cell:
    """One row at one point of the sweep: the runs that are averaged."""

    engine: Engine
    program: Program
    row: Row
    point: Point
    settings: tuple[Setting, ...]
    inputs: dict[str, Contents]
    spared: tuple[Setting, ...] = ()  # swept attributes of other protocols, by their full names

    def arguments(self, settings: Iterable[Setting]) -> list[str]:
        return self.engine.arguments({setting.name: setting.argument for setting in settings})

    @property
    def name(self) -> str:
        return describe(self.point, self.row.label)


@dataclass(frozen=True)
class Run:
    cell: Cell
    number: int
    stored_as: str = ""  # the key of a result whose build is not known
    records: bool = False  # for the replay
    timeout: float = math.inf

    @functools.cached_property
    def key(self) -> str:
        """A hash of all that decides the result, and of no label or path."""
        if self.stored_as:
            return self.stored_as
        values = {setting.name: setting.value for setting in self.cell.settings}
        values |= {name: file.digest for name, file in self.cell.inputs.items()}
        identity = [
            job.FORMAT,
            self.cell.program.digest,
            sorted(values.items()),
            self.number,
        ]
        return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:24]

    @functools.cached_property
    def former(self) -> "Run | None":
        """The same run as earlier releases stored it: they gave every row the whole point."""
        cell = self.cell
        if self.stored_as or not cell.spared:
            return None
        return replace(self, cell=replace(cell, settings=(*cell.settings, *cell.spared), spared=()))

    @property
    def name(self) -> str:
        return f"{self.cell.name}, run {self.number}"

    @property
    def command(self) -> list[str]:
        cell = self.cell
        arguments = cell.arguments(cell.settings) + cell.engine.run_arguments(self.number)
        return [str(cell.program.path), *arguments]

    def _extras(self) -> list[str]:
        """The flags for further files, which change no result."""
        engine = self.cell.engine
        known = self.cell.program.flags(engine.help_arguments) if engine.extras else frozenset()
        files = {flag: file for flag, file in engine.extras.items() if flag in known}
        return (
            engine.arguments(files | ({REPLAY_FLAG: job.REPLAY} if self.records else {}))
            if known
            else []
        )

    def job(self) -> dict[str, Any]:
        """What `job.main` needs to do this run."""
        files = [*self.cell.program.files, *self.cell.inputs.values()]
        return {
            "command": [*self.command, *self._extras()],
            "replay": self.records,
            "timeout": self.timeout if math.isfinite(self.timeout) else None,
            "program_sha256": self.cell.program.digest,
            "library_path": self.cell.program.library_path,
            "writes": self.cell.engine.writes,
            "stamps": {str(file.path): file.stamp for file in files},
        }


def _with_libraries(program: Program, library: Path | None, protocol: str) -> Program:
    """The program as it runs a row: with the row's library, or the module that has its protocol."""
    if not program.files or not (library or "::" in protocol):
        return program
    if library:
        return program.loading([library] if library.exists() else [])
    answer = program.ask([f"--protocol={protocol}", "--PrintLibraries"])
    return program.loading(map(Path, answer.stdout.splitlines() if answer.returncode == 0 else []))


def _records(campaign: Campaign, cell: Cell, number: int) -> bool:
    if not campaign.replay or not campaign.replay.shows(cell.point, number):
        return False
    return REPLAY_FLAG in cell.program.flags(cell.engine.help_arguments)


def _programs(campaign: Campaign, locate: Locate) -> dict[Row, Program]:
    find = functools.cache(functools.partial(locate, campaign.engine.program))
    with_libraries = functools.cache(lambda given, *row: _with_libraries(find(given), *row))
    found = {}
    for row in campaign.rows:
        given = row.program or campaign.program
        library = {s.name: s.file for s in (*campaign.settings, *row.settings)}.get(LIBRARY)
        is_ours = campaign.engine is ENGINES["ns3"]
        found[row] = with_libraries(given, library, row.protocol) if is_ours else find(given)
    return found


def _cell(
    campaign: Campaign, program: Program, row: Row, point: Point, attributes: Attributes
) -> Cell:
    given = {setting: attributes.given(row, setting) for setting in with_linked(point)}
    swept = [setting for setting in given.values() if setting]
    # Only now is it known what a short name stands for.
    for fixed in (campaign.settings, row.settings):
        refuse_repeats([*fixed, *swept])
    by_name = {s.name: s for s in (*campaign.settings, *swept, *row.settings)}
    inputs = {
        name: programs.contents(setting.file)
        for name, setting in by_name.items()
        if setting.file and (name != LIBRARY or campaign.engine is not ENGINES["ns3"])
    }
    spared = tuple(setting for setting in given if not given[setting] and "::" in setting.name)
    return Cell(campaign.engine, program, row, point, (*by_name.values(),), inputs, spared)


def plan(
    campaign: Campaign, locate: Locate = programs.find, seen: Witness = lambda *_: False
) -> list[Run]:
    """Every run, the first of each cell before the second of any."""
    found = _programs(campaign, locate)
    attributes = Attributes(campaign, found, seen)
    cells = [
        _cell(campaign, program, row, point, attributes)
        for point in itertools.product(*campaign.sweep.values())
        for row, program in found.items()
    ]
    return [
        Run(cell, number, records=_records(campaign, cell, number), timeout=campaign.timeout)
        for number in campaign.runs
        for cell in cells
    ]
