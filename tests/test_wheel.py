"""The wheel, installed by pip into an environment of its own and used outside the checkout."""

import json
import os
import shutil
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

import pytest

from programs import ROOT, SECOND, make, run


@pytest.fixture(scope="module")
def installed():
    """Runs a command of the environment. The campaigns' packages are borrowed, to save time."""
    # ns-3's Python loader passes over any library with "test" in its path.
    folder = Path(tempfile.mkdtemp(prefix="bmlrp-wheel-"))
    make("package", f"DIST={folder}")
    (wheel,) = folder.glob("*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    (packages,) = folder.glob("env/lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(sys.executable, "-m", "pip", "--python", folder / "env/bin/python", "install", wheel)

    def command(name, *arguments, stream="stdout"):
        environment = {"PATH": os.defpath, "HOME": str(folder)}
        done = run(folder / "env/bin" / name, *arguments, env=environment, cwd=folder)
        return getattr(done, stream)

    yield command
    shutil.rmtree(folder)


def test_the_wheel_needs_what_the_campaigns_need():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "lab/python/requirements.txt").read_text().splitlines()
    assert project["dependencies"][1:] == [line for line in lines if not line.startswith("#")]


def test_the_programs_run(installed):
    assert installed("bmlrp-compare", "--nodes=3").splitlines()[1].startswith("1,bmlrp,classic,")
    assert json.loads(installed("bmlrp", "degrees", "--nodes", "64", "--json"))["degrees"][0] > 1


def test_a_campaign_runs_and_finds_its_profile(installed, tmp_path):
    study = tmp_path / "tiny.yaml"
    study.write_text("scenario: static-4\nprotocols: [bmlrp, olsr]\n")
    installed("bmlrp-campaign", study, "--dry-run", "--profile", "slurm")
    assert "OLSR" in installed("bmlrp-campaign", study)


def test_the_example_campaigns_come_with_their_tables(installed):
    example = "env/share/bmlrp/campaigns/failures.yaml"
    assert "20 runs to do" in installed("bmlrp-campaign", example, "--dry-run", stream="stderr")


@pytest.mark.parametrize("source", [ROOT, SECOND], ids=["present", "released"])
def test_python_routes_with_bmlrp(installed, tmp_path, source):
    example = shutil.copy(source / "examples/bmlrp-example.py", tmp_path)
    assert "10 of 10 packets arrived" in installed("python", example)
