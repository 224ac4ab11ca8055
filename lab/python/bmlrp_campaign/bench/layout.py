"""Lays the benchmark's results out as the tables of the pages."""

from collections.abc import Mapping, Sequence

from bmlrp_campaign.report import tallies
from bmlrp_campaign.report.summary import NO_VALUE, Group, Summary, Table

from . import best
from .best import AIRTIME
from .parts import HEADLINE, PARTS

Summaries = Mapping[str, Summary]

BMLRP, PAPER, ORACLE = "BMLRP", "BMLRP Paper", "Oracle (bound)"
# The columns of a table with a line for each scenario: the protocols, and their titles.
ACROSS = {BMLRP: "Tuned", PAPER: "Paper"} | {n: n for n in ("AODV", "OLSR", "HWMP", ORACLE)}
IDLE_BYTES, IDLE_AIRTIME = "idle_bytes_per_node_s", "idle_airtime_ms_per_node_s"
COSTS = (AIRTIME, IDLE_AIRTIME, "startup_airtime_ms_per_node_s")
DELAYS = ("delay_p95_ms", "first_packet_delay_ms")
# The interval of two runs is 13 times as wide as their difference, and tells nothing.
LEAST_FOR_INTERVAL = 3
MOST_REASONS = 3
NOBODY = "none"
TITLES = {
    "delivery": "Delivery",
    "connected_share": "Connected",
    "delay_p95_ms": "p95 delay, ms",
    "stretch": "Stretch",
    "first_packet_delay_ms": "First packet, ms",
    "out_of_order_share": "Out of order",
    "duplicates": "Duplicates",
    "frames_per_packet": "Frames a packet",
    AIRTIME: "Airtime a packet, ms",
    IDLE_AIRTIME: "Idle airtime",
    "startup_airtime_ms_per_node_s": "Start-up airtime",
    "routing_bytes_per_node_s": "Routing bytes",
    "control_bytes_per_node_s": "Control bytes",
    "idle_bytes_per_node_s": "Idle bytes",
    "startup_bytes_per_node": "Start-up bytes a node",
    "stretch_first": "Stretch, first packet",
    "stretch_settled": "Stretch, settled",
    "upper_level_share": "Hops by upper levels",
    "known_nodes_mean": "Nodes known",
    "known_nodes_max": "Most known",
    "mean_degree": "Mean degree",
    "mean_shortest_path": "Mean shortest path",
    "link_changes_per_node_s": "Link changes a node and second",
    "gateway_delivery": "Delivery to gateways",
    "gateway_stretch": "Stretch to the nearest",
    "failover_s": "Failover, s",
    "warmup": "Warm-up, s",
    "cpu_s": "CPU time, s",
    "peak_memory_mb": "Memory, MB",
}


def runs(groups: Sequence[Group]) -> str:
    """The runs behind one row, or behind a line of several."""
    counts = sorted({group.count("ok") for group in groups} - {0}) or [0]
    failed = sum(group.count("failed") for group in groups)
    text = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"{text}, {failed} failed" if failed else text


def _mean(group: Group, column: str, interval: bool = False) -> str:
    if column == "warmup":
        return next(setting.value for setting in group.cell.settings if setting.name == column)
    column = best.success(group) if column == "delivery" else column
    value = group.mean(column)
    if value is None:
        return NO_VALUE
    text = value.text(interval=interval and value.count >= LEAST_FOR_INTERVAL)
    text += " kb/s" if column == "throughput_kbps" else ""
    return text if value.count == group.count("ok") else f"{text} (n={value.count})"


def means(
    summaries: Sequence[Summary],
    columns: Sequence[str],
    only: Sequence[str] = (),
    interval: bool = False,
) -> Table:
    """A row for each protocol, or `only` some, at each point. A constant name is left out."""
    campaigns = [summary.campaign for summary in summaries]
    groups = [(s.campaign, group) for s in summaries for group in s.groups]
    groups = [(c, group) for c, group in groups if not only or group.cell.row.label in only]
    labels = [group.cell.row.label for _, group in groups]
    names = {}
    if sweep := next((name for campaign in campaigns for name in campaign.sweep), None):
        title = TITLES.get(sweep, sweep.capitalize())
        names[title] = [group.cell.point[0].value for _, group in groups]
    elif len(campaigns) > 1:
        names["Scenario"] = [campaign.title for campaign, _ in groups]
    if not names or len(set(labels)) > 1:
        names["Protocol"] = labels
    rows = [
        [*texts, runs([group]), *(_mean(group, column, interval) for column in columns)]
        for (_, group), *texts in zip(groups, *names.values(), strict=True)
    ]
    return Table([*names, "Runs", *(TITLES[column] for column in columns)], rows, len(names))


def _figures(group: Group, named: bool = True) -> str:
    """What a setting is chosen by."""
    if not group.count("ok"):
        return "failed"
    name = f" ({best.setting(group)})" if named and best.setting(group) else ""
    return f"{_mean(group, 'delivery')}, {_mean(group, AIRTIME)} ms{name}"


