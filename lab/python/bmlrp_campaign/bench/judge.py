"""Judges a target on the benchmark's results."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass

from bmlrp_campaign.report.summary import Group, Summary

BMLRP = "BMLRP"
HEADER = ["Measure", "Measured", "Runs", "Must", "Aim", "Note"]

Summaries = Mapping[str, Summary]


class Unmeasured(Exception):
    """Says why a figure is lacking."""


@dataclass(frozen=True)
class Figure:
    """One column of one row of a campaign, at one value of its sweep if it has one."""

    campaign: str
    column: str
    point: str = ""
    label: str = BMLRP

    def group(self, summaries: Summaries) -> Group:
        (group,) = (
            group
            for group in summaries[self.campaign].groups
            if group.cell.row.label == self.label
            and "".join(setting.value for setting in group.cell.point) == self.point
        )
        return group

    def samples(self, summaries: Summaries) -> dict[int, float]:
        """Leaving out a run that failed, or that has no value, would flatter the rest."""
        group = self.group(summaries)
        samples = group.samples(self.column)
        name = group.cell.name
        if failed := group.count("failed"):
            raise Unmeasured(f"{name}: {failed} of {len(group.results)} runs failed")
        if len(samples) < group.count("ok"):
            raise Unmeasured(f"{name}: a run has no {self.column}")
        return samples


@dataclass(frozen=True)
class Measured:
    value: float
    runs: int
    planned: int
    note: str = ""


@dataclass(frozen=True)
class Case:
    """A mean, or its ratio to the highest of some others, over the runs that all of them have."""

    figure: Figure
    bases: tuple[Figure, ...] = ()

    def measure(self, summaries: Summaries) -> Measured:
        samples = [figure.samples(summaries) for figure in (self.figure, *self.bases)]
        runs = set(samples[0]).intersection(*samples)
        if not runs:
            raise Unmeasured("")
        value, *bases = (statistics.fmean(values[run] for run in runs) for values in samples)
        if bases and not max(bases):
            raise Unmeasured("the figure to compare with is 0")
        title = summaries[self.figure.campaign].campaign.title
        return Measured(
            value / max(bases, default=1),
            len(runs),
            len(self.figure.group(summaries).results),
            f"{title}, {self.figure.point}",
        )


@dataclass(frozen=True)
class Target:
    name: str
    cases: list[Case]  # the worst counts
    must: float | None
    aim: float | None
    more_is_better: bool

    def measure(self, summaries: Summaries) -> Measured:
        cases = [case.measure(summaries) for case in self.cases]
        worst = (min if self.more_is_better else max)(cases, key=lambda case: case.value)
        differ = len({case.value for case in cases}) > 1
        runs = min(case.runs for case in cases)
        return Measured(worst.value, runs, worst.planned, worst.note if differ else "")

    def _verdict(self, limit: float | None, measured: Measured | None) -> str:
        if limit is None:
            return ""
        bound = f"{'≥' if self.more_is_better else '≤'} {limit:,g}"
        if measured is None:
            return bound
        if measured.runs < measured.planned:
            return f"{bound}, too few runs"
        held = measured.value >= limit if self.more_is_better else measured.value <= limit
        return f"{bound}, {'met' if held else 'MISSED'}"

    def _text(self, value: float) -> str:
        """With enough digits that a figure beside a limit never looks like the limit itself."""
        places = 0 if value >= 100 or not math.isfinite(value) else 4 if self.more_is_better else 2
        while round(value, places) in {self.must, self.aim} - {value}:
            places += 1
        return f"{value:,.{places}f}"

    def cells(self, measured: Measured | None, note: str = "") -> list[str]:
        verdicts = [self._verdict(limit, measured) for limit in (self.must, self.aim)]
        if measured is None:
            return [self.name, "not measured" if note else "not run", "", *verdicts, note]
        short = f" of {measured.planned}" if measured.runs < measured.planned else ""
        runs = f"{measured.runs}{short}"
        return [self.name, self._text(measured.value), runs, *verdicts, measured.note]

    def row(self, summaries: Summaries) -> list[str]:
        try:
            return self.cells(self.measure(summaries))
        except Unmeasured as reason:
            return self.cells(None, str(reason))
