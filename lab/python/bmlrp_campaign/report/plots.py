"""The plots of means: each measure, its differences, and delivery against airtime."""

import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from bmlrp_campaign.config import Setting
from bmlrp_campaign.engines import Engine
from bmlrp_campaign.metrics import AIRTIME_PER_PACKET, DELIVERY, THROUGHPUT, Metric

from . import figures, methods, parameters, tidy
from .estimates import Estimate
from .figures import Plot, look
from .summary import SIGNIFICANT, Group, Summary

TRADE = "delivery-airtime"
SPREAD = 0.05  # of the x axis
BARS: dict[str, Any] = {"elinewidth": 0.6, "capsize": 1.5}

Measure = Callable[[Group], Estimate | None]


@dataclass(frozen=True)
class Axis:
    """Where the values of the first swept parameter lie."""

    title: str
    positions: dict[Setting, float]
    ticks: list[str]
    numeric: bool

    @property
    def logarithmic(self) -> bool:
        low, high = min(self.positions.values()), max(self.positions.values())
        ordered = sorted(self.positions.values())
        return (
            self.numeric and low > 0 and high >= 8 * low and ordered[len(ordered) // 2] < high / 3
        )

    def beside(self, value: Setting, side: float) -> float:
        """A position a little off the value's own, so that intervals do not hide each other."""
        low, high = min(self.positions.values()), max(self.positions.values())
        if self.logarithmic:
            return self.positions[value] * math.pow(high / low, SPREAD * side)
        return self.positions[value] + side * (SPREAD * (high - low) if self.numeric else 0.6)


def _axis(engine: Engine, values: tuple[Setting, ...]) -> Axis:
    words, unit = parameters.named(engine, values)
    ticks = [setting.value for setting in values]
    sized = [match for tick in ticks if (match := re.fullmatch(r"(.+)-(\d+)", tick))]
    if words == "Scenario" and len(sized) == len(ticks) and len({m[1] for m in sized}) == 1:
        words, ticks = "Nodes", [match[2] for match in sized]
    measured = parameters.quantities(ticks)
    positions, written = measured or (list(map(float, range(len(ticks)))), "")
    if written:
        ticks = [f"{position:g}" for position in positions]
    title = ", ".join(filter(None, [words, written or unit]))
    return Axis(title, dict(zip(values, positions, strict=True)), ticks, bool(measured))


def _means(values: Sequence[Estimate | None]) -> list[float]:
    return [value.mean if value else math.nan for value in values]


def _errors(values: Sequence[Estimate | None]) -> list[list[float]]:
    """How far each interval reaches down, and how far up."""
    return [
        [
            abs(value.interval[end] - value.mean) if value and value.margin else math.nan
            for value in values
        ]
        for end in (0, 1)
    ]


def _mark(axes: Axes, x: float, y: float, colour: str) -> None:
    axes.annotate(SIGNIFICANT, (x, y), xytext=(2.5, -1), textcoords="offset points", color=colour)


def _curves(
    summary: Summary, rows: list[list[Group]], column: str, measure: Measure, title: str
) -> Figure:
    axis = _axis(summary.campaign.engine, next(iter(summary.campaign.sweep.values())))
    figure, axes = figures.blank(2.1)
    for index, groups in enumerate(rows):
        ordered = sorted(groups, key=lambda group: axis.positions[group.cell.point[0]])
        values = [measure(group) for group in ordered]
        places = [
            axis.beside(group.cell.point[0], (index + 0.5) / len(rows) - 0.5) for group in ordered
        ]
        style: dict[str, Any] = look(index, groups[0].cell.row) | (
            {} if axis.numeric else {"linestyle": "none"}
        )
        axes.errorbar(places, _means(values), _errors(values), **(style | BARS))
        for group, x, y in zip(ordered, places, _means(values), strict=True):
            if summary.is_significant(group, column):
                _mark(axes, x, y, style["color"])
    if axis.logarithmic:
        axes.set_xscale("log")
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    if len(axis.ticks) <= 10 or not axis.numeric:
        crowded = sum(map(len, axis.ticks)) > 36
        axes.set_xticks(
            list(axis.positions.values()),
            axis.ticks,
            rotation=30 * crowded,
            ha="right" if crowded else "center",
        )
    elif axis.logarithmic:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set(xlabel=axis.title, ylabel=textwrap.fill(title, 28))
    figures.add_legend(figure, axes.containers, summary.labels)
    return figure


def _dots(
    summary: Summary, rows: list[list[Group]], column: str, measure: Measure, title: str
) -> Figure:
    figure, axes = figures.blank(0.6 + 0.24 * len(rows))
    for index, (group,) in enumerate(rows):
        if value := measure(group):
            style: dict[str, Any] = look(index, group.cell.row)
            axes.errorbar([value.mean], [index], xerr=_errors([value]), **(style | BARS))
            if summary.is_significant(group, column):
                _mark(axes, value.mean, index, style["color"])
    axes.set_yticks(range(len(rows)), [textwrap.fill(g.cell.row.label, 20) for (g,) in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel(textwrap.fill(title, 36))
    return figure


def _measure(summary: Summary, rows: list[list[Group]], metric: Metric) -> Iterator[Plot]:
    column, swept = metric.column, bool(summary.campaign.sweep)
    draw = _curves if swept else _dots
    groups = [group for row in rows for group in row]
    name, side, caption = metric.file_name, "y" if swept else "x", methods.statistics(summary)
    figure = draw(summary, rows, column, lambda group: summary.mean(group, column), metric.title)
    figures.widen(figure.axes[0], side, _means([summary.mean(group, column) for group in groups]))
    figures.confine(figure.axes[0], side, metric)
    records = tidy.means(summary, groups, [metric])
    yield figures.finish(figure, name, metric.title, records, caption, table=name)
    if any(summary.difference(group, column) for group in groups):
        title = f"{metric.title}: difference to {summary.campaign.baseline}"
        figure = draw(summary, rows, column, lambda group: summary.difference(group, column), title)
        axes = figure.axes[0]
        (axes.axhline if swept else axes.axvline)(0, color="black", linewidth=0.6)
        name, records = f"{name}-difference", tidy.differences(summary, groups, [metric])
        yield figures.finish(figure, name, title, records, caption, table=name)


def _trade(summary: Summary, rows: list[list[Group]], success: Metric) -> Plot:
    """What each protocol delivers, and for how much of the channel. A line follows the sweep."""
    axis = [_axis(summary.campaign.engine, values) for values in summary.campaign.sweep.values()]
    if axis:
        rows = [sorted(row, key=lambda g: axis[0].positions[g.cell.point[0]]) for row in rows]
    pair = (AIRTIME_PER_PACKET, success)
    figure, axes = figures.blank(2.3)
    costs = []
    for index, groups in enumerate(rows):
        row = groups[0].cell.row
        x, y = ([summary.mean(group, metric.column) for group in groups] for metric in pair)
        style: dict[str, Any] = look(index, row) | (
            {} if len(groups) > 1 else {"linestyle": "none"}
        )
        axes.errorbar(_means(x), _means(y), _errors(y), _errors(x), **(style | BARS))
        costs += _means(x)
        if row.is_bound and len(groups) == 1 and x[0] and y[0]:
            axes.axvline(x[0].mean, color="0.45", linewidth=0.6, linestyle=":")
            axes.axhline(y[0].mean, color="0.45", linewidth=0.6, linestyle=":")
    axes.set(xlabel=AIRTIME_PER_PACKET.title, ylabel=success.title)
    axes.set_xlim(left=0)
    figures.widen(axes, "x", costs)
    figures.confine(axes, "y", success)
    figures.add_legend(figure, axes.containers, summary.labels)
    title = f"{success.title.partition(',')[0]} against airtime"
    records = tidy.means(summary, (group for row in rows for group in row), pair)
    caption = methods.statistics(summary, marks=False)
    return figures.finish(figure, TRADE, title, records, caption)


def draw(summary: Summary, groups: list[Group]) -> Iterator[Plot]:
    """`groups` differ in their rows and in the first swept parameter, which is the x axis."""
    rows = [[group for group in groups if group.cell.row is row] for row in summary.campaign.rows]
    measured = [m for m in summary.metrics if any(group.samples(m.column) for group in groups)]
    success = THROUGHPUT if any(group.is_tcp for group in groups) else DELIVERY
    if success in measured and AIRTIME_PER_PACKET in measured:
        yield _trade(summary, rows, success)
    for metric in sorted(measured, key=lambda metric: metric is not success):
        if metric.plotted:
            yield from _measure(summary, rows, metric)
