"""A campaign's results as means, and as differences paired by run number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from bmlrp_campaign.config import Campaign, Row
from bmlrp_campaign.engines import Script
from bmlrp_campaign.metrics import AIRTIME_PER_PACKET, BY_COLUMN, DELIVERY, THROUGHPUT, Metric, own
from bmlrp_campaign.plan import Cell, Point, Run
from bmlrp_campaign.store import Result, Store

from . import gaps, parameters
from .estimates import LEVEL, T_TEST, Estimate, corrected, estimate, p_text, telling_places

NO_VALUE = "\N{EN DASH}"
SIGNIFICANT = "*"
# The columns of BmlrpMetricsHelper that are no measures for a report.
NOT_MEASURES = {"format", "run", "seed", "nodes", "range", "warmup", "duration", "sent", "received"}
NOT_MEASURES |= {"ip_packets_per_node_s", "peak_memory_mb", "drain"}
# As many measures as one column of a paper has room for.
MAIN = (DELIVERY.column, "delay_p95_ms", "stretch", AIRTIME_PER_PACKET.column)


def number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value


def _metric(column: str) -> Metric:
    return BY_COLUMN.get(column) or own(column)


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
        metric = _metric(column)
        return estimate(list(self.samples(column).values()), metric.least, metric.most)

    def difference(self, baseline: "Group", column: str) -> Estimate | None:
        """Over the runs that both have: one run number is one world for every protocol."""
        ours, theirs = self.samples(column), baseline.samples(column)
        pairs = [(ours[run], theirs[run]) for run in ours if run in theirs]
        span = _metric(column).most - _metric(column).least
        sources = (value for pair in pairs for value in pair)
        return estimate([our - their for our, their in pairs], -span, span, sources)

    def why_none(self, column: str) -> str:
        return gaps.why(self.cell.row, self.results.values(), column)

    @property
    def is_tcp(self) -> bool:
        """TCP sends again what is lost, so its measure is what gets through."""
        return any(result.values.get("traffic") == "tcp" for result in self.results.values())


class Entry(str):
    """A table's text, with what only some formats have room for."""

    note: str  # its p-value, or why there is no value
    lead: int  # 1 if significantly ahead of the baseline, and -1 if behind

    def __new__(cls, text: str, note: str = "", lead: int = 0) -> Self:
        entry = super().__new__(cls, text)
        entry.note, entry.lead = note, lead
        return entry


@dataclass(frozen=True)
class Table:
    """Text that every output format lays out in its own way."""

    header: list[str]
    rows: list[list[str]]
    text_columns: int
    places: Sequence[str] = ()  # each row's point of the sweep, in words

    def turned(self, corner: str) -> "Table":
        """Its rows as columns, for a table with one column of names."""
        header, *rows = map(list, zip(self.header, *self.rows, strict=True))
        return Table([corner, *header[1:]], rows, 1)

    @property
    def has_leads(self) -> bool:
        return any(isinstance(entry, Entry) and entry.lead for row in self.rows for entry in row)


