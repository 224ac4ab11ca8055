"""The result in words: where each row is ahead or behind, and what the runs cannot tell."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from bmlrp_campaign.config import Row
from bmlrp_campaign.metrics import BY_COLUMN, Metric

from . import parameters
from .estimates import LEVEL, SIGN_TEST, T_TEST, Estimate, critical
from .parameters import listed
from .summary import Group, Summary

FEWEST_RUNS = 5
MOST_NAMED = 3  # points of a sweep, beyond which a sentence counts them
AHEAD, BEHIND, SAME, UNTOLD = "ahead", "behind", "the same", "not told apart"
# In the order of a sentence, with the word that leads to the baseline.
VERDICTS = {
    AHEAD: " of",
    BEHIND: "",
    "higher": " than",
    "lower": " than",
    SAME: " as",
    UNTOLD: " from",
}


def _name(metric: Metric) -> str:
    if metric.column not in BY_COLUMN:
        return metric.title
    return parameters.in_a_sentence(metric.title.partition(",")[0])


def _verdict(summary: Summary, group: Group, metric: Metric, by_test: bool = True) -> str | None:
    difference = summary.difference(group, metric.column)
    if difference is None:
        return None
    if not difference.mean and not difference.margin:
        return SAME
    if by_test and not summary.is_significant(group, metric.column):
        return UNTOLD
    if metric.better:
        return AHEAD if difference.mean * metric.better > 0 else BEHIND
    return "higher" if difference.mean > 0 else "lower"


def _where(summary: Summary, groups: list[Group]) -> str:
    count, points = len(groups), len(summary.points)
    if count == points:
        return ""
    if count > MOST_NAMED or (count > 1 and len(summary.campaign.sweep) > 1):
        return f" (at {count} of {points} points)"
    if count == 1:
        return f" (at {summary.place(groups[0].cell.point)})"
    return f" (at {parameters.phrase(summary.campaign.engine, [g.cell.point[0] for g in groups])})"


def _clauses(summary: Summary, groups: list[Group], by_test: bool) -> str:
    found: dict[str, list[str]] = {verdict: [] for verdict in VERDICTS}
    is_partly_untold = False
    for metric in summary.headline:
        sides: dict[str, list[Group]] = {}
        for group in groups:
            if verdict := _verdict(summary, group, metric, by_test):
                sides.setdefault(verdict, []).append(group)
        if UNTOLD in sides and len(sides) > 1:
            is_partly_untold = bool(sides.pop(UNTOLD))
        for verdict, side in sides.items():
            found[verdict].append(_name(metric) + _where(summary, side))
    clauses: list[str] = []
    for verdict, names in found.items():
        other = f"{VERDICTS[verdict]} {summary.campaign.baseline}" * (by_test and not clauses)
        if verdict == UNTOLD and is_partly_untold:
            clauses.append(f"otherwise {UNTOLD}")
        elif names:
            clauses.append(f"{verdict}{other} in {listed(names)}")
    return "; ".join([*clauses[:-1], f"and {clauses[-1]}"] if clauses[1:] else clauses)


def _of_another(summary: Summary, row: Row) -> str:
    baseline = summary.campaign.baseline
    groups = [group for group in summary.others if group.cell.row is row]
    cells = [(group, metric.column) for metric in summary.headline for group in groups]
    differences = [value for cell in cells if (value := summary.difference(*cell))]
    if not differences:
        return f"cannot be compared with {baseline} ({summary.why_none(*cells[0], paired=True)})."
    if any(value.count > 1 for value in differences):
        return f"is {_clauses(summary, groups, by_test=True)}."
    seen = _clauses(summary, groups, by_test=False)
    return f"is {UNTOLD} from {baseline} by one run, in which it was {seen}."


def _of_the_baseline(summary: Summary) -> str:
    verdicts = Counter(
        _verdict(summary, group, metric)
        for group in summary.others
        for metric in summary.headline
        if not group.cell.row.is_bound and metric.better
        if summary.p_value(group, metric.column) is not None
    )
    if not verdicts:
        return "is the baseline."
    total = verdicts.total()
    return (
        f"is the baseline: of {total} comparison{'s' * (total > 1)} with other protocols,"
        f" it is ahead in {verdicts[BEHIND]}, behind in {verdicts[AHEAD]},"
        f" and {UNTOLD} in {verdicts[UNTOLD] + verdicts[SAME]}."
    )


def sentences(summary: Summary) -> dict[str, str]:
    """For each row's label, the rest of a sentence on the main measures."""
    if not summary.others or not summary.headline:
        return {}
    campaign = summary.campaign
    others = (row for row in campaign.rows if row.label != campaign.baseline)
    return {campaign.baseline: _of_the_baseline(summary)} | {
        row.label: _of_another(summary, row) for row in others
    }


class _Comparison(NamedTuple):
    metric: Metric
    group: Group
    difference: Estimate


def _too_few(summary: Summary, compared: list[_Comparison], family: int) -> Iterator[str]:
    few = [c.difference.count for c in compared if c.difference.count < FEWEST_RUNS]
    if not few:
        return
    count, effect = max(few), "One run allows no test"
    if count > 1:
        size = critical(count, LEVEL / max(family, 1)) / math.sqrt(count)
        effect = f"With {count} runs, a difference of {size:.1f} standard deviations may be missed"
    if len(summary.campaign.runs) < FEWEST_RUNS:
        yield f"{effect}. Set 'runs' to {FEWEST_RUNS} or more."
    else:
        yield (
            f"{len(few)} of {len(compared)} comparisons have fewer than {FEWEST_RUNS} runs"
            f" with a value on both sides. {effect}."
        )


def _named(compared: list[_Comparison]) -> str:
    """As "delivery (AODV and OLSR) and stretch (OLSR)"."""
    labels: dict[Metric, dict[str, None]] = {}
    for metric, group, _ in compared:
        labels.setdefault(metric, {})[group.cell.row.label] = None
    return listed([f"{_name(metric)} ({listed(list(rows))})" for metric, rows in labels.items()])


def cautions(summary: Summary) -> Iterator[str]:
    """Where the runs are too few to tell rows apart in the main measures."""
    by_row = sorted(summary.others, key=lambda group: summary.labels.index(group.cell.row.label))
    compared = [
        _Comparison(metric, group, difference)
        for metric in summary.headline
        for group in by_row
        if (difference := summary.difference(group, metric.column))
    ]
    family = max((summary.comparisons(metric.column) for metric in summary.headline), default=0)
    yield from _too_few(summary, compared, family)
    untold = [c for c in compared if _verdict(summary, c.group, c.metric) == UNTOLD]
    if near := [
        c for c in untold if c.difference.test == T_TEST and (c.difference.p_value or 0) <= LEVEL
    ]:
        yield (
            f"Differences in {_named(near)} pass the t-test,"
            " but not its correction for the number of comparisons."
        )
    if steady := [c for c in untold if c.difference.test == SIGN_TEST]:
        yield (
            f"Differences in {_named(steady)} are the same in every run, which leaves only the"
            f" sign test. That needs up to {math.ceil(1 + math.log2(family / LEVEL))} runs."
        )
