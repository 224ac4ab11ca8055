"""Unpacks the libraries and headers of ns-3's PyPI wheel: get_ns3.py VERSION FOLDER."""

import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path


def download(version: str, folder: Path) -> Path:
    """Only the C++ parts are used, so one Python version's wheel serves all."""
    command = [sys.executable, "-m", "pip", "download", f"ns3=={version}", "--dest", str(folder)]
    command += ["--no-deps", "--only-binary=:all:", "--python-version=3.11", "--implementation=cp"]
    command += [f"--platform=manylinux_2_28_{platform.machine()}", "--disable-pip-version-check"]
    if subprocess.run(command, check=False).returncode != 0:
        sys.exit(
            f"Could not get the wheel of ns-3 {version} for {platform.machine()}. "
            "Check the network, or install ns-3 yourself and set NS3_PREFIX."
        )
    return next(folder.glob("*.whl"))


def main(version: str, target: Path) -> None:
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
