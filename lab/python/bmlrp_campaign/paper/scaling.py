"""Stretch and table size against the number of nodes."""

import math
import statistics
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from . import page, plots
from .commands import PROFILES, Commands, Result, mean, total

POWERS = range(6, 15)
PAIRS = 1000
# The paper's example of a q that "can be considered scalable".
EXAMPLE_Q = 1.1
# Virtual Ring Routing, the paper's yardstick, knows sqrt(N) nodes.
YARDSTICK_EXPONENT = 0.5
PACKETS = {"stretch_first": "first packet", "stretch_settled": "tenth packet"}


@dataclass(frozen=True)
class PowerLaw:
    """The least-squares line through log2(value) against log2(N)."""

    exponent: float
    intercept: float

    @classmethod
    def fit(cls, values: dict[int, float]) -> "PowerLaw":
        xs, ys = ([math.log2(v) for v in side] for side in (values.keys(), values.values()))
        return cls(*statistics.linear_regression(xs, ys))

    @property
    def q(self) -> float:
        """The factor for each doubling of N, which adds one level."""
        return math.exp2(self.exponent)

    def at(self, nodes: int) -> float:
        return math.exp2(self.intercept + self.exponent * math.log2(nodes))


class Sweep:
    def __init__(self, commands: Commands) -> None:
        self.sizes = [1 << power for power in POWERS if 1 << power <= commands.most_nodes]
        self.results: dict[tuple[str, int], list[Result]] = {}
        for nodes in self.sizes:
            seeds = max(1, min(8, 2048 // nodes))
            for profile in PROFILES:
                flags = ("--nodes", nodes, "--profile", profile, "--pairs", PAIRS)
                self.results[profile, nodes] = commands.simulate(seeds, *flags)

    def curve(self, profile: str, key: str) -> dict[int, float]:
        return {nodes: mean(self.results[profile, nodes], key) for nodes in self.sizes}

    def label_sizes(self, panel: Axes) -> None:
        panel.set_xscale("log", base=2)
        panel.set_xticks(self.sizes, [f"{nodes:,}" for nodes in self.sizes])
        panel.set_xlabel("Nodes")
        panel.legend(frameon=False)


def stretch(sweep: Sweep) -> str:
    figure, [panel] = plots.panels(1, 7, 4.2)
    series = [(profile, key) for profile in PROFILES for key in PACKETS]
    names = [f"{profile.title()}, {PACKETS[key]}" for profile, key in series]
    curves = [sweep.curve(profile, key) for profile, key in series]
    laws = [PowerLaw.fit(curve) for curve in curves]
    for name, curve, law, (colour, marker) in zip(names, curves, laws, plots.STYLES, strict=True):
        label = f"{name}: q = {law.q:.3f}"
        panel.plot(*zip(*curve.items(), strict=True), marker, color=colour, mfc="none", label=label)
        panel.plot(sweep.sizes, [law.at(nodes) for nodes in sweep.sizes], color=colour, lw=1)
    panel.set(yscale="log", ylabel="Mean stretch", ylim=(0.97, None))
    panel.yaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    panel.yaxis.set_major_formatter(ScalarFormatter())
    panel.yaxis.set_minor_formatter(NullFormatter())
    sweep.label_sizes(panel)

    rows = [[f"{n:,}", *(f"{curve[n]:.2f}" for curve in curves)] for n in sweep.sizes]
    rows.append(["Fitted `q`", *(f"{law.q:.3f}" for law in laws)])
    misfits = [
        max(abs(value / law.at(nodes) - 1) for nodes, value in curve.items())
        for curve, law in zip(curves, laws, strict=True)
    ]
    rows.append(["Largest distance from the fit", *(f"{misfit:.1%}" for misfit in misfits)])

    verdicts = []
    for profile in PROFILES:
        q = PowerLaw.fit(sweep.curve(profile, "stretch_first")).q
        results = [result for nodes in sweep.sizes for result in sweep.results[profile, nodes]]
        verdicts.append(
            f"- `{profile.title()}`: {page.verdict(q <= EXAMPLE_Q)} A doubling of N adds "
            f"{q - 1:.1%} to a first packet's stretch. {total(results, 'delivered'):,} of "
            f"{total(results, 'pairs'):,} pairs got all their packets, over at most "
            f"{max(result['hops_max'] for result in results):,} hops."
        )
    picture = plots.save(figure, "stretch", "Stretch against the number of nodes")
    return "\n\n".join(["\n".join(verdicts), picture, page.table(["Nodes", *names], rows)])


def tables(sweep: Sweep) -> str:
    figure, [panel] = plots.panels(1, 7, 3.6)
    head, columns, verdicts = ["Nodes"], [], []
    for profile, (colour, marker) in zip(PROFILES, plots.STYLES, strict=False):
        known = sweep.curve(profile, "known_nodes_mean")
        most = {n: max(r["known_nodes_max"] for r in sweep.results[profile, n]) for n in known}
        name = profile.title()
        panel.plot(sweep.sizes, list(known.values()), marker=marker, color=colour, label=name)
        head += [f"{name}, mean", f"{name}, most"]
        columns += [known, most]
        # Small networks are known almost whole, which says nothing about growth.
        largest = sweep.sizes[-3:]
        exponent = PowerLaw.fit({nodes: known[nodes] for nodes in largest}).exponent
        step = (known[largest[-1]] - known[largest[0]]) / (len(largest) - 1)
        verdicts.append(
            f"- `{name}`: {page.verdict(exponent < YARDSTICK_EXPONENT)} From {largest[0]:,} to "
            f"{largest[-1]:,} nodes a doubling adds {step:.0f} known nodes, which is growth as "
            f"N^{exponent:.2f}."
        )
    panel.set(ylabel="Nodes known to one node, mean", ylim=(0, None))
    sweep.label_sizes(panel)
    rows = [[f"{n:,}", *(f"{column[n]:.0f}" for column in columns)] for n in sweep.sizes]
    picture = plots.save(figure, "tables", "Table size against the number of nodes")
    return "\n\n".join(["\n".join(verdicts), picture, page.table(head, rows)])


def run(commands: Commands) -> dict[str, str]:
    sweep = Sweep(commands)
    return {"stretch": stretch(sweep), "tables": tables(sweep)}
