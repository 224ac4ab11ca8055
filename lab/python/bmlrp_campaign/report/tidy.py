"""results.csv: a row a run."""

import csv
import io
import re

from bmlrp_campaign.plan import Run
from bmlrp_campaign.store import Result

from .summary import Summary, number

FORMAT = 1

# How a spreadsheet tells a formula from text.
FORMULA = ("=", "+", "-", "@")


def column(setting: str) -> str:
    """The program's own column for a parameter; an ns-3 attribute keeps its name."""
    if "::" in setting:
        return setting
    return re.sub(r"(?<=[a-z])(?=[A-Z])|-", "_", setting).lower()


def _row(run: Run, result: Result) -> dict[str, str]:
    cell = run.cell
    row = {
        "campaign_format": str(FORMAT),
        "label": cell.row.label,
        "protocol": cell.row.protocol,
        "run": str(run.number),
        "status": result.status,
    }
    row |= {
        column(s.name): {"true": "1", "false": "0"}.get(s.value, s.value) for s in cell.settings
    }
    row = row | result.values | row
    row |= {f"{column(name)}_sha256": file.digest for name, file in cell.inputs.items()}
    return row | {"program_sha256": cell.program.digest, "error": result.error}


def _as_text(name: str, value: str) -> str:
    is_formula = value.startswith(FORMULA) and (name == "label" or number(value) is None)
    return f"'{value}" if is_formula else value


def render(summary: Summary) -> str:
    rows = [_row(run, result) for run, result in summary.results]
    names = dict.fromkeys(name for row in rows for name in row)
    text = io.StringIO()
    last = ("program_sha256", "error")
    writer = csv.DictWriter(text, sorted(names, key=last.__contains__), lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _as_text(name, value) for name, value in row.items()} for row in rows)
    return text.getvalue()
