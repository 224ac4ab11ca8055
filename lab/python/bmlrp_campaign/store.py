"""The folder of results, a file a run, which `job` writes."""

import gzip
import json
import math
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from . import job
from .plan import Run


@dataclass(frozen=True)
class Result:
    status: str  # ok, failed or missing
    values: dict[str, str] = field(default_factory=dict)
    error: str = ""
    log: str = ""
    retry: bool = False
    tables: dict[str, dict[str, str]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    commit: str = ""
    machine: str = ""


@dataclass(frozen=True)
class Store:
    output: Path
    commit: str = ""  # if given, each new result notes it, and its machine

    @property
    def folder(self) -> Path:
        return self.output / "runs"

    def path(self, run: Run) -> Path:
        path = self.folder / f"{run.key}.json"
        if run.former and not path.exists() and self.path(run.former).exists():
            return self.path(run.former)
        return path

    def replay_path(self, run: Run) -> Path:
        return job.replay_path(self.path(run))

    def read(self, run: Run) -> Result:
        """A damaged file counts as missing, so its run is done again."""
        try:
            stored = json.loads(self.path(run).read_bytes())
            origin = {name: stored[name] for name in ("commit", "machine") if name in stored}
            if stored["format"] == job.FORMAT and stored["status"] == "ok":
                values = run.cell.engine.complete(dict(stored["values"]))
                tables, warnings = dict(stored.get("tables", {})), tuple(stored.get("warnings", ()))
                return Result("ok", values, tables=tables, warnings=warnings, **origin)
            if stored["format"] == job.FORMAT and stored["status"] == "failed":
                retry = stored["retry"] or run.timeout > stored.get("timeout", math.inf)
                return Result("failed", {}, stored["error"], stored["log"], retry, **origin)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            pass
        return Result("missing")

    def tables(self, run: Run, result: Result) -> dict[str, job.Rows]:
        """A run's further tables. Earlier releases kept only the columns that are plotted."""
        if result.status != "ok":
            return {}
        try:
            return dict(json.loads(gzip.decompress(job.tables_path(self.path(run)).read_bytes())))
        except (FileNotFoundError, gzip.BadGzipFile, zlib.error, EOFError, ValueError):
            return {
                name: [
                    dict(zip(columns, row, strict=True))
                    for row in zip(*(text.split(",") for text in columns.values()), strict=True)
                ]
                for name, columns in result.tables.items()
            }

    def unfinished(self, runs: list[Run], retry_failed: bool = False) -> list[Run]:
        """The runs still to do. Cells with the same settings share one."""
        pending: dict[str, Run] = {}
        for run in runs:
            result = self.read(run)
            if result.status == "ok":
                undone = run.records and not self.replay_path(run).exists()
            else:
                undone = result.status == "missing" or result.retry or retry_failed
            if undone and (run.records or run.key not in pending):
                pending[run.key] = run
        return list(pending.values())
