"""Finds a simulator program, and tells one build of it from another."""

import functools
import glob
import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import CampaignError
from .job import environment, stamp

# Where a prefix, a waf or CMake tree of ns-3, or its build folder keeps a program.
PLACES = ("bin", ".", "build/*/*/examples", "build/*/*/*/examples", "*/*/examples")
PLACES_OF_SCRIPTS = ("build/scratch", "build/scratch/*", "scratch", "build/examples/*")
SYSTEM_LIBRARY = re.compile(r"(/usr)?/lib(64)?/(?!.*(ns3|bmlrp))")


@dataclass(frozen=True)
class Contents:
    """What a file held when the campaign was planned."""

    path: Path
    stamp: list[int]
    digest: str


@dataclass(frozen=True)
class Program:
    path: Path
    library_path: str
    files: tuple[Contents, ...]  # none for a build that only stored results tell of
    digest: str  # changes with the program and its shared libraries, and not when they move

    @property
    def name(self) -> str:
        if not self.digest:
            return f"{self.path.name}, build not recorded"
        return f"{self.path.name} {self.digest[:12]}"

    def ask(self, arguments: Sequence[str]) -> subprocess.CompletedProcess[str]:
        """Runs the program for an answer that needs no simulation."""
        return _output([str(self.path), *arguments], self.library_path)

    def flags(self, help_arguments: tuple[str, ...]) -> frozenset[str]:
        """The flags in the program's help; none if it is not at hand."""
        return (
            _flags(self.path, self.digest, self.library_path, help_arguments)
            if self.files
            else frozenset()
        )

    def loading(self, libraries: Iterable[Path]) -> "Program":
        """The same program with further libraries, which then count as part of its build."""
        found = [
            file for path in libraries for file in (path, *_libraries(path, self.library_path))
        ]
        return _program(self.path, self.library_path, [*(file.path for file in self.files), *found])


@functools.cache
def _flags(
    path: Path, _digest: str, library_path: str, arguments: tuple[str, ...]
) -> frozenset[str]:
    text = _output([str(path), *arguments], library_path).stdout
    return frozenset(re.findall(r"(?m)^\s+(?:-\w, )?--([\w-]+)", text))


def _output(command: list[str], library_path: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            env=environment(library_path),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise CampaignError(f"cannot run {command[0]}: {error.strerror}") from None


@functools.cache
def _digest(path: Path, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def contents(path: Path) -> Contents:
    now = stamp(str(path))
    return Contents(path, now, _digest(path, tuple(now)))


def _versions(folder: Path, name: str) -> str:
    """A pattern for the version in a program's file name, which a tree's owner may choose freely.

    Any will do for our programs. For a script `foo` that would also find the script `my-foo`.
    """
    if name.startswith("bmlrp"):
        return r"3[-.\w]*"
    files = [file for file in (folder / "VERSION", folder.parent / "VERSION") if file.is_file()]
    own = [re.escape(file.read_text(encoding="utf-8", errors="replace").strip()) for file in files]
    return "|".join([r"3[.\d]*(-dev|-rc\d*)?", *own])


def _in_folder(folder: Path, name: str) -> Path:
    # ns-3 adds its version and build profile to the name: ns3.44-bmlrp-compare-default.
    versions, profile = _versions(folder, name), r"(-[a-z]+)?"
    pattern = re.compile(rf"{re.escape(name)}|ns({versions})-{re.escape(name)}{profile}")
    for place in (*PLACES, *PLACES_OF_SCRIPTS):
        found = sorted(
            path
            for path in folder.glob(f"{place}/*{glob.escape(name)}*")
            if pattern.fullmatch(path.name) and path.is_file() and os.access(path, os.X_OK)
        )
        if len(found) > 1:
            builds = "".join(f"\n  {path}" for path in found)
            raise CampaignError(f"{folder} holds several builds of {name}; name one:{builds}")
        if found:
            return found[0]
    raise CampaignError(
        f"{folder} holds no built {name}; in an ns-3 tree, configure with --enable-examples"
    )


def _library_path(program: Path) -> str:
    """The ns-3 libraries beside the program, which waf's programs do not find by themselves."""
    for folder in program.parents[:5]:
        if any((folder / "lib").glob("libns3*.so*")):
            return str(folder / "lib")
    return ""


def _libraries(program: Path, library_path: str) -> list[Path]:
    """The shared libraries, less the system's: an update of libc should not discard results."""
    listing = _output(["ldd", str(program)], library_path).stdout
    if missing := re.findall(r"(\S+) => not found", listing):
        raise CampaignError(f"{program} cannot find {', '.join(missing)}; set LD_LIBRARY_PATH")
    paths = re.findall(r"=> (.+) \(0x", listing)
    return [Path(path).absolute() for path in paths if not SYSTEM_LIBRARY.match(path)]


def _program(path: Path, library_path: str, paths: list[Path]) -> Program:
    files = tuple(map(contents, {file.resolve(): file for file in reversed(paths)}.values()))[::-1]
    digest = hashlib.sha256("".join(sorted(file.digest for file in files)).encode()).hexdigest()
    return Program(path, library_path, files, digest)


def find(name: str, given: Path | None) -> Program:
    """The program `given` as a file, a prefix or an ns-3 tree, or else the one on PATH."""
    if given is None:
        on_path = shutil.which(name)
        if on_path is None:
            raise CampaignError(f"{name} is not on PATH; name it, or its ns-3 tree, with --program")
        given = Path(on_path)
    if not given.exists():
        raise CampaignError(f"the program {given} does not exist")
    path = (_in_folder(given, name) if given.is_dir() else given).resolve()
    library_path = _library_path(path)
    return _program(path, library_path, [path, *_libraries(path, library_path)])
