"""The summary for the terminal, Markdown and LaTeX."""

import re
import textwrap

from pylatexenc.latexencode import unicode_to_latex
from tabulate import tabulate

from .summary import Summary, Table

HEADER_WIDTH = 10


def _alignment(table: Table) -> list[str]:
    return ["left" if i < table.text_columns else "right" for i in range(len(table.header))]


def _wrapped(title: str) -> list[str]:
    return textwrap.wrap(title, HEADER_WIDTH, break_long_words=False)


def plain(table: Table) -> str:
    header = ["\n".join(_wrapped(title)) for title in table.header]
    return tabulate(table.rows, header, disable_numparse=True, colalign=_alignment(table))


def overview(summary: Summary) -> str:
    """A few protocols as columns with every measure, or else the main measures as columns."""
    if summary.campaign.sweep or len(summary.groups) > 6:
        return plain(summary.means([metric for metric in summary.metrics if metric.headline]))
    means = summary.means()
    header, *rows = map(list, zip(means.header, *means.rows, strict=True))
    return plain(Table(["", *header[1:]], rows, 1))


def markdown(table: Table) -> str:
    rule = ["---" if side == "left" else "--:" for side in _alignment(table)]
    lines = [
        [re.sub(r"[\\|*`<\[]", r"\\\g<0>", cell) for cell in row]
        for row in (table.header, rule, *table.rows)
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _escaped(text: str) -> str:
    escaped: str = unicode_to_latex(text, unknown_char_policy="keep", unknown_char_warning=False)
    # Braces keep ligatures apart, and keep the line break above from reading [ or * as its own.
    escaped = re.sub(r"-(?=-)|[!?](?=`)|^(?=[\[*])", r"\g<0>{}", escaped)
    return escaped.replace("|", r"\textbar{}")


def latex(table: Table) -> str:
    """A tabular that needs no package."""

    def figure(text: str) -> str:
        return re.sub(r"^-", "$-$", text).replace(" ± ", r"\,$\pm$\,").replace("\N{EN DASH}", "--")

    sides = [side[0] for side in _alignment(table)]
    header = [
        rf"\shortstack[{side}]{{" + r"\\".join(map(_escaped, _wrapped(title))) + "}"
        for side, title in zip(sides, table.header, strict=True)
    ]
    split = table.text_columns
    rows = [[*map(_escaped, row[:split]), *map(figure, row[split:])] for row in table.rows]
    lines = [
        r"% Means with 95% intervals. For example: \resizebox{\linewidth}{!}{\input{summary}}",
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"\hline\noalign{\smallskip}",
        " & ".join(header) + r" \\",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\hline",
        r"\end{tabular}%",
    ]
    return "\n".join(lines) + "\n"
