"""`make speed`: times both engines, and writes the figures into docs/command.md."""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from . import page

MOST_MEGABYTES = 4000


@dataclass(frozen=True)
class Job:
    arguments: str
    target_seconds: float
    repeats: int = 1


PARTS = {
    "snapshot": [Job("degrees --nodes 16384", 0.3, repeats=5), Job("degrees --nodes 1048576", 60)],
    # With one pair, nearly all of a run is its convergence.
    "live": [
        Job("simulate --nodes 4096 --pairs 1 --profile paper", 60),
        Job("simulate --nodes 4096 --pairs 1", 60),
        Job("simulate --nodes 16384 --pairs 1", 600),
    ],
}


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(program: Path, job: Job) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen([program, *job.arguments.split()], stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"'bmlrp {job.arguments}' ended with status {os.waitstatus_to_exitcode(status)}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def hardware() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="make speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--programs", type=Path, required=True, help="cargo's release folder")
    args = parser.parse_args()
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"no part is called '{unknown[0]}'; choose from {', '.join(PARTS)}")

    for part in args.parts or PARTS:
        rows = []
        for job in PARTS[part]:
            costs = sorted(measure(args.programs / "bmlrp", job) for _ in range(job.repeats))
            cost = costs[len(costs) // 2]
            met = cost.seconds <= job.target_seconds and cost.megabytes <= MOST_MEGABYTES
            print(
                f"bmlrp {job.arguments}: {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} CPU s, "
                f"{cost.megabytes:,.0f} MB; {'meets' if met else 'MISSES'} the target of "
                f"{job.target_seconds:g} s and {MOST_MEGABYTES:,} MB",
                flush=True,
            )
            seconds = f"{cost.cpu_seconds:.{2 if cost.cpu_seconds < 10 else 0}f}"
            rows.append([f"`bmlrp {job.arguments}`", seconds, f"{cost.megabytes:,.0f}"])
        table = page.table([f"On {hardware()}", "CPU seconds", "Peak MB"], rows)
        page.replace(page.DOCS / "command.md", part, table)


if __name__ == "__main__":
    main()
