"""Stacked bars: the losses by reason, and the airtime by kind of frame."""

import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bmlrp_campaign.metrics import AIRTIME

from . import figures, tallies, tidy
from .figures import Plot
from .summary import Group, Summary
from .tallies import Amounts, Tally

MOST_BARS = 36  # in one plot, which then fills a column of a page
MOST_PLOTS = 12
OTHER = "other"
# Neighbours differ in lightness and hatching, so that colour only helps.
FILLS = (
    ("#0072b2", ""),
    ("#f5c266", "////"),
    ("#d55e00", ""),
    ("#a9d8f5", "...."),
    ("#00694d", ""),
    ("#e6b3cf", "\\\\\\\\"),
    ("#f7f0a0", "xxxx"),
    ("#bbbbbb", ""),
)
# Protocols name their own frames, so only these classes compare. The first match counts.
FRAMES = {
    "data": r"data-[a-z]+",
    "data, sent again": r"data-[a-z]+-retry",
    "TCP acknowledgements": r"tcp-ack-.*",
    "MAC control": r"ack|rts|cts|block-ack.*|mac-control",
    "ARP": r"arp-.*",
    "routing, broadcast": r".*-broadcast(-retry)?",
    "routing, unicast": r".*-unicast(-retry)?",
    OTHER: r"(?s).*",
}


def frame_class(kind: str) -> str:
    return next(name for name, pattern in FRAMES.items() if re.fullmatch(pattern, kind))


def _merged(amounts: Amounts, part_of: Callable[[str], str]) -> Amounts:
    def merge(row: Mapping[str, float]) -> dict[str, float]:
        parts: dict[str, float] = defaultdict(float)
        for kind, amount in row.items():
            parts[part_of(kind)] += amount
        return parts

    return [None if row is None else merge(row) for row in amounts]


def _parts(tally: Tally) -> tuple[list[str], Amounts]:
    """What the bars are stacked of: no more parts than there are fills."""
    if tally.subject is tallies.AIRTIME_KINDS:
        return list(FRAMES), _merged(tally.amounts, frame_class)
    if len(tally.kinds) <= len(FILLS):
        return tally.kinds, tally.amounts
    named = [kind for kind in tally.kinds if kind != OTHER][: len(FILLS) - 1]
    return [*named, OTHER], _merged(tally.amounts, lambda kind: kind if kind in named else OTHER)


def _write(axes: Axes, text: str, x: float, y: float, **style: Any) -> None:
    axes.annotate(
        text, (x, y), xytext=(2, 0), textcoords="offset points", va="center", size=7, **style
    ).set_in_layout(False)


def _plot(
    summary: Summary, tally: Tally, parts: list[str], rows: Amounts, groups: list[Group], end: float
) -> Plot:
    subject, count = tally.subject, len(summary.labels)
    labels = [textwrap.fill(group.cell.row.label, 20) for group in groups]
    headings = [textwrap.fill(summary.place(group.cell.point), 38) for group in groups[::count]]
    # Each point of a sweep leaves lines free for its heading.
    free = max(len(heading.splitlines()) for heading in headings)
    lines = [index + free * (1 + index // count) for index in range(len(groups))]
    height = 0.05 + 0.12 * max(label.count("\n") + 1 for label in labels)
    figure, axes = figures.blank(0.6 + height * (lines[-1] + 1))
    for heading, line in zip(headings, lines[::count], strict=True):
        _write(axes, heading, 0, line - (free + 1) / 2, weight="bold")
    ends, keys = [0.0] * len(groups), {}
    for part, (colour, hatch) in zip(parts, FILLS, strict=False):
        style: dict[str, Any] = {
            "facecolor": colour,
            "hatch": hatch,
            "edgecolor": "0.15",
            "linewidth": 0.3,
        }
        if sized := {i: row[part] for i, row in enumerate(rows) if row and row.get(part)}:
            places, starts = [lines[i] for i in sized], [ends[i] for i in sized]
            axes.barh(places, list(sized.values()), 0.72, starts, **style)
            keys[part] = Patch(**style)
            ends = [end + sized.get(i, 0) for i, end in enumerate(ends)]
    for index, (group, row, line) in enumerate(zip(groups, rows, lines, strict=True)):
        total = group.why_none(subject.column) if row is None else tallies.digits(ends[index])
        _write(axes, total, ends[index], line, color="0.25")
    is_share = subject is tallies.LOSSES
    axes.set_yticks(lines, labels)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    axes.set(xlim=(0, 1.16 * end or 1), ylim=(lines[-1] + 0.6, -0.6))
    if is_share:
        axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(1.16 * end, 100)])
    axes.set_xlabel("Packets lost, % of those sent" if is_share else AIRTIME.title)
    if keys:
        figures.add_legend(figure, list(keys.values()), keys)
    records = tidy.amounts(subject, groups, list(keys), rows)
    return figures.finish(figure, subject.name, subject.title, records, subject.caption)


def draw(summary: Summary, tally: Tally) -> Iterator[Plot]:
    """A bar for each row at each point. The plots of a long sweep share their scale and fills."""
    parts, amounts = _parts(tally)
    longest = max(sum(row.values()) for row in amounts if row)
    rows, points = len(summary.labels), len(summary.points)
    plots = math.ceil(points / max(1, MOST_BARS // (rows + 1)))
    step = rows * math.ceil(points / plots)
    starts = range(0, len(amounts), step)
    for index, start in enumerate(starts[:MOST_PLOTS], 1):
        part = slice(start, start + step)
        plot = _plot(summary, tally, parts, amounts[part], summary.groups[part], longest)
        name, title = f"{plot.name}-{index}", f"{plot.title} ({index} of {len(starts)})"
        yield replace(plot, name=name, title=title) if starts[1:] else plot
