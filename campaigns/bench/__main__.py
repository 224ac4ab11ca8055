"""Runs parts of the benchmark, prints the table of targets, and writes all tables as Markdown."""

import argparse
import dataclasses
import sys
from pathlib import Path

from bmlrp_campaign import cli, config, tables, tidy
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError, unknown
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import Run, plan
from bmlrp_campaign.store import Store
from bmlrp_campaign.summary import Summary, Table

from . import share, targets

# A part is the campaign files whose names begin with it.
PARTS = ("core", "cpu", "live", "harsh", "large", "ablation")
PROFILED = "cpu-static-200"

Planned = dict[str, tuple[Campaign, list[Run]]]


def _plan(part: str, options: argparse.Namespace) -> Planned:
    planned = {}
    for file in sorted(Path(__file__).parent.glob(f"{part}-*.yaml"), reverse=True):
        campaign = config.load(file)
        peers = None if file.stem == PROFILED else options.peers
        rows = tuple(
            row if row.protocol == "bmlrp" else dataclasses.replace(row, program=peers)
            for row in campaign.rows
        )
        numbers = range(options.first_run, options.first_run + len(campaign.runs))
        campaign = dataclasses.replace(campaign, rows=rows, runs=numbers)
        planned[file.stem] = (campaign, plan(campaign))
    return planned


def _chosen(planned: Planned, rows: str) -> list[Run]:
    def kind(name: str, run: Run) -> str:
        return "bmlrp" if name == PROFILED or run.cell.row.protocol == "bmlrp" else "peers"

    return [
        run
        for name, (_, runs) in planned.items()
        for run in runs
        if rows in ("all", kind(name, run))
    ]


def _markdown(verdicts: Table, summaries: dict[str, Summary]) -> str:
    sections = [f"## Targets\n\n{tables.markdown(verdicts)}"]
    for summary in summaries.values():
        if summary.count("missing") == len(summary.results):
            continue
        campaign = summary.campaign
        text = f"## {campaign.title}\n\n{tables.markdown(summary.means())}"
        if len(campaign.rows) > 1 and len(campaign.runs) > 1:
            differences = tables.markdown(summary.differences())
            text += f"\nPaired differences to {campaign.baseline}:\n\n{differences}"
        sections.append(text)
    return "\n".join(sections)


def _bench(options: argparse.Namespace) -> int:
    parts = " ".join(options.parts).replace(",", " ").split() or list(PARTS)
    for part in parts:
        if part not in PARTS:
            raise unknown("PARTS", "part", part, PARTS)
    store = Store(options.output)
    planned: Planned = {}
    by_part = {part: _plan(part, options) for part in parts}
    for part, campaigns in by_part.items():
        cli.finish(
            part,
            _chosen(campaigns, options.rows),
            store,
            options,
            f"work-{options.rows}",
        )
    if options.dry_run:
        return 0
    store.output.mkdir(parents=True, exist_ok=True)

    # The tables also show what earlier calls measured with the same builds.
    for part in PARTS:
        try:
            planned |= by_part.get(part) or _plan(part, options)
        except CampaignError as error:
            print(f"{part}: left out; {error}", file=sys.stderr)
    fraction, note = None, "not run"
    if PROFILED in planned:
        run = planned[PROFILED][1][0]
        wanted = "cpu" in parts and options.rows != "peers" and not options.report_only
        failure = share.measure(run, store) if wanted else None
        fraction, note = (None, failure) if failure else share.read(run, store)

    summaries = {name: Summary(campaign, runs, store) for name, (campaign, runs) in planned.items()}
    for name, summary in summaries.items():
        write_whole(store.output / f"{name}.csv", tidy.render(summary).encode())
    verdicts = targets.table(summaries, fraction, note)
    write_whole(store.output / "tables.md", _markdown(verdicts, summaries).encode())
    print(tables.plain(verdicts))
    print(f"All tables: {store.output / 'tables.md'}", file=sys.stderr)
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)")
    add("-o", "--output", type=Path, default=Path("results/bench"), metavar="DIR")
    add(
        "--peers",
        type=Path,
        metavar="PATH",
        help="a fixed bmlrp-compare for AODV, OLSR and DSDV",
    )
    add(
        "--rows",
        choices=("all", "bmlrp", "peers"),
        default="all",
        help="which rows to run",
    )
    add(
        "--first-run",
        type=cli.positive,
        default=1,
        metavar="R",
        help="tune with 101 and above",
    )
    cli.run_options(parser)
    options = parser.parse_intermixed_args()
    return cli.guarded(parser.prog, lambda: _bench(options))


if __name__ == "__main__":
    sys.exit(main())
