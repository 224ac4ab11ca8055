"""`make speed`: times both engines, and writes the figures into docs/using/command.md."""

import os
import platform
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from . import options, page
from .runs import PROFILES, RunError

MOST_MEGABYTES = 4000


@dataclass(frozen=True)
class Job:
    command: str
    nodes: int
    target_seconds: float
    flags: str = ""
    repeats: int = 1


PARTS = {
    "snapshot": [Job("degrees", 1 << 14, 0.3, repeats=5), Job("degrees", 1 << 20, 60)],
    # These are the costliest runs of `make paper`, which finds their results afterwards.
    "live": [
        Job("simulate", nodes, seconds, f"--profile {profile} --pairs 1000 --seed 1")
        for nodes, seconds in ((4096, 60), (16384, 600))
        for profile in PROFILES
    ],
}


def hardware() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"


def main() -> None:
    runs, parts = options.parse("speed", PARTS)
    for part in parts:
        rows = []
        for job in PARTS[part]:
            if part == "live" and job.nodes > runs.most_nodes:
                continue
            words = f"{job.command} --json --nodes {job.nodes} {job.flags}".split()
            line = " ".join(["bmlrp", *words])
            costs = sorted(runs.measure("bmlrp", *words) for _ in range(job.repeats))
            cost = costs[len(costs) // 2]
            met = cost.seconds <= job.target_seconds and cost.megabytes <= MOST_MEGABYTES
            print(
                f"{line}: {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} CPU s, "
                f"{cost.megabytes:,.0f} MB; {'meets' if met else 'MISSES'} the target of "
                f"{job.target_seconds:g} s and {MOST_MEGABYTES:,} MB",
                flush=True,
            )
            times = [f"{t:.{2 if t < 10 else 0}f}" for t in (cost.seconds, cost.cpu_seconds)]
            rows.append([f"`{line}`", f"{job.target_seconds:g}", *times, f"{cost.megabytes:,.0f}"])
            head = [f"On {hardware()}", "Target, s", "Elapsed, s", "CPU, s", "Peak MB"]
            page.replace(page.DOCS / "command.md", part, page.table(head, rows))


if __name__ == "__main__":
    try:
        main()
    except RunError as error:
        sys.exit(str(error))
