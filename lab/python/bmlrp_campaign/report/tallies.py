"""The columns that count by kind: why packets were lost, what was on the air, and the hops."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from bmlrp_campaign.metrics import AIRTIME

from .summary import NO_VALUE, Entry, Group, Summary, Table, number

MOST_COLUMNS = 12  # of path lengths, beyond which neighbouring ones share a column
BREAKDOWN = "airtime_breakdown"

Amounts = Sequence[Mapping[str, float] | None]  # by kind, for each group that has them


class Subject(NamedTuple):
    name: str  # of its files
    column: str
    title: str
    caption: str
    kind: str  # the CSV's two columns
    amount: str


LOSSES = Subject(
    "losses",
    "losses",
    "Why packets were lost",
    "Per cent of the packets sent, by the reason for their loss; means of the runs.",
    "reason",
    "percent_of_sent",
)
AIRTIME_KINDS = Subject(
    "airtime-kinds",
    BREAKDOWN,
    "Airtime by kind of frame",
    "Milliseconds per node and second of the traffic, by kind of frame; means of the runs.",
    "kind",
    AIRTIME.column,
)
LENGTHS = Subject(
    "path-lengths",
    "path_lengths",
    "Path lengths",
    "Per cent of the packets that arrived, by their hops; means of the runs.",
    "hops",
    "percent_of_received",
)


class Tally(NamedTuple):
    subject: Subject
    kinds: list[str]
    amounts: Amounts
    table: Table


def _amounts(text: str) -> dict[str, float]:
    """Reads `no-route:3;ttl:1`. A script may have a column of the same name, for other ends."""
    parts = (part.rpartition(":") for part in text.split(";"))
    read = ((kind, number(amount)) for kind, _, amount in parts if kind)
    return {kind: amount for kind, amount in read if amount is not None and 0 <= amount < math.inf}


def _mean(runs: list[tuple[dict[str, float], float]]) -> dict[str, float]:
    """Each kind's share of a run's whole. Every run weighs the same."""
    shares: dict[str, float] = defaultdict(float)
    for counts, whole in runs:
        for kind, count in counts.items():
            shares[kind] += count / whole / len(runs)
    return shares


def path_lengths(group: Group) -> dict[int, float]:
    """The share of the arrivals that took each number of hops."""
    runs = (_amounts(result.values.get("path_lengths", "")) for result in group.results.values())
    shares = _mean([(counts, sum(counts.values())) for counts in runs if any(counts.values())])
    return {int(hops): share for hops, share in shares.items() if hops.isdecimal()}


def losses(group: Group) -> dict[str, float] | None:
    """Each reason's share of the packets sent; None if no run accounts for its packets."""
    sent, received = group.samples("sent"), group.samples("received")
    runs = []
    for run, result in group.results.items():
        counts = _amounts(result.values.get("losses", ""))
        is_whole = sum(counts.values()) + received.get(run, math.nan) == sent.get(run)
        if "losses" in result.values and is_whole and sent[run]:
            runs.append((counts, sent[run]))
    return _mean(runs) if runs else None


def airtime(group: Group) -> dict[str, float] | None:
    """Each kind of frame's ms per node and second; None if no run breaks its airtime down."""
    runs = [_amounts(result.values.get(BREAKDOWN, "")) for result in group.results.values()]
    silent = list(group.samples(AIRTIME.column).values()).count(0)
    known = [(amounts, 1.0) for amounts in runs if amounts]
    return _mean(known + [({}, 1.0)] * silent) if known or silent else None


def digits(value: float) -> str:
    return f"{Decimal(f'{value:.3g}'):f}"


def _table(summary: Summary, column: str, kinds: list[str], amounts: Amounts) -> Table:
    rows = [
        [Entry(NO_VALUE, group.why_none(column)), *[NO_VALUE] * (len(kinds) - 1)]
        if row is None
        else [digits(row.get(kind, 0)) for kind in kinds]
        for group, row in zip(summary.groups, amounts, strict=True)
    ]
    return summary.table(summary.groups, kinds, rows)


def largest_first(amounts: Amounts) -> list[str]:
    known = list(filter(None, amounts))
    kinds = sorted({kind for row in known for kind in row})
    return sorted(kinds, key=lambda kind: -sum(row.get(kind, 0) for row in known))


def _binned_lengths(summary: Summary) -> tuple[list[str], Amounts]:
    lengths = [path_lengths(group) for group in summary.groups]
    longest = max((hops for row in lengths for hops in row), default=0)
    width = math.ceil(longest / MOST_COLUMNS) or 1
    parts = (range(first, first + width) for first in range(1, longest + 1, width))
    bins = {f"{part[0]} to {part[-1]}" if width > 1 else str(part[0]): part for part in parts}
    return list(bins), [
        {name: 100 * sum(row[hops] for hops in row if hops in part) for name, part in bins.items()}
        if row
        else None
        for row in lengths
    ]


def tables(summary: Summary) -> Iterator[Tally]:
    """Those of the three tables that the runs have counts for."""
    lost = [
        row and {reason: 100 * share for reason, share in row.items()}
        for row in map(losses, summary.groups)
    ]
    sent = [airtime(group) for group in summary.groups]
    for subject, kinds, amounts in (
        (LOSSES, largest_first(lost), lost),
        (AIRTIME_KINDS, largest_first(sent), sent),
        (LENGTHS, *_binned_lengths(summary)),
    ):
        if kinds:
            yield Tally(subject, kinds, amounts, _table(summary, subject.column, kinds, amounts))
