"""The plots of what lies behind a mean: the spread of delay and hops, and the course of a run."""

import math
import statistics
from collections.abc import Iterator
from itertools import accumulate

from matplotlib.ticker import MaxNLocator

from bmlrp_campaign import job
from bmlrp_campaign.metrics import AIRTIME, DELIVERY, THROUGHPUT, Metric

from . import figures, tallies, tidy
from .figures import Plot, look
from .summary import Group, Summary, number

MOST_POINTS = 100
SHARE = Metric("share", "Share of delivered packets", "", most=1)
CAPTION = "Every run weighs the same."

Curve = tuple[list[float], list[float]]


def _columns(group: Group, table: str, *names: str) -> Iterator[list[tuple[float, ...]]]:
    """Each run's rows of a further table, without those that lack a value."""
    for result in group.results.values():
        if stored := result.tables.get(table):
            rows = zip(*(map(number, stored[name].split(",")) for name in names), strict=True)
            yield [tuple(v for v in row if v is not None) for row in rows if None not in row]


def distribution(group: Group) -> Curve:
    """Delays, and the share of the packets that arrived within each. Every run weighs the same."""
    runs = [run for run in _columns(group, job.DELAYS, "delay_ms", "percent") if run]
    steps = sorted(
        (delay, (percent - before) / 100 / len(runs))
        for run in runs
        for (delay, percent), before in zip(run, (0, *(row[1] for row in run)), strict=False)
    )
    return [delay for delay, _ in steps], list(accumulate(step for _, step in steps))


def course(group: Group, column: str) -> Curve:
    """Times, and the mean over the runs at each. A long series is averaged over wider intervals."""
    rows = [row for run in _columns(group, job.SERIES, "start_s", "end_s", column) for row in run]
    if not rows:
        return [], []
    interval = max(end - start for start, end, _ in rows)
    width = interval * math.ceil(max(end for _, end, _ in rows) / interval / MOST_POINTS)
    bins: dict[int, list[tuple[float, float]]] = {}
    for start, end, value in sorted(rows):
        bins.setdefault(int((start + end) / 2 / width), []).append(((start + end) / 2, value))
    return (
        [statistics.fmean(time for time, _ in values) for values in bins.values()],
        [statistics.fmean(value for _, value in values) for values in bins.values()],
    )


def _records(groups: list[Group], curves: list[Curve], *names: str) -> list[tidy.Record]:
    return [
        tidy.record(group, dict(zip(names, point, strict=True)))
        for group, curve in zip(groups, curves, strict=True)
        for point in zip(*curve, strict=True)
    ]


def _plot(
    summary: Summary, groups: list[Group], curves: list[Curve], metric: Metric | None
) -> Plot:
    figure, axes = figures.blank(2.1)
    rows = summary.campaign.rows
    for index, (row, (x, y)) in enumerate(zip(rows, curves, strict=True)):
        axes.plot(
            x,
            y,
            markevery=(0.03 * index, 0.2),
            drawstyle="default" if metric else "steps-post",
            **look(index, row),
        )
    figures.add_legend(figure, axes.lines, summary.labels)
    axes.set_ylim(bottom=0)
    figures.confine(axes, "y", metric or SHARE)
    if metric:
        axes.set(xlabel="Time, s", ylabel=metric.title)
        name, title = f"{metric.column}-series", f"{metric.title}, over time"
        records = _records(groups, curves, "time_s", metric.column)
        return figures.finish(figure, name, title, records, CAPTION)
    axes.set(xlabel="Delay, ms", ylabel=SHARE.title)
    figures.widen(axes, "x", (delay for delays, _ in curves for delay in delays))
    records = _records(groups, curves, "delay_ms", "share_within")
    return figures.finish(
        figure, "delay-distribution", "Distribution of the delay", records, CAPTION
    )


def _histogram(summary: Summary, groups: list[Group], shares: list[dict[int, float]]) -> Plot:
    figure, axes = figures.blank(2.1)
    rows = summary.campaign.rows
    hops = range(1, max(max(row, default=1) for row in shares) + 1)
    for index, (row, share) in enumerate(zip(rows, shares, strict=True)):
        heights = [share.get(count, 0) if share else math.nan for count in hops]
        axes.plot(hops, heights, markevery=math.ceil(len(hops) / 20), **look(index, row))
    figures.add_legend(figure, axes.lines, summary.labels)
    axes.set(xlabel="Hops", ylabel=SHARE.title)
    axes.set_ylim(bottom=0)
    figures.confine(axes, "y", SHARE, whole=False)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    records = [
        tidy.record(group, {"hops": count, "share": share.get(count, 0)})
        for group, share in zip(groups, shares, strict=True)
        if share
        for count in hops
    ]
    name, title = tallies.LENGTHS.name, tallies.LENGTHS.title
    return figures.finish(figure, name, title, records, CAPTION)


def draw(summary: Summary, groups: list[Group]) -> Iterator[Plot]:
    """`groups` are the rows at one point of the sweep."""
    delays = [distribution(group) for group in groups]
    if any(x for x, _ in delays):
        yield _plot(summary, groups, delays, None)
    if any(lengths := [tallies.path_lengths(group) for group in groups]):
        yield _histogram(summary, groups, lengths)
    for metric in (THROUGHPUT if any(group.is_tcp for group in groups) else DELIVERY, AIRTIME):
        curves = [course(group, metric.column) for group in groups]
        if any(x for x, _ in curves):
            yield _plot(summary, groups, curves, metric)
