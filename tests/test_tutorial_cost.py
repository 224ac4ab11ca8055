"""The tutorial's link cost, built into a second bmlrp-compare and run beside the first."""

import dataclasses
import os
import re
import shlex
import shutil

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.check import check
from bmlrp_campaign.plan import plan
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from campaign_support import do_job
from programs import ROOT, breakdown, run, standing

FUNCTION = re.compile(r"(?ms)^pub fn link_cost\(.*?^}")
SOURCES = ("Cargo.toml", "Cargo.lock", ".cargo", "rust", "lab/bridge", "lab/files")
CRATES = ("bmlrp", "bmlrp-ffi", "bmlrp-lab")


def edited_core(folder):
    """The Rust library with the page's function. Its dependencies are copied as they are built."""
    run("cp", "-a", "--parents", *SOURCES, folder, cwd=ROOT)
    target = folder / "target"
    target.mkdir()
    run("cp", "-a", ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release", target)
    source = folder / "rust/bmlrp/src/base/cost.rs"
    shown = FUNCTION.search((ROOT / "docs/using/tutorial.md").read_text())[0]
    source.write_text(source.read_text().replace(FUNCTION.search(source.read_text())[0], shown))
    # Optimising them would take over a minute.
    quick = [f"--config=profile.release.package.{crate}.opt-level=0" for crate in CRATES]
    packages = ("--package=bmlrp-lab", "--package=bmlrp-ffi")
    options = ("--release", "--frozen", f"--target-dir={target}", *packages, *quick)
    run("cargo", "build", *options, cwd=folder)
    return target / "release/libbmlrp_lab.a"


@pytest.fixture
def study(prefix, tmp_path):
    """`after` is what a second `make install` leaves: the same C++, linked with the new core."""
    (tmp_path / "before").symlink_to(prefix)
    after, work = tmp_path / "after", tmp_path / "work"
    for folder in (after / "bin", after / "lib", work):
        folder.mkdir(parents=True)
    shutil.copy(prefix / "bin/bmlrp-compare", after / "bin")
    (after / "lib/bmlrp").symlink_to(prefix / "lib/bmlrp")

    build = ROOT / os.environ.get("BUILD", "build/wheel")
    link = shlex.split((build / "CMakeFiles/ns3-bmlrp.dir/link.txt").read_text())
    link[link.index("ffi/libbmlrp_lab.a")] = edited_core(work)
    link[link.index("-o") + 1] = after / link[link.index("-o") + 1]
    run(*link, cwd=build)
    shutil.rmtree(work)
    shutil.copy(ROOT / "examples/tutorial/cost.yaml", tmp_path)
    return tmp_path / "cost.yaml"


def test_the_new_cost_takes_two_strong_links_for_a_weak_one(study, tmp_path):
    campaign = config.load(study)
    check(plan(campaign))
    # A signal falls by 9 dB as the distance doubles, to -82 dBm at 250 m. So the page's function
    # gives the link of 240 m, at -81.5 dBm, a cost of 4, and the two of 120 m a cost of 1 each.
    line = {"mobilityTrace": standing(tmp_path, 0, 120, 240), "pattern": "all-to-one"}
    small = line | {"warmup": 10, "duration": 2}
    settings = (config.Setting(name, str(value), "") for name, value in small.items())
    campaign = dataclasses.replace(
        campaign, settings=(*campaign.settings, *settings), runs=campaign.runs[:1]
    )
    runs, store = plan(campaign), Store(tmp_path)

    before, after = (do_job(one, store).values for one in runs)

    assert (before["delivery"], after["delivery"]) == ("1", "1")
    assert set(breakdown(before["path_lengths"])) == {"1"}
    assert set(breakdown(after["path_lengths"])) == {"1", "2"}
    assert list(Summary(campaign, runs, store).builds().values()) == [["Before"], ["After"]]
