"""Runs the programs, and keeps each result until the program or its input changes."""

import hashlib
import json
import statistics
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .page import ROOT, write_atomically

RESULTS = ROOT / "results" / "paper"
PROFILES = ("paper", "tuned")

Result = dict[str, Any]


class RunError(Exception):
    """A program failed, or could not measure something."""


class Runs:
    def __init__(self, programs: Path, most_nodes: int) -> None:
        self.programs = programs
        self.most_nodes = most_nodes

    def run(self, program: str, *arguments: object) -> Result:
        """The JSON that a program prints. A `Path` argument counts by its content."""
        command = [self.programs / program, *arguments]
        key = hashlib.sha256()
        for word in command:
            key.update(word.read_bytes() if isinstance(word, Path) else f"{word}\0".encode())
        kept = RESULTS / "runs" / f"{key.hexdigest()[:32]}.json"
        if not kept.exists():
            words = [str(word) for word in command]
            line = " ".join([program, *words[1:]])
            print(line, file=sys.stderr, flush=True)
            done = subprocess.run(words, stdout=subprocess.PIPE, encoding="utf-8", check=False)
            if done.returncode != 0:
                raise RunError(f"'{line}' ended with status {done.returncode}")
            stored = {"format": 1, "command": line, "result": json.loads(done.stdout)}
            write_atomically(kept, json.dumps(stored))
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
