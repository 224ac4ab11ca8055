"""Lays the benchmark's results out as the tables of the pages."""

from collections.abc import Mapping, Sequence

from bmlrp_campaign.plan import describe
from bmlrp_campaign.report.summary import NO_VALUE, Group, Summary, Table

from . import best
from .parts import PARTS, RADIOS

Summaries = Mapping[str, Summary]

BMLRP, ORACLE = "BMLRP", "Oracle (bound)"
IP_BYTES, IDLE_BYTES = "ip_bytes_per_node_s", "idle_bytes_per_node_s"
AIRTIME, IDLE_AIRTIME = "airtime_ms_per_packet", "idle_airtime_ms_per_node_s"
LESS_IS_BETTER = (AIRTIME, IDLE_AIRTIME, "startup_airtime_ms_per_node_s", "delay_p95_ms")
TITLES = {
    "delivery": "Delivery",
    "connected_share": "Connected",
    "throughput_kbps": "Goodput, kb/s",
    "delay_p95_ms": "p95 delay, ms",
    "stretch": "Stretch",
    "duplicates": "Duplicates",
    AIRTIME: "Airtime a packet, ms",
    "airtime_ms_per_node_s": "Airtime",
    IDLE_AIRTIME: "Idle airtime",
    "startup_airtime_ms_per_node_s": "Start-up airtime",
    "ip_bytes_per_node_s": "IP bytes",
    "control_bytes_per_node_s": "Control bytes",
    "idle_bytes_per_node_s": "Idle bytes",
    "startup_bytes_per_node": "Start-up bytes a node",
    "stretch_first": "Stretch, first packet",
    "stretch_settled": "Stretch, settled",
    "known_nodes_mean": "Nodes known",
    "gateway_delivery": "Delivery to gateways",
    "gateway_stretch": "Stretch to the nearest",
    "failover_s": "Failover, s",
    "warmup": "Warm-up, s",
    "cpu_s": "CPU time, s",
    "peak_memory_mb": "Memory, MB",
}


def _runs(group: Group) -> str:
    done, failed = group.count("ok"), group.count("failed")
    return f"{done}, {failed} failed" if failed else str(done)


def _mean(group: Group, column: str, interval: bool = True) -> str:
    if column == "warmup":
        return next(setting.value for setting in group.cell.settings if setting.name == column)
    value = group.mean(column)
    if value is None:
        return NO_VALUE
    text = value.text(interval=interval)
    return text if value.count == group.count("ok") else f"{text} (n={value.count})"


def _success(summary: Summary) -> str:
    """TCP sends again what is lost, so its measure is what gets through in the time."""
    return "throughput_kbps" if summary.campaign.title == "tcp" else "delivery"


def means(summaries: Sequence[Summary], columns: Sequence[str]) -> Table:
    """A row for each protocol at each point. A column that would say one thing only is left out."""
    campaigns = [summary.campaign for summary in summaries]
    groups = [(s.campaign, group) for s in summaries for group in s.groups]
    names = {}
    if sweep := next((name for campaign in campaigns for name in campaign.sweep), None):
        names[sweep.capitalize()] = [group.cell.point[0].value for _, group in groups]
    elif len(campaigns) > 1:
        names["Scenario"] = [campaign.title for campaign, _ in groups]
    if not names or any(len(campaign.rows) > 1 for campaign in campaigns):
        names["Protocol"] = [group.cell.row.label for _, group in groups]
    rows = [
        [*texts, _runs(group), *(_mean(group, column) for column in columns)]
        for (_, group), *texts in zip(groups, *names.values(), strict=True)
    ]
    return Table([*names, "Runs", *(TITLES[column] for column in columns)], rows, len(names))


def _count(groups: Sequence[Group]) -> str:
    """The runs behind a line of several protocols."""
    counts = sorted({group.count("ok") for group in groups} - {0}) or [0]
    failed = sum(group.count("failed") for group in groups)
    text = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"{text}, {failed} failed" if failed else text


