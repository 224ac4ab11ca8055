"""Figure 4: the mean degree of each level."""

import csv
import statistics

from . import page, plots
from .commands import Commands

NODES = 1 << 14
SEEDS = 10
TOLERANCE = 0.5
# "The average number of level-i neighbors in the network does not exceed 21."
HIGHEST_DEGREE = 21
FIGURE_4 = page.DATA / "figure4.csv"


def printed_curves() -> dict[str, list[float]]:
    curves: dict[str, list[float]] = {}
    with FIGURE_4.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            curves.setdefault(row["long_links"], []).append(float(row["mean_degree"]))
    return curves


def gap(ours: list[float], printed: list[float]) -> float:
    return max(abs(a - b) for a, b in zip(ours, printed, strict=True))


def run(commands: Commands) -> dict[str, str]:
    figure, [panel] = plots.panels(1, 7, 4.2)
    rows, gaps, peaks = [], [], []
    for (share, printed), (colour, marker) in zip(
        printed_curves().items(), plots.STYLES, strict=True
    ):
        network = ("--nodes", NODES, "--long-links", share)
        curves = [
            commands.bmlrp("degrees", *network, "--seed", seed + 1)["degrees"][: len(printed)]
            for seed in range(SEEDS)
        ]
        ours = [statistics.fmean(level) for level in zip(*curves, strict=True)]
        gaps.append(gap(ours, printed))
        peaks.append(max(ours))
        worst_single = max(gap(curve, printed) for curve in curves)
        name = f"{float(share):.0%}"
        figures = (gaps[-1], worst_single, peaks[-1], max(printed))
        rows.append([name, *(f"{value:.2f}" for value in figures)])
        panel.plot(ours, color=colour)
        panel.plot(printed, marker, color=colour, fillstyle="none", label=f"{name} long links")
    panel.set(xlabel="Level", ylabel="Mean degree", ylim=(0, 22), xticks=range(15))
    panel.legend(title="Lines: ours. Marks: the paper's.", frameon=False, loc="upper left")

    head = ["Long links", "Largest gap", "Largest gap of one network", "Peak", "Paper's peak"]
    held = max(gaps) <= TOLERANCE and max(peaks) <= HIGHEST_DEGREE
    summary = (
        f"{page.verdict(held)} The mean of {SEEDS} networks of {NODES:,} nodes is within "
        f"{max(gaps):.2f} of the paper's curves at every point."
    )
    picture = plots.save(figure, "degrees", "Mean degree against level")
    return {"degrees": f"{summary}\n\n{picture}\n\n{page.table(head, rows)}"}
