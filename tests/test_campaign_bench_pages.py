"""The benchmark from end to end, in a small repository and with stand-ins for the programs."""

import os
import re
import shutil
import sys

import pytest

from bmlrp_campaign.bench.checkout import commit, replace
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.job import hardware
from campaign_support import calls, command, rows, standin
from programs import ROOT, run, tool

PAGES = ("README.md", "docs/reference/performance.md", "docs/using/gateways.md")


class Checkout:
    def __init__(self, folder):
        self.folder, self.root = folder, folder / "checkout"
        for name in ("lab/python", "lab/benchmark"):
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
        variables = {"PYTHONPATH": "lab/python", "PATH": path}
        options = {"launcher": sys.executable, "cwd": self.root, "variables": variables}
        return command("-m", "bmlrp_campaign.bench", *arguments, status=status, **options)[1]

    def pages(self):
        return [(self.root / name).read_text() for name in PAGES]

    def blocks(self):
        return dict(re.findall(r"(?s)<!-- measured: (\S+) -->(.*?)<!--", "".join(self.pages())))

    def changed(self, before):
        return [name for name, text in self.blocks().items() if text != before[name]]


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture
def two_runs(checkout):
    """The checkout, with gateways campaigns that the stand-in can run."""
    paper = "{protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}}"
    for name, protocols in (("wired", "bmlrp, olsr"), ("failure", f"bmlrp, {paper}")):
        file = checkout.root / f"lab/benchmark/gateways-{name}.yaml"
        file.write_text(f"protocols: [{protocols}]\nruns: 2\n")
    return checkout


def test_a_part_rewrites_its_own_tables_and_the_others_keep_their_commits(checkout):
    first, before = checkout.commit("rust/core.rs"), checkout.blocks()
    program = checkout.build("3.37")
    said = checkout.bench(program, "headline-fast-200", "large")
    assert checkout.changed(before) == ["fast"]
    assert "Left 'headline' in README.md as it is; it needs PARTS=\"headline\"" in said
    assert "| fast-400 | BMLRP | 3 | 0.920 |" in checkout.blocks()["fast"]
    assert f"Commit {first}; ns-3.37; {hardware()}. Runs" in checkout.blocks()["fast"]
    runs = rows(checkout.root / "results/bench/large-fast-400/results.csv")
    assert [row["delivery"] for row in runs[:2]] == ["0.910", "0.710"]

    checkout.commit("rust/core.rs")
    before, program = checkout.blocks(), checkout.build("3.44")
    assert "missing in large-fast-400" in checkout.bench(
        program, "large", "--report-only", status=1
    )
    checkout.bench(program, "large")
    assert checkout.changed(before) == []


def test_a_table_names_the_commits_of_its_runs_and_not_the_one_that_writes_it(two_runs):
    first, program = two_runs.commit("rust/core.rs"), two_runs.build("3.44")
    two_runs.bench(program, "gateways", "--runs", "1")
    assert two_runs.blocks()["gateways"].endswith("Runs of each row: 1.\n\n")
    assert "3 of 6 runs to do" in two_runs.bench(program, "gateways", "--dry-run")

    second = two_runs.commit("notes.txt")
    two_runs.write("notes.txt")
    two_runs.bench(program, "gateways")
    commits = " and ".join(sorted([first, f"{second} with uncommitted changes"]))
    caption = f"Commit {commits}; ns-3.44; "
    assert caption in two_runs.blocks()["gateways"]

    two_runs.commit("notes.txt")
    two_runs.bench(program, "gateways")
    assert caption in two_runs.blocks()["gateways"]


def test_the_rows_of_an_earlier_build_are_reused_on_request_and_only_whole(two_runs):
    first = two_runs.commit("rust/core.rs")
    two_runs.bench(program := two_runs.build("3.44"), "gateways", "--runs", "1")
    calls(program)

    second = two_runs.commit("rust/core.rs")
    two_runs.build("3.44")
    once = (program, "gateways", "--runs", "1")
    assert "3 of 3 runs to do" in two_runs.bench(*once, "--dry-run")
    assert "2 of 3 runs to do" in two_runs.bench(*once, "--dry-run", "--reuse-peers")
    two_runs.bench(*once, "--reuse-peers", "--reuse-paper")
    assert calls(program) == ["bmlrp 0 1"]
    caption = f"Commit {second}, `Paper` at {first}, the peers at {first}; "
    assert caption in two_runs.blocks()["gateways"]

    two_runs.bench(program, "gateways", "--reuse-peers")
    assert calls(program) == ["bmlrp 0 1", "bmlrp 0 2", "bmlrp 0 2", "olsr 0 1", "olsr 0 2"]
    assert f"Commit {second}; " in two_runs.blocks()["gateways"]


def test_other_worlds_are_reported_and_reach_no_page(checkout):
    before = checkout.pages()
    checkout.bench(checkout.build("3.44"), "headline-tcp", "--first-run", "2", "--runs", "1")
    assert checkout.pages() == before
    assert rows(checkout.root / "results/bench/headline-tcp/results.csv")[0]["delivery"] == "0.920"


def test_what_would_waste_the_runs_is_refused_before_any(checkout):
    program = checkout.build("3.37")
    assert "need ns-3.44 or later" in checkout.bench(program, "headline", "radios", status=2)
    assert "did you mean 'levels'" in checkout.bench(program, "levles", status=2)
    (checkout.root / "README.md").write_text("No marks\n")
    assert "README.md lacks the lines" in checkout.bench(program, "headline", status=2)
    assert calls(program) == []


def test_any_change_but_to_the_pages_marks_the_commit(checkout):
    name = checkout.commit("rust/core.rs")
    for page in (*PAGES, "docs/reference/paper/new.png"):
        checkout.write(page)
    assert commit(checkout.root) == name
    checkout.write("lab/new.cc")
    assert commit(checkout.root) == f"{name} with uncommitted changes"
    # As for an archive that was unpacked inside another repository.
    assert commit(checkout.root / "lab") == "unknown"


def test_only_the_named_block_is_replaced(tmp_path):
    def text(first):
        blocks = {"a": first, "b": "kept"}.items()
        return "".join(f"{n}\n<!-- measured: {n} -->\n\n{t}\n\n<!-- end -->\n" for n, t in blocks)

    path = tmp_path / "page.md"
    path.write_text(text("old"))
    replace(path, "a", "new")
    with pytest.raises(CampaignError, match="measured: c"):
        replace(path, "c", "new")
    assert path.read_text() == text("new")
    path.write_text(text("old").replace("<!-- end -->", "", 1))
    with pytest.raises(CampaignError, match="measured: a"):
        replace(path, "a", "new")
