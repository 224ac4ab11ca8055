"""Unpacks the libraries and headers of ns-3's PyPI wheel: get_ns3.py VERSION FOLDER."""

import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

REMEDY = (
    "Install ns-3 yourself and name it in NS3_PREFIX (on Debian, libns3-dev and NS3_PREFIX=/usr), "
    "or build inside an ns-3 source tree: see docs/using/install.md."
)


def check_machine() -> None:
    """The wheel was built for one kind of machine, and would fail to link on any other."""
    library, version = platform.libc_ver()
    found = (platform.system(), platform.machine(), library)
    if found != ("Linux", "x86_64", "glibc") or [*map(int, version.split("."))] < [2, 28]:
        sys.exit(
            "The default ns-3, PyPI's wheel, is for Linux on x86_64 with glibc 2.28 or later, and "
            f"this is {found[0]} on {found[1]} with {library or 'no glibc'} {version}".strip()
            + f". {REMEDY}"
        )


def download(version: str, folder: Path) -> Path:
    """Only the C++ parts are used, so one Python version's wheel serves all."""
    command = [sys.executable, "-m", "pip", "download", f"ns3=={version}", "--dest", str(folder)]
    command += ["--no-deps", "--only-binary=:all:", "--python-version=3.11", "--implementation=cp"]
    command += ["--platform=manylinux_2_28_x86_64", "--disable-pip-version-check"]
    if subprocess.run(command, check=False).returncode != 0:
        sys.exit(f"Could not get the wheel of ns-3 {version}; check the network. Or: {REMEDY}")
    return next(folder.glob("*.whl"))


def main(version: str, target: Path) -> None:
    check_machine()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as name:
        scratch = Path(name)
        with zipfile.ZipFile(download(version, scratch)) as wheel:
            for member in wheel.namelist():
                if member.startswith(("ns3/include/ns3/", "ns3/lib64/")):
                    wheel.extract(member, scratch)
            licence = next(member for member in wheel.namelist() if member.endswith("/LICENSE"))
            (scratch / "ns3/LICENSE").write_bytes(wheel.read(licence))
        # The folder appears whole or not at all, so an interrupted run starts again.
        shutil.rmtree(target, ignore_errors=True)
        (scratch / "ns3").rename(target)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
