"""The runs behind the pages, as a CSV for each campaign. Another machine can go on from them."""

import csv
import dataclasses
import io
import json
from pathlib import Path

from bmlrp_campaign import job
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.plan import Run
from bmlrp_campaign.store import Store
from bmlrp_campaign.summary import Summary

from . import share
from .origin import Build, Builds

FOLDER = "docs/runs"
# Our columns begin with this. The others are what the program wrote.
OURS = "bench_"
ROW, KEY, PROFILE = f"{OURS}row", f"{OURS}key", f"{OURS}profile"
BUILD = {f"{OURS}{field.name}": field.name for field in dataclasses.fields(Build)}


def _path(root: Path, name: str) -> Path:
    return root / FOLDER / f"{name}.csv"


def write(root: Path, name: str, summary: Summary, build: Build) -> None:
    """Replaces the campaign's record with its successful runs."""
    rows = []
    for run, result in summary.results:
        if result.status == "ok":
            row = {ROW: run.name, **result.values, KEY: run.key}
            if (profile := share.path(run, summary.store)).exists():
                row[PROFILE] = profile.read_text(encoding="utf-8")
            rows.append(row | {column: getattr(build, field) for column, field in BUILD.items()})
    path = _path(root, name)
    if not rows:
        path.unlink(missing_ok=True)
        return
    text = io.StringIO()
    columns = dict.fromkeys(column for row in rows for column in row)
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    job.write_whole(path, text.getvalue().encode())


def _whole(row: dict[str, str]) -> bool:
    """csv marks a surplus cell with the key None, and a lacking one with that value."""
    filled = None not in (*row, *row.values()) and all(map(row.get, (KEY, *BUILD)))
    return filled and row[f"{OURS}digest"].isalnum()  # It names a file.


def _read(path: Path) -> dict[str, dict[str, str]]:
    """The rows by their runs' keys."""
    damaged = CampaignError(f"{path} is not as the benchmark wrote it; restore it with git")
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            rows = list(csv.DictReader(stream, strict=True))
    except (UnicodeError, csv.Error):
        raise damaged from None
    if not rows or not all(map(_whole, rows)):
        raise damaged
    return {row[KEY]: row for row in rows}


def _restore(row: dict[str, str], run: Run, store: Store) -> None:
    values = {column: value for column, value in row.items() if not column.startswith(OURS)}
    result = {"format": job.FORMAT, "status": "ok", "values": values}
    store.folder.mkdir(parents=True, exist_ok=True)
    if row.get(PROFILE):
        job.write_whole(share.path(run, store), row[PROFILE].encode())
    job.write_whole(store.path(run), json.dumps(result).encode())


def adopt(
    root: Path, name: str, campaign: Campaign, builds: Builds, store: Store, timed: tuple[str, ...]
) -> int:
    """Stores the recorded runs that `store` lacks, and counts them.

    They then count by the same rules as runs that were made here.
    """
    if not _path(root, name).exists():
        return 0
    rows = _read(_path(root, name))
    first = next(iter(rows.values()))
    recorded = Build(**{field: first[column] for column, field in BUILD.items()})
    adopted = builds.adopt(recorded)
    count = 0
    for there, here in zip(
        recorded.runs(campaign, timed), adopted.runs(campaign, timed), strict=True
    ):
        if there.key in rows and store.read(here).status == "missing":
            _restore(rows[there.key], here, store)
            count += 1
    return count
