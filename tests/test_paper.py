"""The parts of `make paper` that decide what its page says."""

import pytest

from bmlrp_campaign.paper import page, runs, scaling


def test_the_fit_recovers_q():
    law = scaling.PowerLaw.fit({1 << k: 0.7 * 1.1**k for k in range(6, 15)})
    assert law.q == pytest.approx(1.1)
    assert law.at(1 << 20) == pytest.approx(0.7 * 1.1**20)


def test_only_the_named_block_is_replaced(tmp_path):
    def text(first):
        blocks = {"a": first, "b": "kept"}.items()
        return "".join(f"{n}\n<!-- measured: {n} -->\n\n{t}\n\n<!-- end -->\n" for n, t in blocks)

    path = tmp_path / "page.md"
    path.write_text(text("old"))
    page.replace(path, "a", "new")
    with pytest.raises(SystemExit, match="measured: c"):
        page.replace(path, "c", "new")
    assert path.read_text() == text("new")


def test_a_run_is_kept_until_its_program_or_input_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "RESULTS", tmp_path / "results")
    program, data, log = (tmp_path / name for name in ("count", "data", "log"))
    script = f'#!/bin/sh\necho >> {log}\necho "{{\\"calls\\": $(wc -l < {log})}}"\nexit $2\n'
    program.write_text(script)
    program.chmod(0o755)
    data.write_text("1")

    def calls(status=0):
        return runs.Runs(tmp_path, 256).run("count", data, status)["calls"]

    assert [calls(), calls()] == [1, 1]
    data.write_text("2")
    assert calls() == 2
    program.write_text(f"{script}\n")
    assert calls() == 3
    for _ in range(2):
        with pytest.raises(runs.RunError, match="status 1"):
            calls(1)
    assert log.read_text().count("\n") == 5
