"""The columns that count packets by kind: why they were lost, and how far they went."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .summary import NO_VALUE, Group, Summary, Table

MOST_COLUMNS = 12  # of path lengths, beyond which neighbouring ones share a column


class Tally(NamedTuple):
    name: str
    title: str
    caption: str
    table: Table


def _counts(text: str) -> dict[str, int]:
    """Reads `no-route:3;ttl:1`. A script may have a column of the same name, for other ends."""
    parts = (part.rpartition(":") for part in text.split(";"))
    return {kind: int(count) for kind, _, count in parts if kind and count.isdecimal()}


def _mean(runs: list[tuple[dict[str, int], int]]) -> dict[str, float]:
    """Each kind's share of a run's whole. Every run weighs the same."""
    shares: dict[str, float] = defaultdict(float)
    for counts, whole in runs:
        for kind, count in counts.items():
            shares[kind] += count / whole / len(runs)
    return shares


def path_lengths(group: Group) -> dict[int, float]:
    """The share of the arrivals that took each number of hops."""
    runs = (_counts(result.values.get("path_lengths", "")) for result in group.results.values())
    shares = _mean([(counts, sum(counts.values())) for counts in runs if any(counts.values())])
    return {int(hops): share for hops, share in shares.items() if hops.isdecimal()}


def losses(group: Group) -> dict[str, float] | None:
    """Each reason's share of the packets sent; None if no run accounts for its packets."""
    sent, received = group.samples("sent"), group.samples("received")
    runs = []
    for run, result in group.results.items():
        counts = _counts(result.values.get("losses", ""))
        is_whole = sum(counts.values()) + received.get(run, math.nan) == sent.get(run)
        if "losses" in result.values and is_whole and sent[run]:
            runs.append((counts, int(sent[run])))
    return _mean(runs) if runs else None


def _table(summary: Summary, columns: list[str], shares: list[list[float] | None]) -> Table:
    names = [*(name.rpartition("::")[2] for name in summary.campaign.sweep), "Protocol"]
    rows = [
        [
            *(setting.value for setting in group.cell.point),
            group.cell.row.label,
            *([f"{100 * share:.3g}" for share in row] if row else [NO_VALUE] * len(columns)),
        ]
        for group, row in zip(summary.groups, shares, strict=True)
    ]
    return Table([*names, *columns], rows, len(names))


def _loss_table(summary: Summary) -> Table | None:
    """A column for each reason, the gravest first."""
    lost = [losses(group) for group in summary.groups]
    known = list(filter(None, lost))
    reasons = sorted({reason for row in known for reason in row})
    reasons.sort(key=lambda reason: -sum(row.get(reason, 0) for row in known))
    shares = [None if row is None else [row.get(reason, 0) for reason in reasons] for row in lost]
    return _table(summary, reasons, shares) if reasons else None


def _length_table(summary: Summary) -> Table | None:
    lengths = [path_lengths(group) for group in summary.groups]
    longest = max((hops for row in lengths for hops in row), default=0)
    if not longest:
        return None
    width = math.ceil(longest / MOST_COLUMNS)
    bins = [range(first, first + width) for first in range(1, longest + 1, width)]
    shares = [
        [sum(row[hops] for hops in row if hops in part) for part in bins] if row else None
        for row in lengths
    ]
    columns = [f"{part[0]} to {part[-1]}" if width > 1 else str(part[0]) for part in bins]
    return _table(summary, columns, shares)


def tables(summary: Summary) -> Iterator[Tally]:
    """Those of the two tables that the runs have counts for."""
    if table := _loss_table(summary):
        caption = "Per cent of the packets sent, by the reason for their loss; means of the runs."
        yield Tally("losses", "Why packets were lost", caption, table)
    if table := _length_table(summary):
        caption = "Per cent of the packets that arrived, by their hops; means of the runs."
        yield Tally("path-lengths", "Path lengths", caption, table)
