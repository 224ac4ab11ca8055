"""The benchmark from end to end, in a small repository and with stand-ins for the programs."""

import os
import shutil
import sys
from collections import defaultdict
from types import SimpleNamespace

import pytest

from bmlrp_campaign.bench import pages
from bmlrp_campaign.store import Result
from campaign_support import calls, command, rows, standin
from programs import ROOT, run, tool

PAGES = ("README.md", "docs/reference/performance.md", "docs/using/gateways.md")


class Checkout:
    def __init__(self, folder):
        self.folder, self.root = folder, folder / "checkout"
        for name in ("campaigns", "paper"):
            shutil.copytree(ROOT / name, self.root / name)
        for name in (*PAGES, ".gitignore"):
            self.write(name, (ROOT / name).read_text())
        self.git("init")
        self.commit("rust/core.rs")

    def git(self, *arguments):
        variables = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        return run(tool("git"), *author, *arguments, cwd=self.root, env=variables).stdout

    def write(self, name, text="a change\n"):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        with (self.root / name).open("a") as stream:
            stream.write(text)

    def commit(self, name):
        self.write(name)
        self.git("add", ".")
        self.git("commit", "-m", "A change")
        return self.git("rev-parse", "HEAD")[:10]

    def build(self, ns3):
        """Programs that differ with the source and the version of ns-3."""
        standin(self.folder / ns3, "bmlrp")
        program = standin(self.folder / ns3)
        source = (self.root / "rust/core.rs").read_text()
        program.write_text(f"{program.read_text()}# {ns3} {source!r}\n")
        (program.parent / "ns3").write_text(ns3)
        return program

    def bench(self, program, *arguments, status=0):
        path = f"{program.parent}:{os.environ['PATH']}"
        variables = {"PYTHONPATH": "campaigns", "PATH": path}
        options = {"launcher": sys.executable, "cwd": self.root, "variables": variables}
        return command("-m", "bench", *arguments, status=status, **options)[1]

    def pages(self):
        return [(self.root / name).read_text() for name in PAGES]

    def block(self, name):
        return "".join(self.pages()).split(f"<!-- measured: {name} -->")[1].split("<!--")[0]


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_parts_run_apart_and_the_pages_hold_one_commit(checkout):
    commit = checkout.commit("rust/core.rs")
    old, new = checkout.build("3.37"), checkout.build("3.44")
    checkout.bench(old, "headline-classic", "--runs", "1")
    assert len(calls(old)) == 5
    checkout.commit("rust/bmlrp/tests/more.rs")
    checkout.commit("rust/bmlrp-sim/examples/more.rs")
    checkout.bench(new, "headline-walk-200", "--rows", "bmlrp")
    assert len(calls(new)) == 3

    assert "| AODV | 1 | 0.710 |" in checkout.block("classic")
    assert f"Commit {commit}; ns-3.37; " in checkout.block("classic")
    assert "| BMLRP | 3 | 0.920 ± 0.025 |" in checkout.block("walk-200")
    assert "| OLSR | not run |" in checkout.block("walk-200")
    assert "ns-3.37 (headline-classic); ns-3.44 (headline-walk-200)" in checkout.block("headline")
    assert "| walk-200 delivery | 0.9200 | 3 | ≥ 0.95, MISSED |" in checkout.block("targets")
    assert 'Not run: `make bench PARTS="radios"`' in checkout.block("radios")
    assert "20 of 25 runs to do" in checkout.bench(old, "headline-classic", "--dry-run")

    written = checkout.pages()
    checkout.bench(old, "--report-only")
    assert checkout.pages() == written

    commit = checkout.commit("rust/core.rs")
    new = checkout.build("3.44")
    assert "nothing is written" in checkout.bench(new, "--report-only", status=2)
    assert checkout.pages() == written
    checkout.bench(new, "headline-dense", "--rows", "bmlrp", "--runs", "1")
    assert "Not run" in checkout.block("classic")
    assert checkout.block("headline").count(f"Commit {commit}; ns-3.44; ") == 1
    assert "0.710" not in "".join(checkout.pages())


def test_a_page_without_runs_is_left_alone(checkout):
    before = checkout.pages()
    checkout.bench(checkout.build("3.44"), "gateways-wired", "--runs", "1")
    assert checkout.pages()[:2] == before[:2]
    assert "| gateway | BMLRP | 1 | 0.910 |" in checkout.block("gateways")
    assert "Not run" in checkout.block("gateways-live")


