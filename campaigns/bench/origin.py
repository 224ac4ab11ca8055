"""Ties the benchmark's results to one commit."""

import hashlib
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import plan
from bmlrp_campaign.programs import Program
from bmlrp_campaign.store import Store
from bmlrp_campaign.summary import Summary
from paper.speed import hardware

# What the programs are built from, as git's pathspecs. Tests and pages decide no figure.
PROGRAM_SOURCES = (
    "CMakeLists.txt",
    "Cargo.lock",
    "Cargo.toml",
    "cmake",
    "compare",
    "ns3-module",
    "rust",
    ":!ns3-module/doc",
    ":!ns3-module/test",
    ":(exclude,glob)rust/*/tests/**",
)
SOURCES = (*PROGRAM_SOURCES, "campaigns")
DRAFT_HINT = "--draft measures without writing the pages"


@dataclass(frozen=True)
class Source:
    commit: str  # the last that changed a program or a campaign
    programs: str  # a hash of the programs' sources


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "-C", str(root), *arguments]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise CampaignError(f"git is needed to name the commit; {DRAFT_HINT}") from None
    if done.returncode:
        raise CampaignError(f"cannot name the commit: {done.stderr.strip()}; {DRAFT_HINT}")
    return done.stdout


def committed(root: Path) -> Source:
    """The checkout's sources, which must be as they were committed."""
    if changes := _git(root, "status", "--porcelain", "--untracked-files=all", "--", *SOURCES):
        files = "".join(f"\n  {line[3:]}" for line in changes.splitlines()[:10])
        raise CampaignError(f"commit these changes first, or note that {DRAFT_HINT}:{files}")
    listing = _git(root, "ls-files", "--stage", "--", *PROGRAM_SOURCES)
    return Source(
        commit=_git(root, "log", "-1", "--format=%h", "--abbrev=10", "--", *SOURCES).strip(),
        programs=hashlib.sha256(listing.encode()).hexdigest(),
    )


class Builds:
    """The builds of one source, as for several versions of ns-3, and the machine of each."""

    def __init__(self, source: Source, store: Store) -> None:
        self._store = store
        self._folder = store.output / "builds" / source.programs[:24]

    def add(self, program: Program) -> None:
        """Notes a program that `make` has just built from the source."""
        path = self._folder / f"{program.digest}.json"
        if not path.exists():
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, json.dumps({"machine": hardware()}).encode())

    def machine(self, summary: Summary) -> str:
        path = self._folder / f"{summary.groups[0].cell.program.digest}.json"
        try:
            return str(json.loads(path.read_bytes())["machine"])
        except (ValueError, KeyError, TypeError):
            raise CampaignError(f"{path} is damaged; remove it, and start again") from None

    def summary(self, campaign: Campaign, present: set[str]) -> Summary:
        """The campaign's runs by one build: that with most results, else the present one."""

        def by(digest: str) -> Summary:
            runs = plan(campaign, lambda name, _: Program(Path(name), "", (), digest))
            return Summary(campaign, runs, self._store)

        digests = sorted(path.stem for path in self._folder.glob("*.json"))
        digests.sort(key=lambda digest: digest not in present)
        return max(map(by, digests), key=lambda s: (s.count("ok"), s.count("failed")))


def refuse_mixed(summaries: dict[str, Summary]) -> None:
    """bmlrp_version holds a hash of the sources, so it shows a program that was not rebuilt."""
    versions = {
        result.values["bmlrp_version"]: name
        for name, summary in summaries.items()
        for _, result in summary.results
        if "bmlrp_version" in result.values
    }
    if len(versions) > 1:
        found = ", ".join(f"{version} in {name}" for version, name in versions.items())
        raise CampaignError(
            f"the results mix builds of different sources: {found}."
            " Remove the folder `builds` among them, and run `make bench` again"
        )
