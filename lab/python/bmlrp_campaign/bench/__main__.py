"""Runs parts of the benchmark, and writes the tables of the docs."""

import argparse
import csv
import re
import sys
from pathlib import Path

from bmlrp_campaign import cli, tables, tidy
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import Run, plan
from bmlrp_campaign.programs import Program
from bmlrp_campaign.store import Store
from bmlrp_campaign.summary import Summary, Table
from bmlrp_campaign.paper.page import ROOT

from . import layout, origin, pages, parts, record, share, targets
from .judge import Measured, Summaries


def _ns3_version(program: Program) -> str:
    answer = program.ask(["--nodes=2", "--warmup=0", "--duration=1"])
    for row in csv.DictReader(answer.stdout.splitlines()):
        return row["ns3_version"]
    raise CampaignError(f"{program.path} does not run: {answer.stderr.strip()}")


def _runnable(
    names: tuple[str, ...], planned: dict[str, list[Run]], by_name: bool
) -> tuple[str, ...]:
    """Without the campaigns that this ns-3 cannot do, unless the user has asked for them."""
    if not set(names) & set(parts.RADIOS):
        return names
    version = _ns3_version(planned[parts.RADIOS[0]][0].cell.program)
    numbers = tuple(map(int, re.findall(r"\d+", version)))
    if len(numbers) < 2 or numbers >= parts.RADIOS_NS3:  # 3-dev has no number.
        return names
    reason = f"the radios need ns-3.{parts.RADIOS_NS3[1]} or later, not {version}"
    if by_name:
        raise CampaignError(f"{reason}; leave NS3_PREFIX unset for them")
    print(f"Left out: {reason}", file=sys.stderr)
    return tuple(name for name in names if name not in parts.RADIOS)


def _queue(runs: list[Run], options: argparse.Namespace) -> list[Run]:
    """Every first run before any second, so that a part that is cut short has no empty row."""
    wanted = [
        run
        for run in runs
        if options.rows in ("all", "bmlrp" if run.cell.row.protocol == "bmlrp" else "peers")
        and (options.runs is None or run.number < options.first_run + options.runs)
    ]
    return sorted(wanted, key=lambda run: run.number)


def _share(runs: list[Run], store: Store, failure: str | None) -> list[str]:
    """The target's row, from the first of `runs` that was profiled."""
    for run in runs:
        if found := share.read(run, store):
            return targets.SHARE.cells(Measured(100 * found[0], 1, 1, found[1]))
    return targets.SHARE.cells(None, failure or "")


def _all_tables(verdicts: Table, summaries: Summaries) -> str:
    sections = [f"## Targets\n\n{tables.markdown(verdicts)}"]
    for name, summary in summaries.items():
        if not layout.started(summary):
            continue
        campaign = summary.campaign
        text = f"## {name}: {campaign.title}\n\n{tables.markdown(summary.means())}"
        if len(campaign.rows) > 1 and len(campaign.runs) > 1:
            differences = tables.markdown(summary.differences())
            text += f"\nPaired differences to {campaign.baseline}:\n\n{differences}"
        sections.append(text)
    return "\n".join(sections)


def _source(dry_run: bool) -> origin.Source | None:
    """A dry run of uncommitted sources counts as a draft would."""
    try:
        return origin.committed(ROOT)
    except CampaignError:
        if dry_run:
            return None
        raise


