"""The parts of `make paper` that decide what its page says."""

import re
import sys

import pytest

from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.paper import degrees, page, pictures, refresh, scaling, speed
from bmlrp_campaign.paper.commands import Commands


def test_the_fit_recovers_q():
    law = scaling.PowerLaw.fit({1 << k: 0.7 * 1.1**k for k in range(6, 15)})
    assert law.q == pytest.approx(1.1)
    assert law.at(1 << 20) == pytest.approx(0.7 * 1.1**20)


def test_the_files_that_the_parts_read_and_write_exist():
    assert len(degrees.printed_curves()) == 4
    assert pictures.FIGURE_1.is_file()
    assert (page.PAPER.with_suffix("") / "degrees.png").is_file()


@pytest.fixture
def programs(tmp_path):
    """A bmlrp that prints its second argument, and fails if its first is `fail`."""
    (tmp_path / "bmlrp").write_text('#!/bin/sh\necho "{\\"word\\": \\"$2\\"}"\ntest "$1" != fail\n')
    (tmp_path / "bmlrp").chmod(0o755)
    return tmp_path


def test_a_part_that_fails_keeps_its_block_and_the_next_is_written(programs, monkeypatch, capsys):
    path = programs / "page.md"
    path.write_text("".join(f"<!-- measured: {name} -->\nold\n<!-- end -->\n" for name in "ab"))
    parts = {
        "first": lambda commands: {"a": commands.run("bmlrp", "fail", "bad")["word"]},
        "second": lambda commands: {"b": commands.run("bmlrp", "pass", "good")["word"]},
    }
    monkeypatch.setattr(sys, "argv", ["paper", "--programs", str(programs)])
    with pytest.raises(SystemExit, match='PARTS="first"'):
        refresh.main("paper", path, parts)
    assert "'bmlrp fail bad' ended with status 1" in capsys.readouterr().err
    assert re.search(r"(?s)a -->\nold\n.*b -->\n\ngood\n\nCommit \w", path.read_text())


def test_speed_leaves_out_large_networks_and_times_no_failure(programs):
    table = speed.run("live", Commands(programs, 4096, programs))["live"]
    assert re.findall(r"--nodes (\d+)", table) == ["4096", "4096"]
    assert speed.run("live", Commands(programs, 256, programs)) == {}
    with pytest.raises(CampaignError, match="status 1"):
        speed.cost(programs / "bmlrp", ["fail"])
