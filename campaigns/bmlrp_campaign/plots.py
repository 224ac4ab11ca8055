"""A figure a measure: its means, and beside them the paired differences to the baseline."""

import io
import itertools
import math
import re
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .config import Setting
from .engines import Metric
from .summary import Estimate, Group, Summary, number

STYLE = {
    "text.parse_math": False,  # A label may hold $ signs.
    "font.size": 9,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.hashsalt": "bmlrp",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "grid.color": "0.92",
}
# Marker and dashes tell the rows apart; colour only helps.
MARKERS = "os^DvPX<>*h"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
COLOURS = ("#000000", "#0072b2", "#d55e00", "#007a5a", "#a8508a", "#9a6a00", "#555555")
SPREAD = 0.05  # of the x axis
AXIS_TITLES = {
    "maxSpeed": "Highest speed, m/s",
    "minSpeed": "Lowest speed, m/s",
    "pause": "Pause, s",
    "range": "Radio range, m",
    "nodes": "Nodes",
    "flows": "Flows",
    "packetRate": "Packets per flow and second",
    "packetSize": "Packet size, bytes",
}

Measure = Callable[[Group], Estimate | None]


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    pdf: bytes
    svg: bytes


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


def _axis(values: tuple[Setting, ...]) -> Axis:
    name = values[0].name
    ticks = [setting.value for setting in values]
    sized = [match for tick in ticks if (match := re.fullmatch(r"(.+)-(\d+)", tick))]
    if name == "scenario" and len(sized) == len(ticks) and len({m[1] for m in sized}) == 1:
        name, ticks = "nodes", [match[2] for match in sized]
    numbers = [value for tick in ticks if (value := number(tick)) is not None]
    numeric = len(numbers) == len(ticks)
    positions = numbers if numeric else list(map(float, range(len(ticks))))
    title = AXIS_TITLES.get(name, name.rpartition("::")[2])
    return Axis(title, dict(zip(values, positions, strict=True)), ticks, numeric)


def _look(index: int) -> dict[str, object]:
    colour = COLOURS[index % len(COLOURS)]
    return {
        "color": colour,
        "marker": MARKERS[index % len(MARKERS)],
        "markerfacecolor": "white" if index else colour,
        "markersize": 5,
        "linestyle": DASHES[index % len(DASHES)],
        "linewidth": 1.2,
        "elinewidth": 0.7,
        "capsize": 2,
    }


def _curves(axes: Axes, axis: Axis, rows: list[list[Group]], measure: Measure) -> None:
    for index, groups in enumerate(rows):
        ordered = sorted(groups, key=lambda group: axis.positions[group.cell.point[0]])
        values = [measure(group) for group in ordered]
        side = (index + 0.5) / len(rows) - 0.5
        axes.errorbar(
            [axis.beside(group.cell.point[0], side) for group in ordered],
            [value.mean if value else math.nan for value in values],
            [value.margin if value and value.margin else math.nan for value in values],
            **(_look(index) | ({} if axis.numeric else {"linestyle": "none"})),  # type: ignore[arg-type]
        )
    if axis.logarithmic:
        axes.set_xscale("log")
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    if len(axis.ticks) <= 10 or not axis.numeric:
        axes.set_xticks(list(axis.positions.values()), axis.ticks)
    elif axis.logarithmic:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_xlabel(axis.title)


def _dots(axes: Axes, rows: list[list[Group]], measure: Measure) -> None:
    for index, (group,) in enumerate(rows):
        if value := measure(group):
            axes.errorbar(value.mean, index, xerr=value.margin, **_look(index))  # type: ignore[arg-type]
    axes.set_yticks(range(len(rows)), [textwrap.fill(g.cell.row.label, 32) for (g,) in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=5)


def _scale(axes: Axes, values: list[Estimate]) -> None:
    """A logarithmic axis where one protocol's values would flatten all others."""
    means = [value.mean for value in values if math.isfinite(value.mean)]
    if means and min(means) > 0 and max(means) > 30 * min(means):
        axes.set_yscale("log")
        axes.set_ylim(bottom=min(means) / 2)
        axes.yaxis.set_major_locator(LogLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _bound(axes: Axes, metric: Metric, vertical: bool) -> None:
    """An interval from few runs can reach past what is possible; the axis does not follow it."""
    low, high = axes.get_ylim() if vertical else axes.get_xlim()
    high = min(high, 1.02) if metric.column == "delivery" else high
    (axes.set_ylim if vertical else axes.set_xlim)(max(low, -0.02 * high), high)


def _figure(summary: Summary, metric: Metric, groups: list[Group]) -> Figure:
    campaign = summary.campaign
    rows = [[group for group in groups if group.cell.row is row] for row in campaign.rows]
    panels: list[tuple[str, Measure]] = [(metric.title, lambda group: group.mean(metric.column))]
    if any(summary.difference(group, metric.column) for group in groups):
        title = textwrap.fill(f"Difference to {campaign.baseline}", 36)
        panels.append((title, lambda group: summary.difference(group, metric.column)))

    height = 2.8 + 0.07 * len(rows) if campaign.sweep else 0.8 + 0.3 * len(rows)
    figure = Figure(figsize=(7.2 if len(panels) > 1 else 4.5, height), layout="constrained")
    all_axes = figure.subplots(1, len(panels), squeeze=False, sharey=not campaign.sweep)[0]
    for axes, (title, measure) in zip(all_axes, panels, strict=True):
        if campaign.sweep:
            _curves(axes, _axis(next(iter(campaign.sweep.values()))), rows, measure)
            axes.set_ylabel(title)
        else:
            _dots(axes, rows, measure)
            axes.set_xlabel(title)
    _bound(all_axes[0], metric, vertical=bool(campaign.sweep))
    for axes in all_axes[1:]:
        (axes.axhline if campaign.sweep else axes.axvline)(0, color="black", linewidth=0.8)
    if campaign.sweep:
        _scale(
            all_axes[0],
            [value for group in groups if (value := group.mean(metric.column))],
        )
        labels = [textwrap.fill(row.label, 28) for row in campaign.rows]
        columns = min(len(labels), 5 if max(map(len, labels)) < 13 else 3)
        handles = all_axes[0].containers
        figure.legend(
            handles,
            labels,
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            handlelength=3.5,
        )
    return figure


def _saved(figure: Figure, kind: str, date_key: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=kind, metadata={date_key: None})
    figure.set_layout_engine("none")  # The layout is slow, and once is enough.
    return data.getvalue()


def draw(summary: Summary) -> Iterator[Plot]:
    """The first swept parameter is the x axis; each combination of the others has its own plots."""
    others = list(itertools.product(*list(summary.campaign.sweep.values())[1:]))
    for metric in summary.metrics:
        for index, rest in enumerate(others, 1):
            groups = [group for group in summary.groups if group.cell.point[1:] == rest]
            if not metric.plotted or not any(group.samples(metric.column) for group in groups):
                continue
            where = ", ".join(f"{setting.name} {setting.value}" for setting in rest)
            with mpl.rc_context(STYLE):  # type: ignore[arg-type]
                figure = _figure(summary, metric, groups)
                if where:
                    figure.supxlabel(where, fontsize=9)
                pdf, svg = (
                    _saved(figure, "pdf", "CreationDate"),
                    _saved(figure, "svg", "Date"),
                )
            name = f"{metric.column}-{index}" if where else metric.column
            yield Plot(name, f"{metric.title} ({where})" if where else metric.title, pdf, svg)
