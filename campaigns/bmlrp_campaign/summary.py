"""Means with 95% intervals, and differences paired by run number."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .config import Campaign, Row
from .engines import Metric
from .plan import Cell, Run
from .store import Result, Store

NO_VALUE = "\N{EN DASH}"


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float | None  # half of the interval; one run has none
    count: int

    def text(self, signed: bool = False, interval: bool = True) -> str:
        """Three significant digits, and a fourth where that tells 0.9996 from 1."""
        margin = self.margin if interval else None
        size = max(abs(self.mean), margin or 0)
        places = 3 if size < 2 else 2 if size < 10 else 1 if size < 100 else 0
        places += 0.999 < abs(self.mean) < 1
        mean = f"{self.mean:{'+' if signed else ''}z.{places}f}"
        return mean if margin is None else f"{mean} ± {margin:.{places}f}"


def estimate(samples: Sequence[float]) -> Estimate | None:
    """The mean, with Student's 95% interval."""
    count = len(samples)
    if count < 2:
        return Estimate(samples[0], None, 1) if samples else None
    if not all(map(math.isfinite, samples)):
        return Estimate(sum(samples), None, count)  # As for a cold start that never ends.
    from scipy.special import stdtrit  # Slow to load, and a single run needs none.

    margin = float(stdtrit(count - 1, 0.975)) * statistics.stdev(samples) / math.sqrt(count)
    return Estimate(statistics.fmean(samples), margin, count)


def number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value


@dataclass(frozen=True)
class Group:
    """The results of one cell, by run number."""

    cell: Cell
    results: dict[int, Result]

    def count(self, status: str) -> int:
        return sum(result.status == status for result in self.results.values())

    def samples(self, column: str) -> dict[int, float]:
        values = {run: number(r.values.get(column, "")) for run, r in self.results.items()}
        return {run: value for run, value in values.items() if value is not None}

    def mean(self, column: str) -> Estimate | None:
        return estimate(list(self.samples(column).values()))

    def difference(self, baseline: "Group", column: str) -> Estimate | None:
        """Over the runs that both have: one run number is one world for every protocol."""
        ours, theirs = self.samples(column), baseline.samples(column)
        return estimate([ours[run] - theirs[run] for run in ours if run in theirs])


@dataclass(frozen=True)
class Table:
    """Text that every output format lays out in its own way."""

    header: list[str]
    rows: list[list[str]]
    text_columns: int


class Summary:
    """A campaign with whatever results the store has for it."""

    def __init__(self, campaign: Campaign, runs: list[Run], store: Store) -> None:
        self.campaign = campaign
        self.results = [(run, store.read(run)) for run in runs]
        groups: dict[int, Group] = {}
        for run, result in self.results:
            groups.setdefault(id(run.cell), Group(run.cell, {})).results[run.number] = result
        self.groups = list(groups.values())
        self._baselines = {
            group.cell.point: group
            for group in self.groups
            if group.cell.row.label == campaign.baseline
        }
        self.metrics = [
            metric
            for metric in campaign.engine.metrics
            if any(group.samples(metric.column) for group in self.groups)
        ]

    def count(self, status: str) -> int:
        return sum(group.count(status) for group in self.groups)

    def _results(self, row: Row) -> list[tuple[Run, Result]]:
        return [
            (run, r) for run, r in self.results if run.cell.row is row and r.status != "missing"
        ]

    def build(self, row: Row) -> str:
        """The build that made the row's results; empty if it has none."""
        return next((run.cell.program.name for run, _ in self._results(row)), "")

    def versions(self, row: Row) -> str:
        versions = {
            f"{name.replace('_', ' ')} {value}"
            for _, result in self._results(row)
            for name, value in result.values.items()
            if name.endswith("version")
        }
        return ", ".join(sorted(versions))

    def builds(self) -> dict[str, list[str]]:
        """Each build that made results, with the labels of its rows."""
        labels: dict[str, list[str]] = {}
        for row in self.campaign.rows:
            if build := self.build(row):
                labels.setdefault(build, []).append(row.label)
        return labels

    def difference(self, group: Group, column: str) -> Estimate | None:
        baseline = self._baselines[group.cell.point]
        return None if group is baseline else group.difference(baseline, column)

    def means(self, metrics: Sequence[Metric] | None = None) -> Table:
        return self._table(self.groups, self.metrics if metrics is None else metrics, paired=False)

    def differences(self) -> Table:
        others = [group for group in self.groups if group.cell.row.label != self.campaign.baseline]
        return self._table(others, self.metrics, paired=True)

    def _table(self, groups: list[Group], metrics: Sequence[Metric], paired: bool) -> Table:
        names = [
            *(name.rpartition("::")[2] for name in self.campaign.sweep),
            "Protocol",
        ]
        rows = []
        for group in groups:
            done = {run for run, result in group.results.items() if result.status == "ok"}
            if paired:
                baseline = self._baselines[group.cell.point].results
                done = {run for run in done if baseline[run].status == "ok"}
            runs = str(len(done))
            if not paired:
                lacking = ((group.count(status), status) for status in ("failed", "missing"))
                runs += "".join(f", {count} {status}" for count, status in lacking if count)
            row = [
                *(setting.value for setting in group.cell.point),
                group.cell.row.label,
                runs,
            ]
            for metric in metrics:
                value = (
                    self.difference(group, metric.column) if paired else group.mean(metric.column)
                )
                fewer = f" (n={value.count})" if value and value.count != len(done) else ""
                row.append(value.text(signed=paired) + fewer if value else NO_VALUE)
            rows.append(row)
        header = [
            *names,
            "Pairs" if paired else "Runs",
            *(metric.title for metric in metrics),
        ]
        return Table(header, rows, len(names))
