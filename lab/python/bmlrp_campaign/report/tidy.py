"""The CSV files: results.csv with a row a run, and the numbers behind each plot and table."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TextIO

from bmlrp_campaign.config import with_linked
from bmlrp_campaign.metrics import Metric
from bmlrp_campaign.plan import Cell, Run
from bmlrp_campaign.store import Result

from .estimates import Estimate
from .summary import Group, Summary, Table, number
from .tallies import Amounts, Subject

FORMAT = 1
MARK = "campaign_format"

# How a spreadsheet tells a formula from text.
FORMULA = ("=", "+", "-", "@")

Record = Mapping[str, str | float | None]


def column(setting: str) -> str:
    """The program's own column for a parameter; an ns-3 attribute keeps its name."""
    if "::" in setting:
        return setting
    return re.sub(r"(?<=[a-z])(?=[A-Z])|-", "_", setting).lower()


def identity(run: Run) -> dict[str, str]:
    """The first columns of every table of runs."""
    row = run.cell.row
    return {MARK: str(FORMAT), "label": row.label, "protocol": row.protocol, "run": str(run.number)}


def _point(cell: Cell) -> dict[str, str]:
    """An attribute has the name that the sweep gives it, which is the same in all rows."""
    return {
        column(s.name) if s in cell.settings else s.name: s.value for s in with_linked(cell.point)
    }


def _apart(point: dict[str, str], taken: Collection[str]) -> dict[str, str]:
    return {f"swept_{n}" if n in taken or n == "label" else n: value for n, value in point.items()}


def _as_numbers(settings: dict[str, str]) -> dict[str, str]:
    return {name: {"true": "1", "false": "0"}.get(text, text) for name, text in settings.items()}


def swept(cell: Cell, taken: Collection[str]) -> dict[str, str]:
    """The cell's point as results.csv has it, but for columns whose names are `taken`."""
    return _apart(_as_numbers(_point(cell)), taken)


def _row(run: Run, result: Result) -> dict[str, str]:
    cell = run.cell
    row = identity(run) | {"status": result.status}
    row |= _as_numbers({column(s.name): s.value for s in cell.settings} | _point(cell))
    row = row | result.values | row
    row |= {f"{column(name)}_sha256": file.digest for name, file in cell.inputs.items()}
    return row | {"program_sha256": cell.program.digest, "error": result.error}


def _as_text(name: str, value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:.10g}"
    is_formula = value.startswith(FORMULA) and (
        name in ("label", "baseline") or number(value) is None
    )
    return f"'{value}" if is_formula else value


def write(stream: TextIO, names: Sequence[str], records: Iterable[Record]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_as_text(name, record.get(name)) for name in names] for record in records)


def sheet(records: Sequence[Record], last: Sequence[str] = ()) -> str:
    """Every column that any record has, with those of `last` at the end."""
    names = sorted(dict.fromkeys(n for record in records for n in record), key=last.__contains__)
    text = io.StringIO()
    write(text, names, records)
    return text.getvalue()


def render(summary: Summary) -> str:
    return sheet([_row(*done) for done in summary.results], last=("program_sha256", "error"))


def record(group: Group, values: Record) -> Record:
    """`values` behind the group's label and point, which are named as in results.csv."""
    return {"label": group.cell.row.label, **_apart(_point(group.cell), values), **values}


def _interval(name: str, value: Estimate | None) -> Record:
    low, high = value.interval if value and value.margin is not None else (None, None)
    return {name: value.mean if value else None, "low": low, "high": high}


def means(summary: Summary, groups: Iterable[Group], metrics: Sequence[Metric]) -> list[Record]:
    def values(group: Group, name: str) -> Record:
        value = summary.mean(group, name)
        return {
            "metric": name,
            "runs": value.count if value else 0,
            **_interval("mean", value),
            "p_corrected": summary.p_value(group, name),
            "note": "" if value else summary.why_none(group, name),
        }

    return [record(group, values(group, metric.column)) for group in groups for metric in metrics]


def differences(
    summary: Summary, groups: Iterable[Group], metrics: Sequence[Metric]
) -> list[Record]:
    def values(group: Group, name: str) -> Record:
        value = summary.difference(group, name)
        return {
            "baseline": summary.campaign.baseline,
            "metric": name,
            "pairs": value.count if value else 0,
            **_interval("difference", value),
            "test": value.test if value else "",
            "p": value.p_value if value else None,
            "p_corrected": summary.p_value(group, name),
            "note": "" if value else summary.why_none(group, name, paired=True),
        }

    others = (group for group in groups if group is not summary.baseline(group))
    return [record(group, values(group, metric.column)) for group in others for metric in metrics]


def amounts(
    subject: Subject, groups: Iterable[Group], kinds: Sequence[str], rows: Amounts
) -> list[Record]:
    """A group that has no such figures has no record."""
    return [
        record(group, {subject.kind: kind, subject.amount: row.get(kind, 0)})
        for group, row in zip(groups, rows, strict=True)
        if row is not None
        for kind in kinds
    ]


def words(table: Table) -> list[Record]:
    names = [title.lower() for title in table.header]
    return [dict(zip(names, row, strict=True)) for row in table.rows]
