"""Runs the built programs, which `make test` puts on PATH."""

import csv
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIRST, SECOND = RELEASES = [ROOT / "tests/release" / name for name in ("4805140", "15b2c1b")]


def built(name):
    return shutil.which(name) or pytest.fail(f"{name} is not on PATH; use `make test`")


def tool(name):
    """A system tool that users need not have, and CI must."""
    missing = pytest.fail if os.environ.get("CI") else pytest.skip
    return shutil.which(name) or missing(f"{name} is not installed")


def run(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def make(*arguments):
    """Runs make in the checkout, one at a time, since the workers share its build folder."""
    run("flock", "Makefile", "make", *arguments, cwd=ROOT)


def build_flags(prefix, package="ns3-bmlrp"):
    """What a compiler needs to build against an installed prefix."""
    environment = {"PKG_CONFIG_LIBDIR": str(prefix / "lib/pkgconfig")}
    flags = run(tool("pkg-config"), "--cflags", "--libs", package, env=environment).stdout
    return shlex.split(flags)


def as_flags(values):
    return [f"--{name}={value}" for name, value in values.items()]


def compare(*arguments, **values):
    """The row of a run of bmlrp-compare, in an empty environment."""
    output = run(built("bmlrp-compare"), *arguments, *as_flags(values), env={}).stdout
    (row,) = csv.DictReader(output.splitlines())
    return row


def ns3_version():
    return compare(nodes=2, warmup=1, duration=1)["ns3_version"]


def skip_where_ns3_aborts(protocol, *fragile):
    """ns-3.37's own DSR can abort as a run ends, and its mesh on a busy channel."""
    if protocol in fragile and ns3_version() == "3.37":
        pytest.skip(f"ns-3.37's {protocol} aborts in this world")


def refusal(*arguments, **values):
    """The one line with which bmlrp-compare stops."""
    done = run(built("bmlrp-compare"), *arguments, *as_flags(values), status=1)
    assert done.stdout == ""
    (line,) = done.stderr.splitlines()
    return line


def repeatable(row, *ignored):
    """A row without what may differ between two runs of one simulation."""
    return {k: v for k, v in row.items() if k not in ("cpu_s", "peak_memory_mb", *ignored)}


def standing(folder, *places):
    """A movement file of nodes that stand at these values of x."""
    path = folder / "standing.movements"
    path.write_text("".join(f"0 {x} 0\n" for x in places))
    return path


def written(folder, name, text):
    path = folder / name
    path.write_text(text)
    return path


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def breakdown(text):
    """The numbers in a column such as `frames_breakdown`, by name."""
    return {name: float(value) for name, value in (part.split(":") for part in text.split(";"))}