def _across(summary: Summary) -> list[list[Group]]:
    """Each protocol's best rows, or all if none has figures. One that was not run has none."""
    tried = best.by_name(summary.groups)
    return [best.picks(tried.get(name, ())) or tried.get(name, []) for name in ACROSS]


def _defeats(summary: Summary) -> str:
    """In which of the headline's two measures a peer leads, and which peers."""
    measures = {"delivery": "delivery", "airtime": AIRTIME}
    leaders = {measure: _leaders(summary, column) for measure, column in measures.items()}
    if NO_VALUE in leaders.values():
        return NO_VALUE
    lost = (f"{measure} to {peers}" for measure, peers in leaders.items() if peers != NOBODY)
    return "; ".join(lost) or "neither"


def headline(summaries: Summaries) -> Table:
    """A line for each scenario: each protocol's delivery, and its airtime for a packet."""
    rows = []
    for summary in (summaries[name] for name in HEADLINE):
        shown = _across(summary)
        cells = ["; ".join(map(_figures, groups)) or "not run" for groups in shown]
        count = runs([group for groups in shown for group in groups])
        rows.append([summary.campaign.title, count, *cells, _defeats(summary)])
    header = ["Scenario", "Runs", *ACROSS.values(), "Tuned loses in"]
    return Table(header, rows, len(header))


def _reasons(group: Group) -> str:
    lost = tallies.losses(group)
    if lost is None:
        return NO_VALUE
    shares = sorted(lost.items(), key=lambda reason: -reason[1])
    if len(shares) > MOST_REASONS + 1:
        shares[MOST_REASONS:] = [("others", sum(share for _, share in shares[MOST_REASONS:]))]
    return ", ".join(f"{reason} {100 * share:.2f}" for reason, share in shares) or "none"


def reasons(summaries: Summaries) -> Table:
    """Why packets were lost under each protocol's best by delivery, in per cent of those sent."""
    rows = [
        [summary.campaign.title, *(_reasons(g[0]) if g else "not run" for g in _across(summary))]
        for summary in (summaries[name] for name in HEADLINE)
        if best.success(summary.groups[0]) == "delivery"
    ]
    return Table(["Scenario", *ACROSS.values()], rows, 1 + len(ACROSS))


def search(summaries: Summaries) -> Table:
    """A line for each peer in each scenario: its defaults, and the two picks."""
    scenarios: dict[str, list[Group]] = {}
    for group in (group for name in PARTS["search"] for group in summaries[name].groups):
        scenarios.setdefault(group.cell.point[0].value, []).append(group)
    rows = []
    for scenario, groups in scenarios.items():
        for name, tried in best.by_name(groups).items():
            defaults = [_figures(g, named=False) for g in tried if best.setting(g) == "defaults"]
            picks = [*map(_figures, best.picks(tried))] or [NO_VALUE] * 2
            rows.append([scenario, name, *(defaults or [NO_VALUE]), *(*picks, "the same")[:2]])
    header = ["Scenario", "Peer", "Defaults", "Best by delivery", "Best by airtime"]
    return Table(header, rows, len(header))


def radios(summaries: Summaries) -> Table:
    """A line for each radio, and in each cell all protocols."""
    summary = summaries["radios-plain"]
    columns = ("delivery", AIRTIME, "frames_per_packet", "duplicates")
    rows = []
    for setting in summary.campaign.sweep["radio"]:
        groups = [group for group in summary.groups if group.cell.point == (setting,)]
        cells = [" / ".join(_mean(group, column) for group in groups) for column in columns]
        rows.append([setting.value, *cells])
    return Table(["Radio", *(TITLES[column] for column in columns)], rows, 1)


def ahead(summaries: Sequence[Summary]) -> Table:
    """For each measure, the peers that have a better mean than BMLRP at any of their settings."""
    columns = ("delivery", *COSTS, *DELAYS)
    rows = [
        [s.campaign.title, ", ".join(best.by_name(_peers(s))), *(_leaders(s, c) for c in columns)]
        for s in summaries
    ]
    header = ["Scenario", "Compared with", *(TITLES[column] for column in columns)]
    return Table(header, rows, len(header))


def _peers(summary: Summary) -> list[Group]:
    others = (group for group in summary.groups if best.name(group) not in (BMLRP, PAPER, ORACLE))
    return [group for group in others if group.count("ok")]


def _leaders(summary: Summary, column: str) -> str:
    """The peers that lead BMLRP in the same runs, the best first."""
    ours = next(group for group in summary.groups if group.cell.row.label == BMLRP)
    column, sign = (best.success(ours), 1) if column == "delivery" else (column, -1)
    leads = [(peer.difference(ours, column), best.name(peer)) for peer in _peers(summary)]
    if not any(lead for lead, _ in leads):
        return NO_VALUE
    better = [(-sign * lead.mean, name) for lead, name in leads if lead and sign * lead.mean > 0]
    return ", ".join(dict.fromkeys(name for _, name in sorted(better))) or NOBODY
