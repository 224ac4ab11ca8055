"""Runs parts of the benchmark, and rewrites their tables in the docs."""

import argparse
import re
import sys
from pathlib import Path

from bmlrp_campaign import cli
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.plan import plan
from bmlrp_campaign.programs import Program
from bmlrp_campaign.report import files
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store

from . import checkout, pages, parts
from .layout import Summaries
from .reuse import Kind, with_stored


def _require_radios(program: Program) -> None:
    version = re.search(r"ns-3\.(\d+)", program.ask(["--version"]).stdout)  # 3-dev has no number.
    if version and int(version[1]) < parts.RADIOS_NS3:
        raise CampaignError(
            f"the radios need ns-3.{parts.RADIOS_NS3} or later, not {version[0]};"
            " leave NS3_PREFIX unset, or name other PARTS"
        )


def _rewrite(blocks: list[pages.Block], summaries: Summaries, unfinished: set[str]) -> None:
    """A table is replaced whole or not at all, so that no row is left from an older table."""
    for block in blocks:
        name = f"'{block.name}' in {block.page}"
        if lacking := [campaign for campaign in block.campaigns if campaign in unfinished]:
            needed = " ".join(parts.containing(lacking))
            print(f'Left {name} as it is; it needs PARTS="{needed}"', file=sys.stderr)
        else:
            checkout.replace(checkout.ROOT / block.page, block.name, block.text(summaries))
            print(f"Rewrote {name}", file=sys.stderr)


def _bench(options: argparse.Namespace) -> int:
    chosen = parts.select(options.parts)
    store = Store(options.output, checkout.commit())
    campaigns = {name: parts.load(name, options.first_run) for name in parts.CAMPAIGNS}
    numbers = {name: campaign.runs[: options.runs] for name, campaign in campaigns.items()}
    planned = {
        name: with_stored(options.reuse, c, plan(c), numbers[name], store, options.retry_failed)
        for name, c in campaigns.items()
    }
    wanted = {
        name: [run for run in runs if run.number in numbers[name]] for name, runs in planned.items()
    }

    # What would waste the hours is found before them.
    for block in pages.showing(chosen):
        checkout.around(checkout.ROOT / block.page, block.name)
    if "radios-plain" in chosen and not options.report_only:
        _require_radios(planned["radios-plain"][0].cell.program)

    cli.finish("The benchmark", [run for name in chosen for run in wanted[name]], store, options)
    if options.dry_run:
        return 0

    summaries = {name: Summary(campaigns[name], planned[name], store) for name in campaigns}
    unfinished = {name for name, runs in wanted.items() if store.unfinished(runs)}
    if options.first_run is None:
        _rewrite(pages.showing(chosen), summaries, unfinished)
    for name in chosen:
        if summaries[name].count("missing") < len(planned[name]):
            files.write(summaries[name], store.output / name)
            print(f"Report: {store.output / name / 'report.html'}", file=sys.stderr)
    faulty = [name for name in chosen if name in unfinished or summaries[name].count("failed")]
    if faulty:
        print(f"Runs failed or are missing in {', '.join(faulty)}", file=sys.stderr)
    return 1 if faulty else 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    add = parser.add_argument
    add(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"of {', '.join(parts.PARTS)}, or one campaign's name"
        f" (default: all but {' and '.join(parts.ONLY_BY_NAME)})",
    )
    add("-o", "--output", type=Path, default=Path("results/bench"), metavar="DIR")
    add("--runs", type=cli.positive, metavar="N", help="do only the first N runs of each row")
    add(
        "--first-run",
        type=cli.positive,
        metavar="R",
        help="use other worlds, and write no page; tune with 101 and above",
    )
    for flag, kind, whose in (
        ("--reuse-peers", Kind.PEERS, "the peers and the oracle"),
        ("--reuse-paper", Kind.PAPER, "the Paper profile"),
    ):
        text = f"take the rows of {whose} from an earlier build's runs"
        add(flag, action="append_const", dest="reuse", const=kind, default=[], help=text)
    cli.run_options(parser)
    options = parser.parse_intermixed_args()
    return cli.guarded(parser.prog, lambda: _bench(options))


if __name__ == "__main__":
    sys.exit(main())
