"""The measured blocks of the pages. A page is rewritten whole, so that it is from one commit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign import tables
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.summary import Summary, Table
from bmlrp_campaign.paper import page

from . import judge, layout, targets
from .judge import Summaries
from .parts import CAMPAIGNS, LARGE_WIFI, PARTS, RADIOS, SCENARIOS
from .targets import AIRTIME, IDLE_AIRTIME, IDLE_BYTES, IP_BYTES

README, PERFORMANCE, GATEWAYS = "README.md", "docs/reference/performance.md", "docs/using/gateways.md"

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


def _means(name: str, columns: Sequence[str], *campaigns: str, on: str = PERFORMANCE) -> Block:
    def table(summaries: Summaries) -> Table:
        return layout.means([summaries[campaign] for campaign in campaigns], columns)

    return Block(on, name, campaigns, table, columns)


def verdicts(summaries: Summaries, share: list[str]) -> Table:
    """Every target; `share` is the row of the one that perf measures."""
    rows = [target.row(summaries) for target in (*targets.delivery(), *targets.cost())]
    rows += [share, *(target.row(summaries) for target in (*targets.radios(), *targets.live()))]
    return Table(judge.HEADER, rows, len(judge.HEADER))


def blocks(share: list[str]) -> list[Block]:
    compared = (*PARTS["headline"], *PARTS["broch"], "radios-fading", *PARTS["scale"], *LARGE_WIFI)
    judged = [name for name in CAMPAIGNS if name not in PARTS["gateways"]]
    return [
        Block(README, "headline", PARTS["headline"], layout.headline),
        Block(PERFORMANCE, "targets", judged, lambda summaries: verdicts(summaries, share)),
        Block(PERFORMANCE, "losses", compared, lambda found: layout.losses(found, compared)),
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


def due(share: list[str], summaries: Summaries) -> list[Block]:
    """The blocks of the pages that have runs. The README goes with the page that it repeats."""
    every = blocks(share)
    done: dict[bool, set[str]] = {True: set(), False: set()}
    for block in every:
        results = (pair for name in block.campaigns for pair in summaries[name].results)
        done[block.page == GATEWAYS] |= {run.key for run, r in results if r.status != "missing"}
    # The pages share some runs, which alone are no reason to rewrite either.
    measured = {side for side in done if done[side] - done[not side]}
    return [block for block in every if (block.page == GATEWAYS) in measured]


def _simulator(summary: Summary) -> str:
    if summary.campaign.engine.program == "bmlrp":
        return "the live engine"
    versions = (result.values.get("ns3_version") for _, result in summary.results)
    return next((f"ns-{version}" for version in versions if version), "ns-3")


def _caption(summaries: Summaries, commit: str, machine: Callable[[Summary], str]) -> str:
    """Names the campaigns only where a table has several versions of ns-3."""
    names: dict[str, list[str]] = {}
    for name, summary in summaries.items():
        names.setdefault(_simulator(summary), []).append(name)
    several = sum(simulator.startswith("ns-") for simulator in names) > 1
    simulators = [
        f"{simulator} ({', '.join(_shortened(found, summaries))})"
        if several and simulator.startswith("ns-")
        else simulator
        for simulator, found in names.items()
    ]
    machines = sorted({machine(summary) for summary in summaries.values()})
    return f"Commit {commit}; {'; '.join(simulators)}; {' and '.join(machines)}."


def _shortened(names: list[str], summaries: Summaries) -> list[str]:
    """The campaigns, with a part's name for all that have been run of it."""
    shown = []
    for part, members in PARTS.items():
        ours = [name for name in members if name in names]
        whole = len(ours) > 1 and all(name in ours for name in members if name in summaries)
        shown += [part] if whole else ours
    return shown


def render(
    block: Block, summaries: Summaries, commit: str, machine: Callable[[Summary], str]
) -> str:
    run = {name: summaries[name] for name in block.campaigns if layout.started(summaries[name])}
    if not run:
        return not_run(block)
    return f"{tables.markdown(block.table(summaries))}\n{_caption(run, commit, machine)}"


def not_run(block: Block) -> str:
    parts = [part for part, names in PARTS.items() if set(names) & set(block.campaigns)]
    if block.name == "targets":
        return "Not run: `make bench` measures this."
    return f'Not run: `make bench PARTS="{" ".join(parts)}"` measures this.'


def require_marks(root: Path) -> None:
    """Finds a page that cannot be written before hours are spent, and before any other is."""
    for block in blocks([]):
        mark = f"<!-- measured: {block.name} -->"
        rest = (root / block.page).read_text(encoding="utf-8").partition(f"{mark}\n")[2]
        if "<!-- end -->" not in rest.partition("<!-- measured: ")[0]:
            raise CampaignError(f"{block.page} lacks the lines '{mark}' and '<!-- end -->'")


def write(root: Path, texts: list[tuple[Block, str]]) -> None:
    require_marks(root)
    for block, text in texts:
        page.replace(root / block.page, block.name, text)
