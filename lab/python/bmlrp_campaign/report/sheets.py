"""The report's tables, each as the page shows it, as LaTeX and as CSV."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from bmlrp_campaign.metrics import Metric

from . import methods, tidy
from .latex import Typesetter
from .summary import MAIN, Summary, Table
from .tallies import Tally

MOST_TURNED = 8  # rows, that a table of all metrics has as its columns


@dataclass(frozen=True)
class Sheet:
    name: str
    table: Table
    caption: str
    tex: str
    records: Sequence[tidy.Record]

    @property
    def path(self) -> str:
        """In the output folder, without the ending."""
        return self.name if self.name == "summary" else f"tables/{self.name}"


def _figures(summary: Summary, metrics: Sequence[Metric], paired: bool) -> Table:
    """Without the count of runs, if every row has them all."""
    table = summary.differences(metrics) if paired else summary.means(metrics)
    runs = table.text_columns
    if metrics and {row[runs] for row in table.rows} == {str(len(summary.campaign.runs))}:
        header, *rows = ([*row[:runs], *row[runs + 1 :]] for row in (table.header, *table.rows))
        return replace(table, header=header, rows=rows)
    return table


def _by_point(summary: Summary, metric: Metric, paired: bool) -> Table:
    """A row for each point of the sweep, and a column for each protocol."""
    labels = [name for name in summary.labels if not paired or name != summary.campaign.baseline]
    rows = [
        [
            *(setting.value for setting in point),
            *(
                summary.figure(g, metric.column, paired)
                for g in groups
                if g.cell.row.label in labels
            ),
        ]
        for point, groups in summary.points.items()
    ]
    return Table([*summary.swept, *labels], rows, len(summary.swept))


def _estimates(summary: Summary, setter: Typesetter, paired: bool) -> Iterator[Sheet]:
    """The means or the differences: of the main metrics, of all, and of each."""
    caption = methods.tests(summary) if paired else methods.statistics(summary)
    records = tidy.differences if paired else tidy.means

    def sheet(name: str, metrics: Sequence[Metric], table: Table, *parts: Table) -> Sheet:
        tex = setter.figures(parts or [table], caption)
        return Sheet(name, table, caption, tex, records(summary, summary.groups, metrics))

    main, metrics, swept = summary.headline, summary.metrics, bool(summary.campaign.sweep)
    yield sheet("differences" if paired else "summary", main, _figures(summary, main, paired))
    name, table = "all-differences" if paired else "all-means", _figures(summary, metrics, paired)
    if not swept and len(table.rows) <= MOST_TURNED:
        yield sheet(name, metrics, table.turned("Metric"))
    else:
        shares = (metrics[i : i + len(MAIN)] for i in range(0, len(metrics), len(MAIN)))
        yield sheet(name, metrics, table, *(_figures(summary, part, paired) for part in shares))
    for metric in metrics:
        alone = summary.differences if paired else summary.means
        table = _by_point(summary, metric, paired) if swept else alone([metric])
        yield sheet(metric.file_name + "-difference" * paired, [metric], table)


def every(summary: Summary, tallies: Iterable[Tally], setter: Typesetter) -> Iterator[Sheet]:
    yield from _estimates(summary, setter, paired=False)
    if summary.others:
        yield from _estimates(summary, setter, paired=True)
    for subject, kinds, amounts, table in tallies:
        tex = setter.figures([table], subject.caption)
        records = tidy.amounts(subject, summary.groups, kinds, amounts)
        yield Sheet(subject.name, table, subject.caption, tex, records)
    for name, table, caption in (
        ("setup", methods.setup(summary), "The set-up"),
        ("metrics", methods.definitions(summary), "The metrics"),
        ("builds", methods.builds(summary), "The builds"),
    ):
        yield Sheet(name, table, "", setter.prose(table, caption), tidy.words(table))
