"""Turns a campaign into its runs."""

import functools
import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import job, programs
from .config import LIBRARY, Campaign, Row, Setting
from .engines import ENGINES, Engine
from .programs import Contents, Program

Point = tuple[Setting, ...]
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


def plan(
    campaign: Campaign, locate: Callable[[str, Path | None], Program] = programs.find
) -> list[Run]:
    """Every run, the first of each cell before the second of any."""
    find = functools.cache(functools.partial(locate, campaign.engine.program))
    with_libraries = functools.lru_cache(maxsize=None)(
        lambda given, *row: _with_libraries(find(given), *row)
    )
    cells = []
    for point in itertools.product(*campaign.sweep.values()):
        for row in campaign.rows:
            by_name = {s.name: s for s in (*campaign.settings, *point, *row.settings)}
            files = {s.name: s.file for s in by_name.values() if s.file}
            program = find(row.program or campaign.program)
            if campaign.engine is ENGINES["ns3"]:
                given = row.program or campaign.program
                program = with_libraries(given, files.pop(LIBRARY, None), row.protocol)
            inputs = {name: programs.contents(file) for name, file in files.items()}
            cells.append(Cell(campaign.engine, program, row, point, (*by_name.values(),), inputs))
    return [
        Run(cell, number, records=_records(campaign, cell, number), timeout=campaign.timeout)
        for number in campaign.runs
        for cell in cells
    ]
