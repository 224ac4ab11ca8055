"""`make speed`: times both engines, and writes the figures into docs/using/command.md."""

import functools
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign.bench.checkout import ROOT
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import hardware

from . import page, refresh
from .commands import PROFILES, Commands

MOST_MEGABYTES = 4000


@dataclass(frozen=True)
class Job:
    command: str
    nodes: int
    target_seconds: float
    flags: str = ""
    repeats: int = 1


JOBS = {
    "snapshot": [Job("degrees", 1 << 14, 0.3, repeats=5), Job("degrees", 1 << 20, 60)],
    "live": [
        Job("simulate", nodes, seconds, f"--profile {profile} --pairs 1000 --seed 1")
        for nodes, seconds in ((4096, 60), (16384, 600))
        for profile in PROFILES
    ],
}


def cost(program: Path, words: list[str]) -> tuple[float, float, float]:
    """Elapsed seconds, CPU seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen([program, *words], stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if code := os.waitstatus_to_exitcode(status):
        raise CampaignError(f"'{program.name} {' '.join(words)}' ended with status {code}")
    return (
        time.perf_counter() - start,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss * 1024 / 1e6,
    )


def run(part: str, commands: Commands) -> dict[str, str]:
    rows = []
    for job in JOBS[part]:
        if part == "live" and job.nodes > commands.most_nodes:
            continue
        words = f"{job.command} --json --nodes {job.nodes} {job.flags}".split()
        line = " ".join(["bmlrp", *words])
        costs = sorted(cost(commands.programs / "bmlrp", words) for _ in range(job.repeats))
        seconds, cpu_seconds, megabytes = costs[len(costs) // 2]
        met = seconds <= job.target_seconds and megabytes <= MOST_MEGABYTES
        print(
            f"{line}: {seconds:.2f} s, {cpu_seconds:.2f} CPU s, {megabytes:,.0f} MB; "
            f"{'meets' if met else 'MISSES'} the target of "
            f"{job.target_seconds:g} s and {MOST_MEGABYTES:,} MB",
            flush=True,
        )
        times = [f"{t:.{2 if t < 10 else 0}f}" for t in (seconds, cpu_seconds)]
        rows.append([f"`{line}`", f"{job.target_seconds:g}", *times, f"{megabytes:,.0f}"])
    head = [f"On {hardware()}", "Target, s", "Elapsed, s", "CPU, s", "Peak MB"]
    return {part: page.table(head, rows)} if rows else {}


if __name__ == "__main__":
    parts = {part: functools.partial(run, part) for part in JOBS}
    refresh.main("speed", ROOT / "docs/using/command.md", parts)
