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


def test_a_part_rewrites_its_own_tables_and_the_others_keep_their_commits(checkout):
    first, before = checkout.commit("rust/core.rs"), checkout.blocks()
    program = checkout.build("3.37")
    said = checkout.bench(program, "headline-classic", "--runs", "1")
    assert len(calls(program)) == 5
    assert checkout.changed(before) == ["classic"]
    assert "Left 'headline' in README.md as it is; it needs PARTS=\"headline\"" in said
    assert "| AODV | 1 | 0.710 |" in checkout.blocks()["classic"]
    assert f"Commit {first}; ns-3.37; {hardware()}." in checkout.blocks()["classic"]
    runs = rows(checkout.root / "results/bench/headline-classic/results.csv")
    assert [row["delivery"] for row in runs[:2]] == ["0.910", "0.710"]
    assert "20 of 25 runs to do" in checkout.bench(program, "headline-classic", "--dry-run")

    second, before = checkout.commit("rust/core.rs"), checkout.blocks()
    program = checkout.build("3.44")
    said = checkout.bench(program, "headline-classic", "--report-only", status=1)
    assert "missing in headline-classic" in said
    checkout.bench(program, "headline-walk-200", "--runs", "1")
    assert checkout.changed(before) == ["walk-200"]
    assert f"Commit {second}; ns-3.44; " in checkout.blocks()["walk-200"]


def test_a_table_names_the_commits_of_its_runs_and_not_the_one_that_writes_it(checkout):
    first, before = checkout.commit("rust/core.rs"), checkout.blocks()
    program = checkout.build("3.44")
    checkout.bench(program, "large-walk-400")
    assert checkout.changed(before) == []

    second = checkout.commit("notes.txt")
    checkout.write("notes.txt")
    checkout.bench(program, "large", "--runs", "1")
    caption = f"Commit {second} with uncommitted changes and {first}; ns-3.44; "
    assert caption in checkout.blocks()["large"]

    checkout.commit("notes.txt")
    checkout.bench(program, "large", "--runs", "1")
    assert caption in checkout.blocks()["large"]


def test_other_worlds_are_reported_and_reach_no_page(checkout):
    before = checkout.pages()
    checkout.bench(checkout.build("3.44"), "headline-tcp", "--first-run", "2", "--runs", "1")
    assert checkout.pages() == before
    assert rows(checkout.root / "results/bench/headline-tcp/results.csv")[0]["delivery"] == "0.920"


def test_what_would_waste_the_runs_is_refused_before_any(checkout):
    program = checkout.build("3.37")
    assert "need ns-3.44 or later" in checkout.bench(program, "headline", "radios", status=2)
    assert "did you mean 'scale'" in checkout.bench(program, "scael", status=2)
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
