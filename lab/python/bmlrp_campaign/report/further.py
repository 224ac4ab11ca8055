"""The flows, series and delays of all runs, each as one table beside results.csv."""

import io
from collections.abc import Iterator
from pathlib import Path

from bmlrp_campaign import job

from . import tidy
from .summary import Summary


def _records(summary: Summary, name: str) -> Iterator[dict[str, str]]:
    """Read run by run, for all of them may not fit into memory."""
    for run, result in summary.results:
        if rows := summary.store.tables(run, result).get(name):
            known = tidy.identity(run) | tidy.swept(run.cell, rows[0].keys() - {"scenario"})
            yield from (known | row | known for row in rows)


def _is_foreign(path: Path) -> bool:
    """Such as a table of flows that the campaign reads, with `-o .`"""
    if not path.exists():
        return False
    with path.open("rb") as stream:
        return tidy.MARK.encode() not in stream.readline()


def write(summary: Summary, folder: Path) -> list[str]:
    """Writes each table that some run has, or removes a stale one. Returns notices."""
    notices = []
    for name in job.TABLES:
        path = folder / name
        columns = list(dict.fromkeys(c for record in _records(summary, name) for c in record))
        if _is_foreign(path):
            if columns:
                notices.append(f"{path} is not a campaign's, so it is kept; move it, or use -o")
        elif columns:
            with job.whole(path) as stream:
                text = io.TextIOWrapper(stream, "utf-8", newline="")
                tidy.write(text, columns, _records(summary, name))
                text.detach()
        else:
            path.unlink(missing_ok=True)
    return notices
