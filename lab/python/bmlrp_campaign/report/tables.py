"""The summary for the terminal and Markdown."""

import re
import textwrap

from tabulate import tabulate

from .summary import Summary, Table

HEADER_WIDTH = 10


def alignment(table: Table) -> list[str]:
    return ["left" if i < table.text_columns else "right" for i in range(len(table.header))]


def wrapped(title: str) -> list[str]:
    return textwrap.wrap(title, HEADER_WIDTH, break_long_words=False)


def plain(table: Table) -> str:
    header = ["\n".join(wrapped(title)) for title in table.header]
    return tabulate(table.rows, header, disable_numparse=True, colalign=alignment(table))


def overview(summary: Summary) -> str:
    """A few protocols as columns with every measure, or else the main measures as columns."""
    if summary.campaign.sweep or len(summary.groups) > 6:
        is_study = any(metric.of_a_study for metric in summary.metrics)
        usual = [metric for metric in summary.metrics if metric.headline]
        return plain(summary.means(summary.headline if is_study else usual))
    return plain(summary.means().turned(""))


def markdown(table: Table) -> str:
    rule = ["---" if side == "left" else "--:" for side in alignment(table)]
    lines = [
        [re.sub(r"[\\|*`<\[]", r"\\\g<0>", cell) for cell in row]
        for row in (table.header, rule, *table.rows)
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
