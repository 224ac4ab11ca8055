"""Runs a few short campaigns, and holds their means against the floors in a file."""

import argparse
import math
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign import cli, config, document
from bmlrp_campaign.document import Value
from bmlrp_campaign.plan import Run, plan
from bmlrp_campaign.report import tables
from bmlrp_campaign.report.summary import NO_VALUE, Group, Summary, Table, number
from bmlrp_campaign.store import Store

from .parts import FOLDER

FLOORS = FOLDER / "check/floors.yaml"
AT_LEAST, AT_MOST = "at least", "at most"
HELD = "held"


@dataclass(frozen=True)
class Floor:
    column: str
    side: str
    limit: float

    def judge(self, group: Group) -> tuple[str, str]:
        """The mean and the verdict. Leaving a run out would flatter the rest."""
        samples, runs = group.samples(self.column), len(group.results)
        if failed := group.count("failed"):
            return NO_VALUE, f"FAILED in {failed} of {runs} runs"
        if len(samples) < runs:
            return NO_VALUE, f"NO FIGURE in {runs - len(samples)} of {runs} runs"
        mean = statistics.fmean(samples.values())
        held = mean >= self.limit if self.side == AT_LEAST else mean <= self.limit
        return f"{mean:.5g}", HELD if held else "MISSED"


def _floors(row: Value) -> list[Floor]:
    floors = []
    for side, limits in row.mapping((AT_LEAST, AT_MOST)).items():
        for column, value in limits.mapping().items():
            limit = number(value.text())
            if limit is None or not math.isfinite(limit):
                raise value.error(f"must be a number, not '{value.text()}'")
            floors.append(Floor(column, side, limit))
    return floors


@dataclass(frozen=True)
class Check:
    """A campaign, and the floors of each of its rows."""

    campaign: config.Campaign
    runs: list[Run]
    floors: dict[str, list[Floor]]


def load(file: Path) -> list[Check]:
    """A row without floors could never fail, so it is refused."""
    checks, top = [], document.read(file)
    for campaign_file, entry in top.mapping().items():
        campaign = config.load(file.parent / campaign_file)
        runs = plan(campaign)
        names = sorted({run.cell.name for run in runs})
        floors = {name: _floors(row) for name, row in entry.mapping(names).items()}
        if bare := [name for name in names if not floors.get(name)]:
            raise entry.error(f"has no floor for the row '{bare[0]}'")
        checks.append(Check(campaign, runs, floors))
    if not checks:
        raise top.error("file names no campaign")
    return checks


def _check(options: argparse.Namespace) -> int:
    checks, store = load(options.floors), Store(options.output)
    cli.finish("The check", [run for check in checks for run in check.runs], store, options)
    if options.dry_run:
        return 0
    rows = []
    for check in checks:
        summary = Summary(check.campaign, check.runs, store)
        for run, result in summary.results:
            if result.status == "failed":
                print(f"{run.name}: {result.error}\n{result.log}", file=sys.stderr)
        for group in summary.groups:
            world = f"{check.campaign.title}: {group.cell.name}"
            for floor in check.floors[group.cell.name]:
                mean, verdict = floor.judge(group)
                rows.append([world, floor.column, mean, f"{floor.side} {floor.limit:g}", verdict])
    header = ["World", "Measure", "Measured", "Floor", "Verdict"]
    print(tables.plain(Table(header, rows, len(header))))
    held = sum(row[-1] == HELD for row in rows)
    print(f"{held} of {len(rows)} floors held")
    return 0 if held == len(rows) else 1


def main() -> int:
    parser = argparse.ArgumentParser(prog="make check", description=__doc__)
    add = parser.add_argument
    add("floors", nargs="?", type=Path, default=FLOORS, help="default: %(default)s")
    add("-o", "--output", type=Path, default=Path("results/check"), metavar="DIR")
    cli.run_options(parser)
    options = parser.parse_args()
    return cli.guarded(parser.prog, lambda: _check(options))


if __name__ == "__main__":
    sys.exit(main())
