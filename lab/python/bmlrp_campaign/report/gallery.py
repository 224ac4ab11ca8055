"""Draws all of a report's plots, and sorts them into its sections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from bmlrp_campaign.plan import Point

from . import bars, courses, plots, tallies
from .figures import Plot
from .summary import Group, Summary

MOST_POINTS = 12  # of a sweep, that get plots of their own


@dataclass
class Gallery:
    """The page shows the plots of the main metrics, and folds the further ones away."""

    means: list[Plot] = field(default_factory=list)
    further_means: list[Plot] = field(default_factory=list)
    differences: list[Plot] = field(default_factory=list)
    further_differences: list[Plot] = field(default_factory=list)
    bars: dict[str, list[Plot]] = field(default_factory=dict)  # by their table's name
    courses: dict[str, list[Plot]] = field(default_factory=dict)  # by the point, in words

    def __iter__(self) -> Iterator[Plot]:
        estimates = (self.means, self.further_means, self.differences, self.further_differences)
        for section in (*estimates, *self.bars.values(), *self.courses.values()):
            yield from section


def _at(summary: Summary, point: Point, index: int, plot: Plot) -> Plot:
    name, title = f"{plot.name}-{index}", f"{plot.title} ({summary.place(point)})"
    return replace(plot, name=name, title=title) if point else plot


def draw(summary: Summary, counted: Sequence[tallies.Tally]) -> Gallery:
    gallery = Gallery()
    main = {metric.file_name for metric in summary.headline}
    # The first swept parameter is the x axis, and each combination of the others has its plots.
    parts: dict[Point, list[Group]] = {}
    for group in summary.groups:
        parts.setdefault(group.cell.point[1:], []).append(group)
    for index, (point, groups) in enumerate(parts.items(), 1):
        for plot in plots.draw(summary, groups):
            if plot.name in {metric.file_name for metric in summary.metrics} | {plots.TRADE}:
                is_main = plot.name in main | {plots.TRADE}
                section = gallery.means if is_main else gallery.further_means
            else:
                is_main = plot.name.removesuffix("-difference") in main
                section = gallery.differences if is_main else gallery.further_differences
            section.append(_at(summary, point, index, plot))
    for index, (point, groups) in enumerate(list(summary.points.items())[:MOST_POINTS], 1):
        if drawn := [_at(summary, point, index, plot) for plot in courses.draw(summary, groups)]:
            gallery.courses[summary.place(point)] = drawn
    for tally in counted:
        if tally.subject is not tallies.LENGTHS:
            gallery.bars[tally.subject.name] = list(bars.draw(summary, tally))
    return gallery
