"""The benchmark's tables: the page of each, its campaigns, and its caption."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from bmlrp_campaign.report import tables
from bmlrp_campaign.report.summary import Group, Summary, Table
from bmlrp_campaign.store import Result

from . import layout
from .best import AIRTIME
from .checkout import UNKNOWN
from .layout import BMLRP, COSTS, DELAYS, IDLE_BYTES, ORACLE, PAPER, Summaries
from .parts import HEADLINE, PARTS
from .reuse import Kind

README = "README.md"
PERFORMANCE = "docs/reference/performance.md"
GATEWAYS = "docs/using/gateways.md"

ROUTING_BYTES = "routing_bytes_per_node_s"
LINK_CHANGES = "link_changes_per_node_s"
WORLD = ("mean_degree", "mean_shortest_path", LINK_CHANGES, "connected_share")
BESIDE = ("delivery", *DELAYS, "out_of_order_share", "stretch", *COSTS, ROUTING_BYTES)
CARRIED = ("upper_level_share", "known_nodes_mean", "known_nodes_max")
BRIEF = ("delivery", "connected_share", "delay_p95_ms", "stretch", AIRTIME)
FAST = (*BRIEF, layout.IDLE_AIRTIME, *CARRIED)
MACHINE = ("cpu_s", "peak_memory_mb")
STRETCH = ("stretch_first", "stretch_settled")
STATE = ("delivery", *STRETCH, "known_nodes_mean", "startup_bytes_per_node", IDLE_BYTES)
MOVING = (LINK_CHANGES, *BRIEF[:2], "stretch", AIRTIME, "control_bytes_per_node_s", IDLE_BYTES)
LASTING = ("warmup", *MOVING)
OUTWARD = ("gateway_delivery", "gateway_stretch", "failover_s", "known_nodes_mean", IDLE_BYTES)
LEFT_OUT = ("delivery", "stretch", AIRTIME, ROUTING_BYTES)


@dataclass(frozen=True)
class Block:
    page: str
    name: str
    campaigns: Sequence[str]
    table: Callable[[Summaries], Table]
    columns: Sequence[str] = ()  # of a table of means

    def text(self, summaries: Summaries) -> str:
        caption = _caption(summaries[name] for name in self.campaigns)
        return f"{tables.markdown(self.table(summaries))}\n{caption}"


def _done(groups: Iterable[Group]) -> list[Result]:
    return [r for group in groups for r in group.results.values() if r.status != "missing"]


def _commits(groups: Sequence[Group]) -> str:
    """Those of the first kind of row, and of each other kind if they differ."""
    commits = {
        kind: sorted({result.commit or UNKNOWN for result in done})
        for kind in Kind
        if (done := _done(group for group in groups if Kind.of(group.cell.row) is kind))
    }
    first = next(iter(commits.values()), [UNKNOWN])
    others = (f"{kind.value} at {' and '.join(c)}" for kind, c in commits.items() if c != first)
    return ", ".join([f"Commit {' and '.join(first)}", *others])


def _caption(summaries: Iterable[Summary]) -> str:
    """What the runs themselves say of where they were made."""
    groups = [group for summary in summaries for group in summary.groups]
    done = _done(groups)
    machines = dict.fromkeys(result.machine or "an unknown machine" for result in done)
    simulators = dict.fromkeys(
        f"ns-{result.values['ns3_version']}"
        if "ns3_version" in result.values
        else "the live engine"
        for result in done
        if result.status == "ok"
    )
    facts = [_commits(groups), *simulators, " and ".join(machines)]
    return f"{'; '.join(facts)}. Runs of each row: {layout.runs(groups)}."


def _means(
    name: str,
    columns: Sequence[str],
    *campaigns: str,
    on: str = PERFORMANCE,
    only: Sequence[str] = (),
    interval: bool = False,
) -> Block:
    def table(summaries: Summaries) -> Table:
        return layout.means([summaries[name] for name in campaigns], columns, only, interval)

    return Block(on, name, campaigns, table, columns)


def blocks() -> list[Block]:
    compared = (*HEADLINE, *PARTS["large"])
    return [
        Block(README, "headline", HEADLINE, layout.headline),
        _means("worlds", WORLD, *compared, only=[ORACLE]),
        Block(PERFORMANCE, "search", PARTS["search"], layout.search),
        _means("peers", BESIDE, *HEADLINE, interval=True),
        Block(PERFORMANCE, "reasons", HEADLINE, layout.reasons),
        _means("fast", (*FAST, *MACHINE), "headline-fast-200", *PARTS["large"]),
        _means("growth", (*BRIEF, layout.IDLE_AIRTIME), "size-growth"),
        _means("thousand", (*BRIEF, layout.IDLE_AIRTIME, *MACHINE), "size-walk-1000"),
        _means("carried", CARRIED, *HEADLINE, only=[BMLRP, PAPER]),
        _means("levels", FAST, "live-levels"),
        _means("live-still", STATE, "live-still", interval=True),
        _means("long-still", STATE, "large-live-idle"),
        _means("live-moving", LASTING, "live-walk", "live-long", interval=True),
        _means("long-moving", LASTING, "large-live-walk", "large-live-long", interval=True),
        _means("long-steady", MOVING, "large-live-steady", interval=True),
        Block(PERFORMANCE, "radios", PARTS["radios"], layout.radios),
        _means("ablation", LEFT_OUT, "ablation-live-moving", "ablation-live-fading"),
        _means("ablation-congested", BRIEF, "ablation-congested"),
        Block(PERFORMANCE, "ahead", compared, lambda s: layout.ahead([s[n] for n in compared])),
        _means("gateways", (*BRIEF, layout.IDLE_AIRTIME), *PARTS["gateways"], on=GATEWAYS),
        _means("gateways-live", OUTWARD, "gateways-live", on=GATEWAYS),
    ]


def showing(campaigns: Sequence[str]) -> list[Block]:
    return [block for block in blocks() if set(block.campaigns) & set(campaigns)]
