"""The measured blocks of a documentation page."""

from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[4]
DOCS = ROOT / "docs"


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.part")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)


def replace(path: Path, block: str, text: str) -> None:
    """Puts `text` between the page's two marks for `block`."""
    opening, closing = f"<!-- measured: {block} -->\n", "<!-- end -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise SystemExit(f"{path} lacks the lines '{opening.strip()}' and '{closing}'")
    write_atomically(path, f"{before}{opening}\n{text}\n\n{closing}{after}")


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def verdict(held: bool) -> str:
    return "**Held.**" if held else "**Did not hold.**"
