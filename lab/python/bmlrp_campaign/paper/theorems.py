"""Theorems 1 and 2 and the absence of stale routes, checked on the running protocol."""

from . import page
from .commands import PROFILES, Commands, total

GRAPHS = 2100
BATCH = 300
MOST_NODES = 64
CLAIMS = {
    "quiet": "The network goes quiet within 900 s",
    "theorem_1": "Theorem 1: a level's network is connected",
    "theorem_2": "Theorem 2: a node knows one of the other colour",
    "edges": "An edge in a table exists",
    "routes": "A route's nodes can all be reached",
    "snapshot": "A network's links are the snapshot's",
}


def run(commands: Commands) -> dict[str, str]:
    flags = ("--graphs", BATCH, "--most-nodes", MOST_NODES)
    firsts = range(0, GRAPHS, BATCH)
    batches = [commands.run("examples/theorems", "--first", first, *flags) for first in firsts]
    head = ["Check", *(f"`{profile.title()}`: failed / made" for profile in PROFILES)]
    rows = []
    failures: set[int] = set()
    for claim, words in CLAIMS.items():
        cells = []
        for profile in PROFILES:
            counts = [batch[profile][claim] for batch in batches if claim in batch[profile]]
            cells.append(f"{total(counts, 'failed'):,} / {total(counts, 'checked'):,}")
            failures.update(graph for count in counts for graph in count["graphs"])
        rows.append([words, *cells])
    summary = (
        f"{page.verdict(not failures)} Checks failed on {len(failures)} of {GRAPHS:,} graphs of 2 "
        f"to {MOST_NODES} nodes."
    )
    if failures:
        summary += f" The first is graph {min(failures)}."
    return {"theorems": f"{summary}\n\n{page.table(head, rows)}"}
