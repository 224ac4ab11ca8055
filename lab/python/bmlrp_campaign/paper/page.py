"""The paper's page, and the Markdown of its blocks."""

from collections.abc import Iterable, Sequence

from bmlrp_campaign.bench.checkout import ROOT

PAPER = ROOT / "docs/reference/paper.md"
DATA = ROOT / "rust/bmlrp-sim/tests/data"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def verdict(held: bool) -> str:
    return "**Held.**" if held else "**Did not hold.**"
