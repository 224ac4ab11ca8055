"""Writes everything that a campaign leaves for its user."""

import base64
import gzip
import json
import re
import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import jinja2

from bmlrp_campaign.config import Setting
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.metrics import BY_COLUMN
from bmlrp_campaign.plan import describe

from . import courses, fairness, figures, latex, methods, plots, tallies, tidy
from .figures import Plot
from .summary import Group, Summary, Table

# The files that a report may have written. One of an earlier sweep must not pass for one of this.
FIXED = ("delivery-airtime", "delay-distribution", "path-lengths", "losses")
NAMES = "|".join([*BY_COLUMN, *FIXED, "own-.*", "text-[0-9a-f]{10}"])
OURS = re.compile(rf"({NAMES})(-difference|-series)?(-\d+)?\.(pdf|tex)")
MOST_POINTS = 12  # of a sweep, that get plots of their own


def _builds(summary: Summary) -> Table:
    """Each row's own settings, and the build that ran it."""
    rows = []
    for row in summary.campaign.rows:
        settings = ", ".join(f"{setting.name}={setting.value}" for setting in row.settings)
        rows.append([row.label, settings, summary.versions(row), summary.build(row)])
    return Table(["Protocol", "Settings", "Versions", "Build"], rows, 4)


def _page(template: str, **values: object) -> bytes:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["shell"] = shlex.join
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template(template).render(values).encode()


def _for_each(
    summary: Summary,
    skipped: int,
    draw: Callable[[Summary, list[Group]], Iterator[Plot]],
    most: int | None = None,
) -> Iterator[Plot]:
    """Plots for each combination of the swept parameters, but for the first `skipped`."""
    parts: dict[tuple[Setting, ...], list[Group]] = {}
    for group in summary.groups:
        parts.setdefault(group.cell.point[skipped:], []).append(group)
    for index, (point, groups) in enumerate(list(parts.items())[:most], 1):
        for plot in draw(summary, groups):
            name, title = f"{plot.name}-{index}", f"{plot.title} ({describe(point)})"
            yield replace(plot, name=name, title=title) if point else plot


def _replay(summary: Summary) -> bytes | None:
    campaign = summary.campaign
    if not campaign.replay:
        return None
    first = summary.results[: len(campaign.rows)]
    paths = {run.cell.row.label: summary.store.replay_path(run) for run, _ in first}
    runs = [
        {"label": label, "run": json.loads(gzip.decompress(path.read_bytes()))}
        for label, path in paths.items()
        if path.exists()
    ]
    if not runs:
        return None
    where = ", ".join(
        filter(None, [describe(summary.groups[0].cell.point), f"run {campaign.runs[0]}"])
    )
    return _page("replay.html.jinja", title=campaign.title, where=where, runs=runs)


def write(summary: Summary, folder: Path) -> list[str]:
    """Writes the files of docs/using/report.md, and returns what the user should know of them."""
    campaign = summary.campaign
    for part in ("plots", "tables"):
        (folder / part).mkdir(parents=True, exist_ok=True)
        for old in (folder / part).iterdir():
            if OURS.fullmatch(old.name):
                old.unlink()
    write_whole(folder / "results.csv", tidy.render(summary).encode())

    texts = [row.label for row in campaign.rows] + [metric.title for metric in summary.metrics]
    texts += [describe(values) for values in campaign.sweep.values()]
    with figures.styled(texts):
        drawn = [
            *_for_each(summary, 1, plots.draw),
            *_for_each(summary, 0, courses.draw, MOST_POINTS),
        ]
    for name, data in (*latex.files(summary), *((f"plots/{p.name}.pdf", p.pdf) for p in drawn)):
        write_whole(folder / name, data)
    replay = _replay(summary)
    if replay:
        write_whole(folder / "replay.html", replay)
    else:
        (folder / "replay.html").unlink(missing_ok=True)

    unlike = fairness.differences(summary)
    page = _page(
        "report.html.jinja",
        campaign=campaign,
        summary=summary,
        plots=drawn,
        methods=methods,
        unlike=unlike,
        tallies=tallies.tables(summary),
        builds=_builds(summary),
        replay=bool(replay),
    )
    write_whole(folder / "report.html", page)
    notices = [f"the rows were not treated alike: {text}" for text in unlike]
    return notices + figures.font_warnings(texts)
