"""Writes everything that a campaign leaves for its user."""

import base64
import re
import shlex
from pathlib import Path

import jinja2

from . import plots, tables, tidy
from .job import write_whole
from .summary import Summary, Table


def _setup(summary: Summary) -> Table:
    """Each row's own settings, and the build that ran it."""
    rows = []
    for row in summary.campaign.rows:
        settings = ", ".join(f"{setting.name}={setting.value}" for setting in row.settings)
        rows.append([row.label, settings, summary.versions(row), summary.build(row)])
    return Table(["Protocol", "Settings", "Versions", "Build"], rows, 4)


def _html(summary: Summary, figures: list[plots.Plot]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["shell"] = shlex.join
    return templates.get_template("report.html.jinja").render(
        campaign=summary.campaign, summary=summary, plots=figures, setup=_setup(summary)
    )


def write(summary: Summary, folder: Path) -> None:
    """Writes results.csv, summary.tex, plots/*.pdf and report.html."""
    (folder / "plots").mkdir(parents=True, exist_ok=True)
    write_whole(folder / "results.csv", tidy.render(summary).encode())
    shown = [metric for metric in summary.metrics if metric.plotted and metric.typeset]
    write_whole(folder / "summary.tex", tables.latex(summary.means(shown)).encode())

    # A plot of an earlier sweep must not pass for one of this.
    ours = "|".join(metric.column for metric in summary.campaign.engine.metrics)
    for old in (folder / "plots").glob("*.pdf"):
        if re.fullmatch(rf"({ours})(-\d+)?", old.stem):
            old.unlink()
    figures = list(plots.draw(summary))
    for plot in figures:
        write_whole(folder / "plots" / f"{plot.name}.pdf", plot.pdf)
    write_whole(folder / "report.html", _html(summary, figures).encode())
