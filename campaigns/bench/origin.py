"""Ties the benchmark's results to one commit."""

import dataclasses
import hashlib
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import Run, plan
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
# All of those that a peer's run executes, so that a change to BMLRP does not redo the peers.
PEER_SOURCES = (
    "CMakeLists.txt",
    "cmake",
    "compare",
    "ns3-module/meter",
    "rust/bmlrp-movement",
    "ns3-module/*/bmlrp-compat.h",
    "ns3-module/*/bmlrp-fast-*",
    "ns3-module/*/bmlrp-spatial-*",
    ":!ns3-module/test",
)
SOURCES = (*PROGRAM_SOURCES, "campaigns")
DRAFT_HINT = "--draft measures without writing the pages"


@dataclass(frozen=True)
class Source:
    commit: str  # the last that changed a program or a campaign
    programs: str  # a hash of the programs' sources
    peers: str  # a hash of those that the peers execute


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

    def digest(sources: tuple[str, ...]) -> str:
        return _hash(_git(root, "ls-files", "--stage", "--", *sources))

    return Source(
        commit=_git(root, "log", "-1", "--format=%h", "--abbrev=10", "--", *SOURCES).strip(),
        programs=digest(PROGRAM_SOURCES),
        peers=digest(PEER_SOURCES),
    )


def _hash(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()


class Builds:
    """The builds of one source, as for several versions of ns-3, and the machine of each."""

    def __init__(self, source: Source, store: Store) -> None:
        self._source, self._store = source, store
        self._folder = store.output / "builds" / source.programs[:24]
        self._unwritten: dict[str, bytes] = {}

    def add(self, program: Program, dry_run: bool = False, reporting: bool = False) -> None:
        """Notes a program that `make` has just built from the source."""
        path = self._folder / f"{program.digest}.json"
        record = {"machine": hardware()}
        if path.exists():
            first = self._record(program.digest)["machine"]
            if first != record["machine"] and not reporting:
                raise CampaignError(
                    f"{self._store.output} holds runs of this build on {first}, and this machine"
                    f" has {record['machine']}. Their CPU times would be mixed; choose another -o"
                )
            return
        libraries = [file.digest for file in program.files[1:] if "bmlrp" not in file.path.name]
        # Without shared libraries, ns-3 cannot be told from the program around it.
        if libraries:
            record["peers"] = _hash(self._source.peers, *sorted(libraries))
        if dry_run:
            self._unwritten[program.digest] = json.dumps(record).encode()
        else:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, json.dumps(record).encode())

    def _record(self, digest: str) -> dict[str, str]:
        path = self._folder / f"{digest}.json"
        try:
            record = json.loads(self._unwritten.get(digest) or path.read_bytes())
            return {"machine": record["machine"], "peers": record.get("peers", digest)}
        except (ValueError, KeyError, TypeError):
            raise CampaignError(f"{path} is damaged; remove it, and start again") from None

    def with_shared_peers(self, runs: list[Run], timed: tuple[str, ...] = ()) -> list[Run]:
        """Has the peers' runs stored by what they execute, which other builds may share.

        Those of the `timed` protocols are also stored by the machine.
        """
        cells = {id(run.cell): run.cell for run in runs}
        for place, cell in cells.items():
            if cell.row.protocol != "bmlrp":
                record = self._record(cell.program.digest)
                digest = record["peers"]
                if cell.row.protocol in timed:
                    digest = _hash(digest, record["machine"])
                program = dataclasses.replace(cell.program, digest=digest)
                cells[place] = dataclasses.replace(cell, program=program)
        return [Run(cells[id(run.cell)], run.number) for run in runs]

    def machine(self, summary: Summary) -> str:
        ours = next(g.cell for g in summary.groups if g.cell.row.protocol == "bmlrp")
        return self._record(ours.program.digest)["machine"]

    def summary(
        self, campaign: Campaign, present: set[str], timed: tuple[str, ...] = ()
    ) -> Summary:
        """The campaign's runs by one build: that with most results, else the present one."""

        def by(digest: str) -> Summary:
            runs = plan(campaign, lambda name, _: Program(Path(name), "", (), digest))
            return Summary(campaign, self.with_shared_peers(runs, timed), self._store)

        digests = sorted(path.stem for path in self._folder.glob("*.json"))
        digests.sort(key=lambda digest: digest not in present)
        return max(map(by, digests), key=lambda s: (s.count("ok"), s.count("failed")))


def refuse_mixed(summaries: dict[str, Summary]) -> None:
    """bmlrp_version holds a hash of the sources, so it shows a program that was not rebuilt."""
    versions = {
        result.values["bmlrp_version"]: name
        for name, summary in summaries.items()
        for run, result in summary.results
        if "bmlrp_version" in result.values and run.cell.row.protocol == "bmlrp"
    }
    if len(versions) > 1:
        found = ", ".join(f"{version} in {name}" for version, name in versions.items())
        raise CampaignError(
            f"the results mix builds of different sources: {found}."
            " Remove the folder `builds` among them, and run `make bench` again"
        )
