"""The benchmark's tables: the page of each, its campaigns, and its caption."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from bmlrp_campaign.report import tables
from bmlrp_campaign.report.summary import Summary, Table

from . import layout
from .checkout import UNKNOWN
from .layout import AIRTIME, IDLE_AIRTIME, IDLE_BYTES, IP_BYTES, Summaries
from .parts import LARGE_WIFI, PARTS, RADIOS, SCENARIOS

README = "README.md"
PERFORMANCE = "docs/reference/performance.md"
GATEWAYS = "docs/using/gateways.md"

COSTS = (AIRTIME, "airtime_ms_per_node_s", IDLE_AIRTIME, "startup_airtime_ms_per_node_s")
UDP = ("delivery", "connected_share", "delay_p95_ms", "stretch", *COSTS, IP_BYTES)
TCP = ("throughput_kbps", *COSTS, IP_BYTES)
SCALE = (*UDP[:4], AIRTIME, IDLE_AIRTIME, "cpu_s", "peak_memory_mb")
STRETCH = ("stretch_first", "stretch_settled")
STILL = ("delivery", *STRETCH, "known_nodes_mean", "startup_bytes_per_node", IDLE_BYTES)
MOVING = ("warmup", *UDP[:2], "stretch", AIRTIME, "control_bytes_per_node_s", IDLE_BYTES)
OUTWARD = ("gateway_delivery", "gateway_stretch", "failover_s", "known_nodes_mean", IDLE_BYTES)
LEFT_OUT = ("delivery", "stretch", AIRTIME, IP_BYTES)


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


def _caption(summaries: Iterable[Summary]) -> str:
    """What the runs themselves say of where they were made."""
    done = [r for summary in summaries for _, r in summary.results if r.status != "missing"]
    commits = dict.fromkeys(result.commit or UNKNOWN for result in done)
    machines = dict.fromkeys(result.machine or "an unknown machine" for result in done)
    simulators = dict.fromkeys(
        f"ns-{result.values['ns3_version']}"
        if "ns3_version" in result.values
        else "the live engine"
        for result in done
        if result.status == "ok"
    )
    facts = [f"Commit {' and '.join(commits)}", *simulators, " and ".join(machines)]
    return f"{'; '.join(facts)}."


def _means(name: str, columns: Sequence[str], *campaigns: str, on: str = PERFORMANCE) -> Block:
    def table(summaries: Summaries) -> Table:
        return layout.means([summaries[campaign] for campaign in campaigns], columns)

    return Block(on, name, campaigns, table, columns)


def blocks() -> list[Block]:
    compared = (*PARTS["headline"], *PARTS["broch"], "radios-fading", *PARTS["scale"], *LARGE_WIFI)
    return [
        Block(README, "headline", PARTS["headline"], layout.headline),
        Block(PERFORMANCE, "losses", compared, lambda found: layout.losses(found, compared)),
        Block(PERFORMANCE, "search", PARTS["search"], layout.search),
        *(_means(name, TCP if name == "tcp" else UDP, f"headline-{name}") for name in SCENARIOS),
        _means("broch", UDP, "broch-pauses"),
        Block(PERFORMANCE, "radios", RADIOS, layout.radios),
        _means("no-feedback", (*UDP[:5], "duplicates"), "radios-no-feedback"),
        _means("fading", (*UDP[:6], "duplicates"), "radios-fading"),
        _means("scale", SCALE, *PARTS["scale"]),
        _means("large", SCALE, *LARGE_WIFI),
        _means("live-still", STILL, "live-still", "large-live-idle"),
        _means(
            "live-moving", MOVING, "live-walk", "large-live-walk", "live-long", "large-live-long"
        ),
        _means("ablation-moving", LEFT_OUT, "ablation-live-moving"),
        _means("ablation-fading", LEFT_OUT, "ablation-live-fading"),
        _means("ablation-still", (*STRETCH, "known_nodes_mean"), "ablation-live-still"),
        _means("ablation-congested", UDP[:5], "ablation-congested"),
        _means("settings", UDP, "ablation-settings"),
        _means("gateways", UDP[:7], "gateways-wired", "gateways-failure", on=GATEWAYS),
        _means("gateways-live", OUTWARD, "gateways-live", on=GATEWAYS),
    ]


def showing(campaigns: Sequence[str]) -> list[Block]:
    return [block for block in blocks() if set(block.campaigns) & set(campaigns)]
