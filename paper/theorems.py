"""Theorems 1 and 2 and the absence of stale routes, checked on the running protocol."""

from . import page
from .runs import PROFILES, Runs

GRAPHS = 2100
MOST_NODES = 64
CLAIMS = {
    "theorem_1": "Theorem 1: a level's network is connected",
    "theorem_2": "Theorem 2: a node knows one of the other colour",
    "edges": "An edge in a table exists",
    "routes": "A route's nodes can all be reached",
    "snapshot": "A network's links are the snapshot's",
}


def run(runs: Runs) -> dict[str, str]:
    counts = runs.run("examples/theorems", "--graphs", GRAPHS, "--most-nodes", MOST_NODES)
    head = ["Check", *(f"`{profile.title()}`: failed / made" for profile in PROFILES)]
    rows = []
    failures: set[int] = set()
    for claim, words in CLAIMS.items():
        found = [counts[profile][claim] for profile in PROFILES]
        rows.append([words, *(f"{count['failed']:,} / {count['checked']:,}" for count in found)])
        failures.update(graph for count in found for graph in count["graphs"])
    summary = (
        f"{page.verdict(not failures)} Checks failed on {len(failures)} of {GRAPHS:,} graphs of 2 "
        f"to {MOST_NODES} nodes."
    )
    if failures:
        summary += f" The first is graph {min(failures)}."
    return {"theorems": f"{summary}\n\n{page.table(head, rows)}"}
