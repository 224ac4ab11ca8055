"""A campaign's results as means, and as differences paired by run number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bmlrp_campaign.config import Campaign, Row
from bmlrp_campaign.engines import Script
from bmlrp_campaign.metrics import BY_COLUMN, Metric, own
from bmlrp_campaign.plan import Cell, Run
from bmlrp_campaign.store import Result, Store

from .estimates import Estimate, estimate, significant

NO_VALUE = "\N{EN DASH}"
SIGNIFICANT = "*"
# The columns of BmlrpMetricsHelper that are no measures for a report.
NOT_MEASURES = {"format", "run", "seed", "nodes", "range", "warmup", "duration", "sent", "received"}
NOT_MEASURES |= {"ip_packets_per_node_s", "peak_memory_mb", "drain"}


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
        metric = BY_COLUMN.get(column) or own(column)
        return estimate(list(self.samples(column).values()), metric.least, metric.most)

    def difference(self, baseline: "Group", column: str) -> Estimate | None:
        """Over the runs that both have: one run number is one world for every protocol."""
        ours, theirs = self.samples(column), baseline.samples(column)
        metric = BY_COLUMN.get(column) or own(column)
        span = metric.most - metric.least
        return estimate([ours[run] - theirs[run] for run in ours if run in theirs], -span, span)


@dataclass(frozen=True)
class Table:
    """Text that every output format lays out in its own way."""

    header: list[str]
    rows: list[list[str]]
    text_columns: int


class Summary:
    """A campaign with whatever results the store has for it."""

    def __init__(self, campaign: Campaign, runs: list[Run], store: Store) -> None:
        self.campaign, self.store = campaign, store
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
        self._significant: dict[str, set[int]] = {}
        self.metrics = [
            metric
            for metric in (*campaign.engine.metrics, *self._own_metrics())
            if any(group.samples(metric.column) for group in self.groups)
        ]

    def _own_metrics(self) -> list[Metric]:
        """What a user's script writes beyond our measures and its own settings."""
        if not isinstance(self.campaign.engine, Script):
            return []
        known = NOT_MEASURES | {metric.column for metric in self.campaign.engine.metrics}
        known |= {setting.name for group in self.groups for setting in group.cell.settings}
        columns = dict.fromkeys(column for _, result in self.results for column in result.values)
        return [own(column) for column in columns if column not in known]

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for _, result in self.results for text in result.warnings))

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

    def is_significant(self, group: Group, column: str) -> bool:
        """Whether it differs from the baseline, allowing for all comparisons of that measure."""
        if column not in self._significant:
            differences = {
                id(g): value for g in self.groups if (value := self.difference(g, column))
            }
            self._significant[column] = significant(differences)
        return id(group) in self._significant[column]

    def figure(self, group: Group, column: str, paired: bool = False) -> str:
        """A mean or a difference as every table shows it."""
        value = self.difference(group, column) if paired else group.mean(column)
        if value is None:
            return NO_VALUE
        mark = SIGNIFICANT if self.is_significant(group, column) else ""
        fewer = f" (n={value.count})" if value.count != len(self._done(group, paired)) else ""
        return value.text(signed=paired) + mark + fewer

    def _done(self, group: Group, paired: bool) -> list[int]:
        sides = [group, self._baselines[group.cell.point]] if paired else [group]
        return [
            run for run in group.results if all(side.results[run].status == "ok" for side in sides)
        ]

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
            runs = str(len(self._done(group, paired)))
            if not paired:
                lacking = ((group.count(status), status) for status in ("failed", "missing"))
                runs += "".join(f", {count} {status}" for count, status in lacking if count)
            row = [
                *(setting.value for setting in group.cell.point),
                group.cell.row.label,
                runs,
            ]
            rows.append(row + [self.figure(group, metric.column, paired) for metric in metrics])
        header = [
            *names,
            "Pairs" if paired else "Runs",
            *(metric.title for metric in metrics),
        ]
        return Table(header, rows, len(names))