def headline(summaries: Summaries) -> Table:
    """A line for each scenario: each protocol's delivery, and its airtime for a packet."""
    labels = [BMLRP, "AODV", "OLSR", "HWMP", ORACLE]
    rows = []
    for name in PARTS["headline"]:
        summary, success = summaries[name], _success(summaries[name])
        groups = [group for group in summary.groups if group.cell.row.label in labels]
        unit = " kb/s" if success == "throughput_kbps" else ""
        cells = [
            f"{_mean(group, success, False)}{unit}, {_mean(group, AIRTIME, False)} ms"
            if group.count("ok")
            else "failed"
            for group in groups
        ]
        rows.append([summary.campaign.title, _count(groups), *cells])
    return Table(["Scenario", "Runs", *labels], rows, 1)


def _figures(group: Group) -> str:
    """What a setting is chosen by."""
    if not group.count("ok"):
        return "failed"
    success = best.success(group)
    unit = " kb/s" if success == "throughput_kbps" else ""
    return f"{_mean(group, success, False)}{unit}, {_mean(group, AIRTIME, False)} ms"


def search(summaries: Summaries) -> Table:
    """A line for each peer in each scenario: its defaults, and the two picks."""
    scenarios: dict[str, list[Group]] = {}
    for group in (group for name in PARTS["search"] for group in summaries[name].groups):
        scenarios.setdefault(group.cell.point[0].value, []).append(group)
    rows = []
    for scenario, groups in scenarios.items():
        for name, tried in best.by_name(groups).items():
            defaults = next((_figures(g) for g in tried if best.setting(g) == "defaults"), NO_VALUE)
            picks = [f"{best.setting(g)}: {_figures(g)}" for g in best.picks(tried)]
            rows.append(
                [scenario, name, defaults, *(*picks, "the same")[:2]]
                if picks
                else [scenario, name, defaults, NO_VALUE, NO_VALUE]
            )
    header = ["Scenario", "Peer", "Defaults", "Best by delivery", "Best by airtime"]
    return Table(header, rows, len(header))


def radios(summaries: Summaries) -> Table:
    rows = []
    for name in RADIOS:
        for setting in summaries[name].campaign.sweep["radio"]:
            groups = [g for g in summaries[name].groups if g.cell.point == (setting,)]
            cells = [
                " / ".join(_mean(group, column, False) for group in groups)
                for column in ("delivery", "frames_per_packet", "duplicates")
            ]
            title = summaries[name].campaign.title
            rows.append([setting.value, title, _count(groups), *cells])
    header = ["Radio", "Variant", "Runs", "Delivery", "Frames a packet", "Duplicates"]
    return Table(header, rows, 2)


def losses(summaries: Summaries, names: Sequence[str]) -> Table:
    """For each measure, the peers whose mean is better than BMLRP's in the same runs."""
    rows = [
        _loss_row(summaries[name], ours)
        for name in names
        for ours in summaries[name].groups
        if ours.cell.row.label == BMLRP
    ]
    header = [
        "Scenario",
        "Compared with",
        *(TITLES[column] for column in ("delivery", *LESS_IS_BETTER)),
    ]
    return Table(header, rows, len(header))


def _loss_row(summary: Summary, ours: Group) -> list[str]:
    """Compares BMLRP with the peers at its own point of the sweep."""
    point, success = ours.cell.point, _success(summary)
    title = describe(point, summary.campaign.title)
    peers = [
        group
        for group in summary.groups
        if group.cell.point == point
        and group.cell.row.label not in (BMLRP, ORACLE)
        and group.count("ok")
    ]
    compared = ", ".join(peer.cell.row.label for peer in peers)
    costs = (_ahead(ours, peers, column, -1) for column in LESS_IS_BETTER)
    return [title, compared, _ahead(ours, peers, success, 1), *costs]


def _ahead(ours: Group, peers: list[Group], column: str, sign: int) -> str:
    """The peers that lead, the best first. `sign` is 1 where more is better."""
    leads = [(peer.difference(ours, column), peer.cell.row.label) for peer in peers]
    if not any(lead for lead, _ in leads):
        return NO_VALUE
    ahead = [(-sign * lead.mean, label) for lead, label in leads if lead and sign * lead.mean > 0]
    return ", ".join(label for _, label in sorted(ahead)) or "none"
