"""Writes replay.html, with the recordings, the scripts and Leaflet inside it."""

import gzip
import json
import zlib
from importlib.resources import files

import jinja2

from bmlrp_campaign.config import Campaign
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import Run, describe
from bmlrp_campaign.store import Result, Store

NAME = "replay.html"
FORMATS = (1, 2)


class Unplayable(Exception):
    """Why a row is left out."""


def _entry(run: Run, result: Result, store: Store) -> dict[str, object]:
    """One row, as `Entry` in run.js."""
    path = store.replay_path(run)
    if result.status == "failed":
        raise Unplayable("its run failed")
    if result.status != "ok" or not path.exists():
        raise Unplayable("its run was not recorded")
    try:
        recorded = json.loads(gzip.decompress(path.read_bytes()))
        version = recorded["format"]
    except (gzip.BadGzipFile, zlib.error, EOFError, ValueError, KeyError, TypeError):
        raise Unplayable(f"{path} is damaged; remove it to record the run again") from None
    if version not in FORMATS:
        raise Unplayable(f"{path} has format {version}, which needs a later release")
    # Format 1 does not say when the traffic ended.
    duration = float(result.values["duration"])
    return {"label": run.cell.row.label, "duration": duration, "run": recorded}


def render(title: str, where: str, entries: list[dict[str, object]]) -> bytes:
    own, leaflet = files(__package__), files("xstatic.pkg.leaflet") / "data"

    def source(name: str) -> str:
        folder = own if (own / name).is_file() else leaflet
        # A browser's tools would ask for the source map, which is not there.
        return (folder / name).read_text("utf-8").partition("//# sourceMappingURL")[0]

    templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = templates.from_string(source("page.html.jinja"))
    return page.render(title=title, where=where, entries=entries, source=source).encode()


def write(campaign: Campaign, results: list[tuple[Run, Result]], store: Store) -> list[str]:
    """Writes the page, or removes a stale one. Returns a notice for each row that it lacks."""
    entries, notices = [], []
    for run, result in results:
        if campaign.replay and campaign.replay.shows(run.cell.point, run.number):
            try:
                entries.append(_entry(run, result, store))
            except Unplayable as why:
                notices.append(f"the replay lacks {run.name}: {why}")
    if campaign.replay and entries:
        point = describe(campaign.replay.point)
        where = ", ".join(filter(None, [point, f"run {campaign.replay.run}"]))
        write_whole(store.output / NAME, render(campaign.title, where, entries))
    else:
        (store.output / NAME).unlink(missing_ok=True)
    return notices
