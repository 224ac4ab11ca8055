"""Turns a campaign into its runs."""

import functools
import hashlib
import itertools
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import job, programs
from .config import Campaign, Row, Setting
from .engines import Engine
from .programs import Contents, Program

Point = tuple[Setting, ...]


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
        return ", ".join([self.row.label, *(f"{s.name} {s.value}" for s in self.point)])


@dataclass(frozen=True)
class Run:
    cell: Cell
    number: int
    stored_as: str = ""  # the key of a result whose build is not known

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

    def job(self) -> dict[str, Any]:
        """What `job.main` needs to do this run."""
        files = [*self.cell.program.files, *self.cell.inputs.values()]
        return {
            "command": self.command,
            "program_sha256": self.cell.program.digest,
            "library_path": self.cell.program.library_path,
            "writes": self.cell.engine.writes,
            "stamps": {str(file.path): file.stamp for file in files},
        }


def plan(
    campaign: Campaign, locate: Callable[[str, Path | None], Program] = programs.find
) -> list[Run]:
    """Every run, the first of each cell before the second of any."""
    find = functools.cache(functools.partial(locate, campaign.engine.program))
    cells = []
    for point in itertools.product(*campaign.sweep.values()):
        for row in campaign.rows:
            by_name = {s.name: s for s in (*campaign.settings, *point, *row.settings)}
            inputs = {s.name: programs.contents(s.file) for s in by_name.values() if s.file}
            program = find(row.program or campaign.program)
            cells.append(Cell(campaign.engine, program, row, point, (*by_name.values(),), inputs))
    return [Run(cell, number) for number in campaign.runs for cell in cells]
