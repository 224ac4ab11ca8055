"""What make would do on a machine whose own Python has none of our packages."""

import pytest

from programs import ROOT, run


@pytest.mark.parametrize("target", ["check", "bench", "paper", "speed"])
def test_a_measuring_target_installs_the_packages_into_the_python_that_it_runs(tmp_path, target):
    plan = run("make", "--dry-run", f"VENV={tmp_path}", target, cwd=ROOT).stdout.splitlines()
    python = f"{tmp_path}/bin/python"
    (install,) = (line for line in plan if line.endswith("-r lab/python/requirements.txt"))
    assert install.startswith(f"{python} -m pip install")
    assert f" {python} -m bmlrp_campaign." in plan[-1]
