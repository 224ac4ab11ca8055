"""Runs the programs, and keeps each result until the program or its input changes."""

import hashlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .page import ROOT, write_atomically

RESULTS = ROOT / "results" / "paper"
PROFILES = ("paper", "tuned")

Result = dict[str, Any]


class RunError(Exception):
    """A program failed, or could not measure something."""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


class Runs:
    def __init__(self, programs: Path, most_nodes: int) -> None:
        self.programs = programs
        self.most_nodes = most_nodes

    def kept(self, program: str, *arguments: object) -> Path:
        """Where a run's result is kept. A `Path` argument counts by its content."""
        key = hashlib.sha256()
        for word in (self.programs / program, *arguments):
            key.update(word.read_bytes() if isinstance(word, Path) else f"{word}\0".encode())
        return RESULTS / "runs" / f"{key.hexdigest()[:32]}.json"

    def measure(self, program: str, *arguments: object) -> Cost:
        """Runs a program even if its result is known, and keeps the result."""
        kept = self.kept(program, *arguments)
        words = [str(word) for word in arguments]
        line = " ".join([program, *words])
        print(line, file=sys.stderr, flush=True)
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            with subprocess.Popen([self.programs / program, *words], stdout=output) as child:
                _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            if status != 0:
                raise RunError(f"'{line}' ended with status {os.waitstatus_to_exitcode(status)}")
            output.seek(0)
            stored = {"format": 1, "command": line, "result": json.load(output)}
        write_atomically(kept, json.dumps(stored))
        return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)

    def run(self, program: str, *arguments: object) -> Result:
        """The JSON that a program prints."""
        kept = self.kept(program, *arguments)
        if not kept.exists():
            self.measure(program, *arguments)
        result: Result = json.loads(kept.read_text(encoding="utf-8"))["result"]
        return result

    def bmlrp(self, command: str, *arguments: object) -> Result:
        return self.run("bmlrp", command, "--json", *arguments)

    def simulate(self, seeds: int, *arguments: object) -> list[Result]:
        return [self.bmlrp("simulate", *arguments, "--seed", seed + 1) for seed in range(seeds)]


def mean(results: Iterable[Result], key: str) -> float:
    values = [result[key] for result in results]
    if None in values:
        raise RunError(f"a run could not measure {key}")
    return statistics.fmean(values)


def total(results: Iterable[Result], key: str) -> int:
    return sum(result[key] for result in results)


def topology_file(name: str, nodes: list[Result], links: Iterable[tuple[int, int]]) -> Path:
    path = RESULTS / f"{name}.json"
    objects = [{"source": a, "target": b} for a, b in links]
    write_atomically(path, json.dumps({"nodes": nodes, "links": objects}))
    return path