def test_a_run_that_two_pages_share_rewrites_neither():
    def summary(*keys):
        return SimpleNamespace(results=[(SimpleNamespace(key=key), Result("ok")) for key in keys])

    summaries = defaultdict(
        summary, {"gateways-live": summary("a", "b"), "live-still": summary("b")}
    )
    assert {block.page for block in pages.due([], summaries)} == {pages.GATEWAYS}


def test_what_would_spoil_the_pages_is_refused_before_any_run(checkout):
    program = checkout.build("3.37")
    assert "need ns-3.44 or later" in checkout.bench(program, "headline", "radios", status=2)
    assert "did you mean 'scale'" in checkout.bench(program, "scael", status=2)
    checkout.write("compare/new.cc")
    assert "compare/new.cc" in checkout.bench(program, "headline", status=2)
    checkout.commit("compare/new.cc")
    (checkout.root / "README.md").write_text("No marks\n")
    assert "README.md lacks the lines" in checkout.bench(program, "headline", status=2)
    assert calls(program) == []


def test_a_draft_writes_no_page_and_its_fixed_peers_outlive_a_rebuild(checkout):
    ours, peers, before = checkout.build("3.44"), checkout.build("3.37"), checkout.pages()
    checkout.write("rust/core.rs")
    checkout.bench(ours, "scale-1000", "--peers", peers, "--rows", "peers")
    assert (len(calls(peers)), calls(ours)) == (2, [])
    assert "| AODV | 1 | 0.710 |" in (checkout.root / "results/bench/tables.md").read_text()
    assert checkout.pages() == before
    ours = checkout.build("3.44")
    assert "1 of 3 runs to do" in checkout.bench(ours, "scale-1000", "--peers", peers, "--dry-run")


def on_another_machine(checkout):
    shutil.rmtree(checkout.root / "results")
    checkout.write("lab/python/bmlrp_campaign/paper/speed.py", "\n\ndef hardware():\n    return 'a server'\n")


def test_a_fresh_clone_goes_on_from_the_recorded_runs_only_when_asked(checkout):
    program = checkout.build("3.44")
    checkout.bench(program, "headline-classic", "--runs", "1")
    recorded = rows(checkout.root / "docs/runs/headline-classic.csv")
    assert [(row["bench_row"], row["delivery"]) for row in recorded[:2]] == [
        ("BMLRP, run 1", "0.910"),
        ("AODV, run 1", "0.710"),
    ]
    written = checkout.pages()

    shutil.rmtree(checkout.root / "results")
    assert "25 of 25 runs to do" in checkout.bench(program, "headline-classic", "--dry-run")
    assert "Adopted 5 runs" in checkout.bench(program, "--adopt", "--report-only")
    assert checkout.pages() == written
    assert rows(checkout.root / "docs/runs/headline-classic.csv") == recorded
    assert "20 of 25 runs to do" in checkout.bench(program, "headline-classic", "--dry-run")

    # The same program elsewhere is another build, which the peers' runs complete all the same.
    machine = recorded[0]["bench_machine"]
    on_another_machine(checkout)
    calls(program)
    checkout.bench(program, "headline-classic", "--adopt", "--rows", "peers", "--runs", "1")
    assert checkout.pages() == written
    checkout.bench(program, "headline-dense", "--rows", "bmlrp", "--runs", "1")
    assert checkout.block("classic").count(f"; {machine}.") == 1
    assert checkout.block("dense").count("; a server.") == 1

    checkout.commit("rust/core.rs")
    shutil.rmtree(checkout.root / "results")
    program = checkout.build("3.44")
    checkout.bench(program, "headline-tcp", "--adopt", "--rows", "bmlrp", "--runs", "1")
    assert "Not run" in checkout.block("classic")
    assert [path.name for path in (checkout.root / "docs/runs").iterdir()] == ["headline-tcp.csv"]


def test_adopting_does_not_redo_a_campaign_that_another_build_has_finished(checkout):
    first = checkout.build("3.37")
    checkout.bench(first, "scale-400")
    checkout.bench(first, "large-walk-400", "--rows", "bmlrp")
    written = checkout.block("scale")

    shutil.rmtree(checkout.root / "results")
    second, both = checkout.build("3.44"), ("scale-400", "large-walk-400")
    said = checkout.bench(second, *both, "--adopt")
    assert "all runs are there for scale-400" in said
    assert "large-walk-400: 3 of 3 runs to do" in said
    assert len(calls(second)) == 3
    assert checkout.block("scale") == written
    assert "3 of 3 runs to do" in checkout.bench(second, "scale-400", "--dry-run")


def test_adopting_nothing_leaves_everything_to_do(checkout):
    said = checkout.bench(checkout.build("3.44"), "scale-400", "--adopt", "--dry-run")
    assert "3 of 3 runs to do" in said
