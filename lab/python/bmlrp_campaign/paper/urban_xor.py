"""BMLRP against our reading of URBAN_XOR."""

import random
from dataclasses import dataclass

from matplotlib.axes import Axes

from . import page, plots
from .commands import PROFILES, Commands, Result, mean, total

SEEDS = 3
BUCKET_SIZES = (1, 3, 8)
TREE_NODES = 256
RING_NODES = 64
BMLRP = {f"BMLRP {profile.title()}": ("--profile", profile) for profile in PROFILES}
URBAN_XOR = {
    f"URBAN_XOR K={size}": ("--protocol", "urban-xor", "--bucket-size", str(size))
    for size in BUCKET_SIZES
}


@dataclass(frozen=True)
class Measure:
    key: str
    title: str
    form: str
    more_is_better: bool = False


STILL = (
    Measure("connectivity", "Pairs delivered", ".1%", more_is_better=True),
    Measure("converged_s", "Quiet after, s", ".1f"),
    Measure("startup_bytes_per_node", "Start-up, bytes", ",.0f"),
    Measure("idle_bytes_per_node_s", "Idle, bytes/s", ".0f"),
    Measure("known_nodes_mean", "Nodes known", ".0f"),
)
MOVING = (
    Measure("delivery", "Packets delivered", ".1%", more_is_better=True),
    Measure("control_bytes_per_node_s", "Control, bytes/s", ",.0f"),
)


class Comparison:
    """Every protocol on some networks. The first measure is the share delivered."""

    def __init__(
        self,
        commands: Commands,
        networks: dict[str, tuple[object, ...]],
        measures: tuple[Measure, ...],
    ) -> None:
        self.measures = measures
        self.values: dict[str, dict[str, dict[str, float]]] = {}
        for network, world in networks.items():
            self.values[network] = {}
            for protocol, flags in (BMLRP | URBAN_XOR).items():
                results = commands.simulate(SEEDS, *world, *flags)
                self.values[network][protocol] = {m.key: value(results, m.key) for m in measures}

    def rival(self, network: str) -> str:
        """The K that delivers most, and of those the smallest."""
        return max(URBAN_XOR, key=lambda name: self.values[network][name][self.measures[0].key])

    def judge(self, measure: Measure, protocol: str) -> str:
        margins = []
        for network, values in self.values.items():
            ours, theirs = (
                # A difference that the table does not show is none.
                float(format(values[name][measure.key], measure.form).strip("%").replace(",", ""))
                for name in (protocol, self.rival(network))
            )
            margins.append(ours - theirs if measure.more_is_better else theirs - ours)
        better, worse = sum(m > 0 for m in margins), sum(m < 0 for m in margins)
        word = "**Held in part.**" if better and worse else page.verdict(better > 0)
        return f"{word} Better on {better}, worse on {worse} of {len(margins)}."

    def table(self) -> str:
        rows = [
            [
                network,
                f"{protocol} (rival)" if protocol == self.rival(network) else protocol,
                *(format(values[m.key], m.form) for m in self.measures),
            ]
            for network, protocols in self.values.items()
            for protocol, values in protocols.items()
        ]
        return page.table(["Network", "Protocol", *(m.title for m in self.measures)], rows)

    def draw(self, panel: Axes, measure: Measure, title: str) -> None:
        looks = [("black", ""), ("#0072b2", ""), ("white", ""), ("white", "///"), ("0.7", "")]
        for place, (protocol, (colour, hatch)) in enumerate(
            zip(BMLRP | URBAN_XOR, looks, strict=True)
        ):
            heights = [values[protocol][measure.key] for values in self.values.values()]
            xs = [group + (place - 2) / 6 for group in range(len(heights))]
            panel.bar(xs, heights, 1 / 6, color=colour, hatch=hatch, ec="black", label=protocol)
        panel.set_xticks(range(len(self.values)), [n.replace(", ", "\n") for n in self.values])
        panel.yaxis.set_major_formatter(f"{{x:{measure.form.replace('1', '0')}}}")
        panel.set_title(f"{title}: {measure.title.lower()}", size=11)


def value(results: list[Result], key: str) -> float:
    if key == "connectivity":
        return total(results, "delivered") / total(results, "pairs")
    return mean(results, key)


def still_networks(commands: Commands) -> dict[str, tuple[object, ...]]:
    rng = random.Random(1)
    shapes = {
        "tree": [(int(rng.random() * node), node) for node in range(1, TREE_NODES)],
        "ring": [(node, (node + 1) % RING_NODES) for node in range(RING_NODES)],
    }
    networks: dict[str, tuple[object, ...]] = {
        f"uniform, {nodes:,}": ("--nodes", nodes)
        for nodes in (256, 1024)
        if nodes <= commands.most_nodes
    }
    for name, links in shapes.items():
        nodes = len({node for link in links for node in link})
        networks[f"{name}, {nodes}"] = "--topology", commands.topology(name, [], links)
    return networks


def run(commands: Commands) -> dict[str, str]:
    still = Comparison(commands, still_networks(commands), STILL)
    scenarios = ("classic", "walk-200")
    moving = Comparison(commands, {name: ("--scenario", name) for name in scenarios}, MOVING)
    claims = [
        ("Connectivity, still", still, STILL[0]),
        ("Convergence, still", still, STILL[1]),
        ("Overhead, still", still, STILL[2]),
        ("Connectivity, moving", moving, MOVING[0]),
        ("Overhead, moving", moving, MOVING[1]),
    ]
    figure, axes = plots.panels(3, 11, 6.4, rows=2)
    rows = []
    for panel, (claim, comparison, measure) in zip(axes, claims, strict=False):
        comparison.draw(panel, measure, "Still" if comparison is still else "Moving")
        rows.append([claim, measure.title, *(comparison.judge(measure, name) for name in BMLRP)])
    axes[-1].set_axis_off()
    axes[-1].legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False)

    verdicts = page.table(["Claim", "Measure", *BMLRP], rows)
    picture = plots.save(figure, "urban-xor", "BMLRP and URBAN_XOR compared")
    return {"urban-xor": "\n\n".join([verdicts, picture, still.table(), moving.table()])}