class _Column(NamedTuple):
    """One measure, by the identity of each group that has it."""

    means: dict[int, Estimate]
    differences: dict[int, Estimate]
    p_values: dict[int, float]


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
        self.others = [group for group in self.groups if group is not self.baseline(group)]
        self.points: dict[Point, list[Group]] = {}
        for group in self.groups:
            self.points.setdefault(group.cell.point, []).append(group)
        self._columns: dict[str, _Column] = {}
        self._places: dict[tuple[Point, str, bool], dict[int, int]] = {}
        self.metrics = [
            metric
            for metric in (*campaign.engine.metrics, *self._own_metrics())
            if any(group.samples(metric.column) for group in self.groups)
        ]

    @property
    def headline(self) -> list[Metric]:
        """A study's own and the main measures, with the next best for any that the runs lack."""
        done = [group for group in self.groups if group.count("ok")]
        success = {THROUGHPUT if group.is_tcp else DELIVERY for group in done}
        ranked = sorted(
            (m for m in self.metrics if m.plotted and (m in success or m is not DELIVERY)),
            key=lambda m: (
                m not in success,
                not m.of_a_study,
                m.column not in MAIN,
                not m.headline,
                not m.better,
            ),
        )
        return ranked[: len(MAIN) + (len(success) > 1)]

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

    def baseline(self, group: Group) -> Group:
        return self._baselines[group.cell.point]

    def _column(self, column: str) -> _Column:
        if column not in self._columns:
            means = {id(g): value for g in self.groups if (value := g.mean(column))}
            differences = {
                id(g): value
                for g in self.others
                if (value := g.difference(self.baseline(g), column))
            }
            self._columns[column] = _Column(means, differences, corrected(differences))
        return self._columns[column]

    def mean(self, group: Group, column: str) -> Estimate | None:
        return self._column(column).means.get(id(group))

    def difference(self, group: Group, column: str) -> Estimate | None:
        return self._column(column).differences.get(id(group))

    def p_value(self, group: Group, column: str) -> float | None:
        """Of its difference to the baseline, allowing for all comparisons of that measure."""
        return self._column(column).p_values.get(id(group))

    def comparisons(self, column: str) -> int:
        return len(self._column(column).p_values)

    def is_significant(self, group: Group, column: str) -> bool:
        p = self.p_value(group, column)
        return p is not None and p <= LEVEL

    def why_none(self, group: Group, column: str, paired: bool = False) -> str:
        """Why it has no mean, or no difference."""
        baseline = self.baseline(group)
        if not group.samples(column) or not paired:
            return "endless both ways" if group.samples(column) else group.why_none(column)
        if not baseline.samples(column):
            return f"baseline: {baseline.why_none(column)}"
        is_paired = group.samples(column).keys() & baseline.samples(column).keys()
        return "both endless" if is_paired else "no run in common"

    def _test(self, group: Group, column: str) -> str:
        value, p = self.difference(group, column), self.p_value(group, column)
        if value is None or p is None:
            return "no test" if len(self.campaign.runs) > 1 else ""
        if value.test == T_TEST:
            return p_text(p)
        return f"{p_text(p)}, {value.test}" if value.mean else "same in every run"

    def figure(self, group: Group, column: str, paired: bool = False) -> Entry:
        """A mean or a difference as every table shows it."""
        measure = self.difference if paired else self.mean
        value, point = measure(group, column), group.cell.point
        if value is None:
            return Entry(NO_VALUE, self.why_none(group, column, paired))
        if (point, column, paired) not in self._places:
            beside = {id(g): v for g in self.points[point] if (v := measure(g, column))}
            self._places[point, column, paired] = telling_places(beside)
        text = value.text(signed=paired, places=self._places[point, column, paired][id(group)])
        lead = 0
        if self.is_significant(group, column) and (difference := self.difference(group, column)):
            text += SIGNIFICANT
            lead = _metric(column).better * (1 if difference.mean > 0 else -1)
        fewer = f" (n={value.count})" if value.count != len(self._done(group, paired)) else ""
        return Entry(text + fewer, self._test(group, column) if paired else "", lead)

    def _done(self, group: Group, paired: bool) -> list[int]:
        sides = [group, self.baseline(group)] if paired else [group]
        return [
            run for run in group.results if all(side.results[run].status == "ok" for side in sides)
        ]

    def means(self, metrics: Sequence[Metric] | None = None) -> Table:
        return self._figures(self.groups, metrics, paired=False)

    def differences(self, metrics: Sequence[Metric] | None = None) -> Table:
        return self._figures(self.others, metrics, paired=True)

    def _figures(
        self, groups: list[Group], metrics: Sequence[Metric] | None, paired: bool
    ) -> Table:
        metrics, rows = self.metrics if metrics is None else metrics, []
        for group in groups:
            runs = str(len(self._done(group, paired)))
            if not paired:
                lacking = ((group.count(status), status) for status in ("failed", "missing"))
                runs += "".join(f", {count} {status}" for count, status in lacking if count)
            rows.append([runs, *(self.figure(group, metric.column, paired) for metric in metrics)])
        header = ["Pairs" if paired else "Runs", *(metric.title for metric in metrics)]
        return self.table(groups, header, rows)

    @property
    def labels(self) -> list[str]:
        return [row.label for row in self.campaign.rows]

    @property
    def swept(self) -> list[str]:
        """The titles of the swept parameters."""
        campaign = self.campaign
        return [parameters.title(campaign.engine, values) for values in campaign.sweep.values()]

    def place(self, point: Point) -> str:
        return parameters.place(self.campaign.engine, point)

    def table(
        self, groups: Sequence[Group], header: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> Table:
        """A row for each group, behind its point and label."""
        names = [*self.swept, "Protocol"]
        named = [
            [*(setting.value for setting in group.cell.point), group.cell.row.label, *row]
            for group, row in zip(groups, rows, strict=True)
        ]
        places = [self.place(group.cell.point) for group in groups] if self.swept else []
        return Table([*names, *header], named, len(names), places)
