"""Writes everything that a campaign leaves for its user."""

import base64
import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

import jinja2

from bmlrp_campaign.job import write_whole
from bmlrp_campaign.metrics import BY_COLUMN
from bmlrp_campaign.plan import describe
from bmlrp_campaign.replay import page as replay

from . import fairness, figures, further, gallery, latex, methods, sheets, tallies, tidy, verdicts
from .summary import NO_VALUE, Summary

# The files that a report may have written. One of an earlier sweep must not pass for one of this.
FIXED = ("delivery-airtime", "delay-distribution", "path-lengths", "losses", "airtime-kinds")
NAMES = "|".join([*BY_COLUMN, *FIXED, "(all-)?differences", "own-.*", "text-[0-9a-f]{10}"])
OURS = re.compile(rf"({NAMES})(-difference|-series)?(-\d+)?\.(pdf|tex|csv)")
MEDIA = {"pdf": "application/pdf", "tex": "application/x-tex", "csv": "text/csv"}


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
    return templates.get_template(template).render(values).encode()


def _exports(
    tables: Iterable[sheets.Sheet], plots: Iterable[figures.Plot], setter: latex.Typesetter
) -> Iterator[tuple[str, bytes]]:
    """Each file's path in the output folder, and its contents."""
    for sheet in tables:
        yield f"{sheet.path}.tex", sheet.tex.encode()
        yield f"{sheet.path}.csv", tidy.sheet(sheet.records).encode()
    for plot in plots:
        yield f"plots/{plot.name}.pdf", plot.pdf
        yield f"plots/{plot.name}.tex", setter.plot(plot).encode()
        yield f"plots/{plot.name}.csv", tidy.sheet(plot.records).encode()
    yield from setter.pictures.items()


def write(summary: Summary, folder: Path) -> list[str]:
    """Writes the files of docs/using/report.md, and returns what the user should know of them."""
    campaign = summary.campaign
    for part in ("plots", "tables"):
        (folder / part).mkdir(parents=True, exist_ok=True)
        for old in (folder / part).iterdir():
            if OURS.fullmatch(old.name):
                old.unlink()
    write_whole(folder / "results.csv", tidy.render(summary).encode())
    unwritten = further.write(summary, folder)

    counted = list(tallies.tables(summary))
    texts = summary.labels + [metric.title for metric in summary.metrics]
    texts += [describe(values) for values in campaign.sweep.values()]
    texts += [kind for tally in counted for kind in tally.kinds]
    with figures.styled(texts):
        drawn = gallery.draw(summary, counted)
    setter = latex.Typesetter()
    tables = {sheet.name: sheet for sheet in sheets.every(summary, counted, setter)}
    written = dict(_exports(tables.values(), drawn, setter))
    for name, data in written.items():
        write_whole(folder / name, data)
    unplayed = replay.write(campaign, summary.results, summary.store)

    unlike = fairness.differences(summary)
    page = _page(
        "report.html.jinja",
        campaign=campaign,
        summary=summary,
        plots=drawn,
        methods=methods,
        unlike=unlike,
        sentences=verdicts.sentences(summary),
        cautions=list(verdicts.cautions(summary)),
        sheets=tables,
        files=written,
        media=MEDIA,
        no_value=NO_VALUE,
        replay=(folder / replay.NAME).exists(),
    )
    write_whole(folder / "report.html", page)
    notices = [f"the rows were not treated alike: {text}" for text in unlike]
    return notices + unwritten + unplayed + figures.font_warnings(texts)
