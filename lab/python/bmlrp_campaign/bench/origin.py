"""Ties the benchmark's results to one commit."""

import dataclasses
import hashlib
import json
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import write_whole
from bmlrp_campaign.plan import Cell, Run, plan
from bmlrp_campaign.programs import Program
from bmlrp_campaign.store import Store
from bmlrp_campaign.summary import Summary
from bmlrp_campaign.paper.speed import hardware

# What the programs are built from, as git's pathspecs. Tests, examples and pages
# decide no figure.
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
    ":(exclude,glob)rust/*/examples/**",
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


@dataclass(frozen=True)
class Build:
    """A program, and where it ran."""

    sources: str  # as in Source.programs
    digest: str
    machine: str
    peers: str  # a hash of what the peers execute

    def sharing(self, cell: Cell, timed: tuple[str, ...]) -> Cell:
        """Has a peer's runs stored by what they execute, which other builds may share.

        Those of the `timed` protocols are also stored by the machine.
        """
        if cell.row.protocol == "bmlrp":
            return cell
        digest = _hash(self.peers, self.machine) if cell.row.protocol in timed else self.peers
        return dataclasses.replace(cell, program=dataclasses.replace(cell.program, digest=digest))

    def runs(self, campaign: Campaign, timed: tuple[str, ...]) -> list[Run]:
        """The campaign's runs by this build, which need not be at hand."""
        runs = plan(campaign, lambda name, _: Program(Path(name), "", (), self.digest))
        return _with_cells(runs, lambda cell: self.sharing(cell, timed))


def _with_cells(runs: list[Run], change: Callable[[Cell], Cell]) -> list[Run]:
    """The runs of one cell go on sharing one, since a summary groups them by it."""
    cells = {id(run.cell): run.cell for run in runs}
    changed = {place: change(cell) for place, cell in cells.items()}
    return [Run(changed[id(run.cell)], run.number) for run in runs]


class Builds:
    """The builds of one source, as for several versions of ns-3, and the machine of each."""

    def __init__(self, source: Source, store: Store) -> None:
        self._source, self._store = source, store
        self._folder = store.output / "builds" / source.programs[:24]
        self._unwritten: dict[str, Build] = {}

    def add(self, program: Program, dry_run: bool = False, reporting: bool = False) -> None:
        """Notes a program that `make` has just built from the source."""
        if self._path(program.digest).exists():
            first = self._read(program.digest).machine
            if first != hardware() and not reporting:
                raise CampaignError(
                    f"{self._store.output} holds runs of this build on {first}, and this machine"
                    f" has {hardware()}. Their CPU times would be mixed; choose another -o"
                )
            return
        libraries = [file.digest for file in program.files[1:] if "bmlrp" not in file.path.name]
        # Without shared libraries, ns-3 cannot be told from the program around it.
        peers = _hash(self._source.peers, *sorted(libraries)) if libraries else program.digest
        build = Build(self._source.programs, program.digest, hardware(), peers)
        if dry_run:
            self._unwritten[program.digest] = build
        else:
            self._write(build)

    def adopt(self, build: Build) -> Build:
        """Notes a build from a record, if it is of the source. Returns it as it is known here.

        Two machines may build the very same program, and their CPU times must not be mixed.
        """
        if build.machine != hardware():
            build = dataclasses.replace(build, digest=_hash(build.digest, build.machine))
        if build.sources == self._source.programs and not self._path(build.digest).exists():
            self._write(build)
        return build

    def _path(self, digest: str) -> Path:
        return self._folder / f"{digest}.json"

    def _write(self, build: Build) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        record = {"machine": build.machine, "peers": build.peers}
        write_whole(self._path(build.digest), json.dumps(record).encode())

    def _read(self, digest: str) -> Build:
        if digest in self._unwritten:
            return self._unwritten[digest]
        path = self._path(digest)
        try:
            record = json.loads(path.read_bytes())
            machine, peers = record["machine"], record.get("peers", digest)
        except (ValueError, KeyError, TypeError):
            raise CampaignError(f"{path} is damaged; remove it, and start again") from None
        return Build(self._source.programs, digest, machine, peers)

    def with_shared_peers(self, runs: list[Run], timed: tuple[str, ...] = ()) -> list[Run]:
        return _with_cells(runs, lambda cell: self._read(cell.program.digest).sharing(cell, timed))

    def of(self, summary: Summary) -> Build:
        ours = next(g.cell for g in summary.groups if g.cell.row.protocol == "bmlrp")
        return self._read(ours.program.digest)

    def machine(self, summary: Summary) -> str:
        return self.of(summary).machine

    def summary(
        self, campaign: Campaign, present: set[str], timed: tuple[str, ...] = ()
    ) -> Summary:
        """The campaign's runs by one build: that with most results, else the present one."""
        digests = sorted({*self._unwritten, *(path.stem for path in self._folder.glob("*.json"))})
        digests.sort(key=lambda digest: digest not in present)
        return max(
            (Summary(campaign, self._read(d).runs(campaign, timed), self._store) for d in digests),
            key=lambda summary: (summary.count("ok"), summary.count("failed")),
        )

    def has_all(self, campaign: Campaign, timed: tuple[str, ...]) -> bool:
        """Whether one build, which need not be the present one, has done the whole campaign."""
        summary = self.summary(campaign, set(), timed)
        return summary.count("ok") == len(summary.results)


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
