"""What `Tuned` must reach and aims for, judged on the benchmark's results."""

from collections.abc import Mapping
from dataclasses import dataclass

from bmlrp_campaign.summary import Group, Summary, Table

BMLRP = "BMLRP"
IP_BYTES = "ip_bytes_per_node_s"
IDLE_BYTES = "idle_bytes_per_node_s"

Summaries = Mapping[str, Summary]


class Unmeasured(Exception):
    """Says why a figure is lacking. A mean over some of the runs is never judged."""


@dataclass(frozen=True)
class Source:
    """A campaign, at one value of its sweep if it has one."""

    campaign: str
    value: str | None = None

    def groups(self, summaries: Summaries) -> dict[str, Group]:
        found = summaries[self.campaign].groups if self.campaign in summaries else []
        point = [self.value] if self.value else []
        return {g.cell.row.label: g for g in found if [s.value for s in g.cell.point] == point}

    def mean(self, summaries: Summaries, column: str, label: str = BMLRP) -> float:
        group = self.groups(summaries).get(label)
        if group is None:
            raise Unmeasured(f"{label}: not run")
        total = len(group.results)
        if failed := group.count("failed"):
            raise Unmeasured(f"{label}: {failed} of {total} runs failed")
        value = group.mean(column)
        if value is None or value.count < total:
            raise Unmeasured(f"{label}: {value.count if value else 0} of {total} runs")
        return value.mean


@dataclass(frozen=True)
class Target:
    name: str
    source: Source
    column: str
    must: float | None
    aim: float
    unit: str = ""
    peer: str | None = None  # the row that the figure is divided by
    base: Source | None = None  # or the other point of BMLRP's

    def measure(self, summaries: Summaries, peer_suffix: str = "") -> float:
        value = self.source.mean(summaries, self.column)
        if self.peer:
            return value / self.source.mean(summaries, self.column, self.peer + peer_suffix)
        return value / self.base.mean(summaries, self.column) if self.base else value

    def note(self, summaries: Summaries) -> str:
        """What a fair reading needs beside the figure."""
        try:
            if self.column == "delivery":
                labels = [n for n in self.source.groups(summaries) if not n.startswith(BMLRP)]
                best, label = max((self.source.mean(summaries, "delivery", n), n) for n in labels)
                return f"best peer {best:.4f} ({label})"
            if self.peer:
                return f"{self.measure(summaries, ', ARP filled'):.3g}x if its ARP is filled"
        except Unmeasured:
            pass
        return ""


CLASSIC = Source("core-classic")
WALK = Source("core-200", "walk-200")
STATIC = Source("core-200", "static-200")
AT_1024 = Source("live-stretch", "1024")
AT_4096 = Source("live-stretch", "4096")

IN_NS3 = (
    Target("classic delivery", CLASSIC, "delivery", 0.95, 0.99),
    Target("classic IP bytes, against AODV", CLASSIC, IP_BYTES, 3, 1, "x", "AODV"),
    Target("walk-200 delivery", WALK, "delivery", 0.95, 0.99),
    Target("walk-200 IP bytes, against OLSR", WALK, IP_BYTES, 2, 0.75, "x", "OLSR"),
    Target("static-200 delivery", STATIC, "delivery", 0.99, 0.999),
    Target("static-200 p95 delay, against OLSR", STATIC, "delay_p95_ms", 2, 1, "x", "OLSR"),
    Target("static-200 idle bytes, against OLSR", STATIC, IDLE_BYTES, 0.2, 0.1, "x", "OLSR"),
    Target("static-200 cold start", Source("core-cold-start"), "cold_start_s", 20, 8, " s"),
    Target(
        "static-200 CPU time, against OLSR",
        Source("cpu-static-200"),
        "cpu_s",
        1,
        0.5,
        "x",
        "OLSR",
    ),
)
IN_LIVE_ENGINE = (
    Target("Stretch at 1,024 nodes, first packet", AT_1024, "stretch_first", 1.35, 1.2),
    Target("Stretch at 1,024 nodes, settled", AT_1024, "stretch_settled", 1.15, 1.05),
    Target("Stretch at 4,096 nodes, first packet", AT_4096, "stretch_first", 1.45, 1.3),
    Target("Stretch at 4,096 nodes, settled", AT_4096, "stretch_settled", 1.25, 1.05),
    Target("Nodes known to one node at 4,096", AT_4096, "known_nodes_mean", 300, 200),
    # "Flat" is read as within a tenth.
    Target(
        "Idle bytes at 16,384 nodes, against 200",
        Source("live-idle", "16384"),
        IDLE_BYTES,
        must=None,
        aim=1.1,
        unit="x",
        base=Source("live-idle", "200"),
    ),
)
SHARE_NAME, SHARE_MUST, SHARE_AIM = "Share of that time in Rust and the module", 25, 10


def _judged(
    value: float | None,
    must: float | None,
    aim: float,
    unit: str,
    more_is_better: bool = False,
) -> list[str]:
    def verdict(limit: float | None) -> list[str]:
        if limit is None:
            return ["", ""]
        bound = f"{'≥' if more_is_better else '≤'} {limit:g}{unit}"
        if value is None:
            return [bound, "?"]
        return [
            bound,
            "yes" if (value >= limit if more_is_better else value <= limit) else "NO",
        ]

    digits = ".4f" if more_is_better else ".4g"
    shown = "not measured" if value is None else f"{value:{digits}}{unit}"
    return [shown, *verdict(must), *verdict(aim)]


def _row(target: Target, summaries: Summaries) -> list[str]:
    try:
        value, note = target.measure(summaries), target.note(summaries)
    except Unmeasured as reason:
        value, note = None, str(reason)
    judged = _judged(value, target.must, target.aim, target.unit, target.column == "delivery")
    return [target.name, *judged, note]


def table(summaries: Summaries, share: float | None, share_note: str) -> Table:
    percent = None if share is None else 100 * share
    rows = [
        *(_row(target, summaries) for target in IN_NS3),
        [SHARE_NAME, *_judged(percent, SHARE_MUST, SHARE_AIM, "%"), share_note],
        *(_row(target, summaries) for target in IN_LIVE_ENGINE),
    ]
    return Table(["Measure", "Measured", "Must", "Held", "Aim", "Reached", "Note"], rows, 7)