def _bench(options: argparse.Namespace) -> int:
    chosen = parts.select(options.parts)
    store = Store(options.output)
    draft = options.draft or options.peers or options.first_run != 1
    if options.adopt and draft:
        raise CampaignError("--adopt is for the pages, and a draft writes none")
    source = None if draft else _source(options.dry_run)
    campaigns: dict[str, Campaign] = {
        name: parts.load(name, options.first_run, options.peers) for name in parts.CAMPAIGNS
    }
    planned = {name: plan(campaign) for name, campaign in campaigns.items()}
    present = {runs[0].cell.program.digest: runs[0].cell.program for runs in planned.values()}
    whole: set[str] = set()
    if source:
        pages.require_marks(ROOT)
        builds = origin.Builds(source, store)
        for program in present.values():
            builds.add(program, options.dry_run, options.report_only)
        if options.adopt:
            count = sum(
                record.adopt(ROOT, name, campaign, builds, store, parts.TIMED.get(name, ()))
                for name, campaign in campaigns.items()
            )
            print(f"Adopted {count} runs from {record.FOLDER}", file=sys.stderr)
            whole = {
                name
                for name, campaign in campaigns.items()
                if builds.has_all(campaign, parts.TIMED.get(name, ()))
            }
        planned = {
            name: builds.with_shared_peers(runs, parts.TIMED.get(name, ()))
            for name, runs in planned.items()
        }

    if not options.report_only:
        chosen = {p: _runnable(names, planned, bool(options.parts)) for p, names in chosen.items()}
    for part, names in chosen.items():
        if kept := [name for name in names if name in whole]:
            print(f"{part}: all runs are there for {', '.join(kept)}", file=sys.stderr)
        if runs := [run for name in names if name not in whole for run in planned[name]]:
            cli.finish(part, _queue(runs, options), store, options, f"work-{options.rows}")
    if options.dry_run:
        return 0
    store.output.mkdir(parents=True, exist_ok=True)
    profiling = "cpu" in chosen and options.rows != "peers" and not options.report_only
    failure = share.measure(planned[parts.PROFILED][0], store) if profiling else None

    # The tables also show what earlier calls measured.
    summaries = {
        name: builds.summary(campaign, set(present), parts.TIMED.get(name, ()))
        if source
        else Summary(campaign, planned[name], store)
        for name, campaign in campaigns.items()
    }
    if not any(map(layout.started, summaries.values())):
        raise CampaignError(f"{store.output} holds no runs of these sources; nothing is written")
    profiled = [planned[parts.PROFILED][0], summaries[parts.PROFILED].results[0][0]]
    share_row = _share(profiled, store, failure)
    due = pages.due(share_row, summaries) if source else []
    if source:
        origin.refuse_mixed(summaries)
        texts = [
            (block, pages.render(block, summaries, source.commit, builds.machine)) for block in due
        ]
        pages.write(ROOT, texts)
        for name in {name for block in due for name in block.campaigns}:
            record.write(ROOT, name, summaries[name], builds.of(summaries[name]))

    for name, summary in summaries.items():
        write_whole(store.output / f"{name}.csv", tidy.render(summary).encode())
    verdicts = pages.verdicts(summaries, share_row)
    write_whole(store.output / "tables.md", _all_tables(verdicts, summaries).encode())
    print(tables.plain(verdicts))
    print(f"All tables: {store.output / 'tables.md'}", file=sys.stderr)
    if source:
        print(f"Rewrote {', '.join(sorted({block.page for block in due}))}", file=sys.stderr)
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    add = parser.add_argument
    add(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"of {', '.join(parts.PARTS)}, or one campaign's name (default: all)",
    )
    add("-o", "--output", type=Path, default=Path("results/bench"), metavar="DIR")
    add("--runs", type=cli.positive, metavar="N", help="do only the first N runs of each row")
    add("--rows", choices=("all", "bmlrp", "peers"), default="all", help="which rows to run")
    add("--adopt", action="store_true", help=f"go on from the runs in {record.FOLDER}")
    add("--draft", action="store_true", help="allow uncommitted changes, and write no page")
    add("--peers", type=Path, metavar="PATH", help="a draft with a fixed program for the peers")
    add(
        "--first-run",
        type=cli.positive,
        default=1,
        metavar="R",
        help="a draft in other worlds; tune with 101 and above",
    )
    cli.run_options(parser)
    options = parser.parse_intermixed_args()
    return cli.guarded(parser.prog, lambda: _bench(options))


if __name__ == "__main__":
    sys.exit(main())
