"""What the plots share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .page import PAPER

# Lines differ in their markers too, so that they can be told apart in grey.
STYLES = (("black", "o"), ("#0072b2", "s"), ("#e69f00", "^"), ("#c1272d", "D"))


def panels(columns: int, width: float, height: float, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.set_axisbelow(True)
        panel.grid(color="0.92")
    return figure, axes


def save(figure: Figure, name: str, description: str) -> str:
    """Writes the picture, and returns the Markdown that shows it."""
    path = PAPER.with_suffix("") / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110, metadata={"Software": None})
    return f"![{description}](paper/{path.name})"
