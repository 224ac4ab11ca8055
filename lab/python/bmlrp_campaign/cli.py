"""The bmlrp-campaign command."""

import argparse
import dataclasses
import io
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from . import __version__, config, reported
from .check import check
from .config import Campaign
from .errors import CampaignError
from .execute import execute, find_profile
from .plan import Run, plan
from .recall import recall
from .report import tables
from .report.summary import Summary
from .store import Store


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not '{text}'")
    return int(text)


def run_options(parser: argparse.ArgumentParser) -> None:
    """The options that `finish` reads."""
    add = parser.add_argument
    add(
        "-j",
        "--jobs",
        type=positive,
        metavar="N",
        help="runs at a time (default: all cores)",
    )
    add(
        "--profile",
        help="run on a cluster: 'slurm', or the folder of a Snakemake profile",
    )
    add("--retry-failed", action="store_true", help="do the failed runs again")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--dry-run", action="store_true", help="check and count the runs, then stop")
    mode.add_argument("--report-only", action="store_true", help="report on the results so far")


def finish(title: str, runs: list[Run], store: Store, options: argparse.Namespace) -> None:
    """Checks and does those of `runs` that are unfinished."""
    if options.report_only:
        return
    profile = find_profile(options.profile) if options.profile else None
    pending = store.unfinished(runs, options.retry_failed)
    check(pending)
    total = len({run.key for run in runs})
    print(f"{title}: {len(pending)} of {total} runs to do", file=sys.stderr)
    if pending and not options.dry_run:
        execute(pending, store, options.jobs, profile)


def guarded(name: str, work: Callable[[], int]) -> int:
    """Turns the faults that a user can mend into a message and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # The locale may lack ± or a label's letters.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As it is under nohup.
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        return work()
    except (CampaignError, OSError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"{name}: stopped; the same command resumes", file=sys.stderr)
        return 130


def _stored(campaign: Campaign, store: Store, force: bool) -> Summary:
    """The results so far, unless they would leave gaps where the report has figures."""
    recalled = recall(campaign, store)
    summary = Summary(campaign, recalled.runs, store)
    for build, labels in summary.builds().items():
        print(f"{', '.join(labels)}: runs of {build}", file=sys.stderr)
    for note in recalled.notes:
        print(note, file=sys.stderr)
    found, shown = summary.count("ok"), reported.succeeded(store.output)
    if found < min(shown, len(recalled.runs)) and not force:
        raise CampaignError(
            f"the report in {store.output} shows {shown} runs, but only {found} of this"
            f" campaign's {len(recalled.runs)} are stored. It is kept; --force replaces it"
        )
    return summary


def _campaign(options: argparse.Namespace) -> int:
    campaign = config.load(options.file, to_run=not options.report_only)
    if options.program:
        campaign = dataclasses.replace(campaign, program=options.program)
    store = Store(options.output or Path("results", options.file.stem))
    if options.report_only:
        summary = _stored(campaign, store, options.force)
    else:
        runs = plan(campaign)
        finish(campaign.title, runs, store, options)
        if options.dry_run:
            return 0
        summary = Summary(campaign, runs, store)

    from .report import files  # Matplotlib is slow to load; errors should not wait for it.

    for warning in files.write(summary, store.output):
        print(f"warning: {warning}", file=sys.stderr)
    print(tables.overview(summary))
    if failed := summary.count("failed"):
        print(
            f"{failed} of {len(summary.results)} runs failed; the report has their logs",
            file=sys.stderr,
        )
    print(f"Report: {store.output / 'report.html'}", file=sys.stderr)
    if campaign.replay and (store.output / "replay.html").exists():
        print(f"Replay: {store.output / 'replay.html'}", file=sys.stderr)
    return 0 if summary.count("ok") else 1


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="bmlrp-campaign",
        description="Does the runs that a campaign file describes, and writes a report.",
    )
    add = parser.add_argument
    add("--version", action="version", version=f"%(prog)s {__version__}")
    add("file", type=Path, help="the campaign, in YAML")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="default: results/ and the file's name",
    )
    add(
        "--program",
        type=Path,
        metavar="PATH",
        help="the simulator, or its prefix or ns-3 tree",
    )
    run_options(parser)
    add(
        "--force",
        action="store_true",
        help="let --report-only replace a report that shows more runs",
    )
    options = parser.parse_args(arguments)
    return guarded(parser.prog, lambda: _campaign(options))
