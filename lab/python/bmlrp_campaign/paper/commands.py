"""Runs the programs, and reads the JSON that they print."""

import json
import statistics
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bmlrp_campaign.errors import CampaignError

PROFILES = ("paper", "tuned")

Result = dict[str, Any]


@dataclass(frozen=True)
class Commands:
    programs: Path
    most_nodes: int
    scratch: Path

    def run(self, program: str, *arguments: object) -> Result:
        words = [str(word) for word in arguments]
        line = " ".join([program, *words])
        print(line, file=sys.stderr, flush=True)
        done = subprocess.run(
            [self.programs / program, *words], stdout=subprocess.PIPE, check=False
        )
        if done.returncode:
            raise CampaignError(f"'{line}' ended with status {done.returncode}")
        return dict(json.loads(done.stdout))

    def bmlrp(self, command: str, *arguments: object) -> Result:
        return self.run("bmlrp", command, "--json", *arguments)

    def simulate(self, seeds: int, *arguments: object) -> list[Result]:
        return [self.bmlrp("simulate", *arguments, "--seed", seed + 1) for seed in range(seeds)]

    def topology(self, name: str, nodes: list[Result], links: Iterable[tuple[int, int]]) -> Path:
        path = self.scratch / f"{name}.json"
        objects = [{"source": a, "target": b} for a, b in links]
        path.write_text(json.dumps({"nodes": nodes, "links": objects}), encoding="utf-8")
        return path


def mean(results: Iterable[Result], key: str) -> float:
    values = [result[key] for result in results]
    if None in values:
        raise CampaignError(f"a run could not measure {key}")
    return statistics.fmean(values)


def total(results: Iterable[Result], key: str) -> int:
    return sum(result[key] for result in results)
