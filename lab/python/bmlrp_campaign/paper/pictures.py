"""Pictures of the levels, as in Figure 1."""

import itertools
import json
import math
import random
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from . import page, plots
from .commands import Commands

FIGURE_1 = page.DATA / "levels/figure1.json"
FIGURE_1_DESTINATION = "01000"
RANDOM_NODES = 256

Point = tuple[float, float]


class Drawing:
    """A topology file whose nodes are numbered from 0 and all have `bits`."""

    def __init__(self, commands: Commands, path: Path, places: list[Point]) -> None:
        self.places = places
        nodes = json.loads(path.read_text(encoding="utf-8"))["nodes"]
        self.bits: list[str] = [node["bits"] for node in nodes]
        self.levels: list[list[list[int]]] = commands.bmlrp("levels", "--topology", path)["levels"]

    def draw(self, panel: Axes, prefix: str, *, labelled: bool) -> None:
        """Draws the network of the nodes that begin with `prefix`."""
        level = len(prefix)
        nodes = [node for node, bits in enumerate(self.bits) if bits.startswith(prefix)]
        links = [(self.places[a], self.places[b]) for a, b in self.levels[level] if a in nodes]
        panel.add_collection(LineCollection(links, colors="0.45", linewidths=0.8, zorder=1))
        xs, ys = zip(*self.places, strict=True)
        panel.scatter(xs, ys, s=5, color="0.8", zorder=0)
        for node in nodes:
            fill, ink = ("black", "white") if self.bits[node][level] == "1" else ("white", "black")
            size = 750 if labelled else 22
            panel.scatter(*self.places[node], s=size, color=fill, edgecolors="black", zorder=2)
            if labelled:
                x, y = self.places[node]
                panel.text(x, y, self.bits[node], color=ink, size=7.5, ha="center", va="center")
        panel.set_title(f"Level {level}" + (f", prefix {prefix}" if prefix else ""), size=11)
        panel.margins(0.12 if labelled else 0.03)
        panel.set_aspect("equal")
        panel.set_axis_off()


def figure_1(commands: Commands) -> str:
    places: list[Point] = [(x, y) for y in range(4) for x in range(4)]
    drawing = Drawing(commands, FIGURE_1, places)
    figure, axes = plots.panels(3, 10, 3.8)
    for panel, level in zip(axes, (0, 1, 3), strict=True):
        drawing.draw(panel, FIGURE_1_DESTINATION[:level], labelled=True)
    return plots.save(figure, "figure1", "Levels 0, 1 and 3 of the paper's Figure 1")


def random_network(commands: Commands) -> str:
    rng = random.Random(1)
    places = [(rng.random(), rng.random()) for _ in range(RANDOM_NODES)]
    nodes = [{"id": node, "bits": f"{rng.getrandbits(32):032b}"} for node in range(RANDOM_NODES)]
    reach = 2 / math.sqrt(RANDOM_NODES)
    pairs = itertools.combinations(range(RANDOM_NODES), 2)
    links = [(a, b) for a, b in pairs if math.dist(places[a], places[b]) <= reach]
    drawing = Drawing(commands, commands.topology("picture", nodes, links), places)
    figure, axes = plots.panels(3, 10, 7, rows=2)
    for level, panel in enumerate(axes):
        drawing.draw(panel, "0" * level, labelled=False)
    return plots.save(figure, "levels", f"Six levels of a network of {RANDOM_NODES} nodes")


def run(commands: Commands) -> dict[str, str]:
    return {"pictures": f"{figure_1(commands)}\n\n{random_network(commands)}"}
