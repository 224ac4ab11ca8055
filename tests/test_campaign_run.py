"""Running, resuming and redoing, with a stand-in for the simulator."""

import contextlib
import functools
import os
import re
import shutil
import signal
import subprocess
import time
import tomllib

import psutil
import pytest

from bmlrp_campaign import programs
from bmlrp_campaign.errors import CampaignError
from bmlrp_campaign.execute import execute
from bmlrp_campaign.plan import plan
from bmlrp_campaign.store import Store
from campaign_support import (
    CAMPAIGNS,
    calls,
    command,
    do_job,
    load,
    rows,
    standin,
    start,
)
from programs import ROOT


def test_an_installed_copy_reports_a_crash_and_goes_on(tmp_path):
    prefix = tmp_path / "my prefix"
    program = standin(prefix / "bin")
    shutil.copytree(CAMPAIGNS, prefix / "share/bmlrp/campaigns")
    launcher = prefix / "bin/bmlrp-campaign"
    launcher.symlink_to("../share/bmlrp/campaigns/bmlrp-campaign")
    load(tmp_path, "protocols: [dsr, bmlrp]\nsweep: {maxSpeed: [1, 5]}\nruns: 2")

    table, progress = command(
        "campaign.yaml",
        "-o",
        "my {results}",
        cwd=tmp_path,
        launcher=launcher,
        variables={"NS_GLOBAL_VALUE": "RngSeed=7", "PYTHONIOENCODING": "ascii"},
    )

    assert "[8/8]" in progress
    assert "0, 2 failed" in table
    assert "0.914 ? 0.064" in table
    output = tmp_path / "my {results}"
    results = rows(output / "results.csv")
    assert [(r["label"], r["max_speed"], r["status"], r["delivery"]) for r in results[:4]] == [
        ("DSR", "1", "failed", ""),
        ("BMLRP", "1", "ok", "0.909"),
        ("DSR", "5", "failed", ""),
        ("BMLRP", "5", "ok", "0.905"),
    ]
    assert {row["environment"] for row in results} == {""}
    assert "&lt;assert&gt; failed" in (output / "report.html").read_text()
    assert (output / "plots/delivery.pdf").read_bytes().startswith(b"%PDF")
    assert len(calls(program)) == 8
    again = ["campaign.yaml", "-o", output, "--program", prefix, "--dry-run"]
    assert "0 of 8 runs to do" in command(*again, cwd=tmp_path)[1]
    assert "4 of 8 runs to do" in command(*again, "--retry-failed", cwd=tmp_path)[1]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_campaign_redoes_only_what_was_unfinished(tmp_path, how):
    program = standin(tmp_path)
    load(tmp_path, "program: bmlrp-compare\nprotocols: [aodv]\nruns: 3")
    (tmp_path / "hold-2").touch()
    process = start("campaign.yaml", "-j1", cwd=tmp_path, start_new_session=True)
    try:
        while (
            not (tmp_path / "calls").exists() or "aodv 0 2" not in (tmp_path / "calls").read_text()
        ):
            assert process.poll() is None, process.communicate()
            time.sleep(0.05)
        refusal = command("campaign.yaml", cwd=tmp_path, status=2)[1]
        assert re.search(f"already running .* as process {process.pid} ", refusal)
    finally:
        os.killpg(process.pid, how)
        process.communicate()
        (tmp_path / "hold-2").unlink()
    assert calls(program) == ["aodv 0 1", "aodv 0 2"]

    command("campaign.yaml", cwd=tmp_path)

    assert calls(program) == ["aodv 0 2", "aodv 0 3"]
    results = rows(tmp_path / "results/campaign/results.csv")
    assert [row["delivery"] for row in results] == ["0.710", "0.720", "0.730"]


def test_a_program_rebuilt_midway_leaves_no_result(tmp_path, run):
    run.cell.program.path.write_text("#!/bin/sh\n")
    with pytest.raises(CampaignError, match=r"(?s)1 of 1 runs left no result.*changed while"):
        execute([run], Store(tmp_path))
    assert Store(tmp_path).read(run).status == "missing"


def test_a_change_redoes_only_what_it_affects(tmp_path):
    standin(tmp_path / "old")
    new = standin(tmp_path / "new")
    (tmp_path / "walk.ns").write_text("a")
    text = """
program: new
protocols:
  - {protocol: bmlrp, parameters: {flows: 1}}
  - {protocol: aodv, program: old}
  - {protocol: olsr, program: old, parameters: {mobilityTrace: walk.ns}}
"""
    store = Store(tmp_path)
    for run in plan(load(tmp_path, text)):
        do_job(run, store)

    def redone(text):
        return [run.name for run in store.unfinished(plan(load(tmp_path, text)))]

    assert redone(text.replace("aodv,", "aodv, label: Other,").replace(": 1", ": 1.0")) == []
    assert redone(text.replace("flows: 1", "flows: 2")) == ["BMLRP, run 1"]
    assert redone(text + "runs: 2") == ["BMLRP, run 2", "AODV, run 2", "OLSR, run 2"]
    new.touch()
    assert redone(text) == []
    (tmp_path / "walk.ns").write_text("ab")
    assert redone(text) == ["OLSR, run 1"]
    new.write_text(new.read_text() + "# rebuilt\n")
    assert redone(text) == ["BMLRP, run 1", "OLSR, run 1"]


@pytest.fixture
def run(tmp_path):
    standin(tmp_path)
    return plan(load(tmp_path, "program: .\nprotocols: [aodv]"))[0]


def test_half_a_row_is_a_failure(tmp_path, run):
    (tmp_path / "truncate").touch()
    assert "no readable result" in do_job(run, Store(tmp_path)).error


@pytest.mark.parametrize("damage", [b"", b'{"format": 1, "status": "ok", "val', b"[]", b"\xff"])
def test_a_damaged_result_is_redone(tmp_path, run, damage):
    store = Store(tmp_path)
    assert do_job(run, store).status == "ok"
    store.path(run).write_bytes(damage)
    assert store.unfinished([run]) == [run]


def test_a_run_killed_from_outside_is_tried_again(tmp_path):
    standin(tmp_path).write_text("#!/bin/sh\nkill -KILL $$\n")
    runs = plan(load(tmp_path, "program: .\nprotocols: [aodv]"))
    assert do_job(runs[0], Store(tmp_path)).status == "failed"
    assert Store(tmp_path).unfinished(runs) == runs


def test_a_waf_program_gets_its_libraries_and_changes_with_them(tmp_path):
    def compile_c(source, *flags):
        subprocess.run(["cc", "-xc", "-", *flags], input=source, text=True, check=True)

    libraries, examples = (
        tmp_path / "build/lib",
        tmp_path / "build/contrib/bmlrp/examples",
    )
    libraries.mkdir(parents=True)
    examples.mkdir(parents=True)
    shared = ("-shared", "-fPIC", "-o", libraries / "libns3.35-bmlrp-debug.so")
    compile_c("int f(void) { return 7; }", *shared)
    linked = (
        f"-L{libraries}",
        "-lns3.35-bmlrp-debug",
        "-o",
        examples / "ns3.35-bmlrp-compare-debug",
    )
    compile_c("int f(void); int main(void) { return f(); }", *linked)

    before = programs.find("bmlrp-compare", tmp_path)
    assert before.ask([]).returncode == 7
    compile_c("int f(void) { return 8; }", *shared)
    assert programs.find("bmlrp-compare", tmp_path).digest != before.digest

    standin(examples, "ns3.35-bmlrp-compare-optimized")
    with pytest.raises(CampaignError, match="several builds"):
        programs.find("bmlrp-compare", tmp_path)


@pytest.mark.parametrize(
    "path",
    [
        "build/contrib/bmlrp/examples/ns3.44-bmlrp-compare-default",
        "build/contrib/bmlrp/examples/ns3-dev-bmlrp-compare",
        "build/optimized/contrib/bmlrp/examples/ns3.37-bmlrp-compare-optimized",
        "build/contrib/bmlrp/examples/ns3.44-lab_2.1-bmlrp-compare-debug",
    ],
)
def test_the_program_is_found_in_a_cmake_tree(tmp_path, path):
    program = standin((tmp_path / path).parent, (tmp_path / path).name)
    standin(program.parent, "bmlrp-compare.cc.2.o")
    assert programs.find("bmlrp-compare", tmp_path).path == program


def test_a_script_is_found_under_its_trees_own_version_and_by_its_whole_name(tmp_path):
    (tmp_path / "VERSION").write_text("3.44-lab\n")
    scratch = tmp_path / "build/scratch"
    standin(scratch, "ns3.44-lab-my-convoy-default")
    with pytest.raises(CampaignError, match="no built convoy"):
        programs.find("convoy", tmp_path)
    script = standin(scratch, "ns3.44-lab-convoy-default")
    assert programs.find("convoy", tmp_path).path == script
    assert programs.find("convoy", tmp_path / "build").path == script


def survivors(processes):
    """Those that do not end. Nobody may be there to reap an orphan, so a zombie has ended."""

    def lives(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    for _ in range(600):
        if not (processes := list(filter(lives, processes))):
            break
        time.sleep(0.05)
    return processes


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_kill_stops_a_campaign_in_the_background_and_its_runs(tmp_path, how):
    wrapper = tmp_path / "wrapper"
    wrapper.write_text(f'#!/bin/sh\n"{standin(tmp_path)}" "$@"\nexit\n')
    wrapper.chmod(0o755)
    load(tmp_path, "program: wrapper\nprotocols: [aodv]\nruns: 3")
    (tmp_path / "hold-1").touch()
    # As a shell starts it with &.
    deaf = functools.partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    process = start("campaign.yaml", "-j1", cwd=tmp_path, preexec_fn=deaf)
    try:
        while not (tmp_path / "calls").exists():
            assert process.poll() is None, process.communicate()
            time.sleep(0.05)
        below = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(how)
        errors = process.communicate(timeout=60)[1]
        assert ("stopped; the same command resumes" in errors) == (how == signal.SIGTERM)
        assert len(below) >= 4
        assert survivors(below) == []
        assert not list(tmp_path.glob("results/campaign/runs/*.json"))
    finally:
        (tmp_path / "hold-1").unlink()


def test_a_run_that_never_ends_fails_and_is_redone_only_with_more_time(tmp_path):
    standin(tmp_path).write_text(
        '#!/bin/sh\ncase "$*" in *RngRun*) ;; *) exit;; esac\n'
        f'sleep 600 &\necho $! > "{tmp_path}/child"\necho stuck >&2\nwait\n'
    )
    store = Store(tmp_path)

    def runs(line):
        return plan(load(tmp_path, f"program: .\nprotocols: [aodv]\n{line}"))

    result = do_job(runs("timeout: 1")[0], store)

    assert (result.status, result.log) == ("failed", "stuck")
    assert result.error == "still running at the timeout of 1 s"
    child = int((tmp_path / "child").read_text())
    assert survivors([p for p in psutil.process_iter() if p.pid == child]) == []
    lines = ("timeout: 0.5s", "timeout: 1s", "timeout: 0.1min", "")
    assert [len(store.unfinished(runs(line))) for line in lines] == [0, 0, 1, 1]


def test_a_timeout_redoes_no_finished_run(tmp_path, run):
    (limited,) = plan(load(tmp_path, "program: .\nprotocols: [aodv]\ntimeout: 2h"))
    assert limited.timeout == 7200
    assert do_job(limited, Store(tmp_path)).status == "ok"
    assert Store(tmp_path).unfinished([run]) == []


def test_every_program_tells_the_projects_version(tmp_path):
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
    assert command("--version", cwd=tmp_path)[0] == f"bmlrp-campaign {version}\n"
    for name in ("bmlrp", "bmlrp-compare"):
        assert subprocess.check_output([name, "--version"], text=True).startswith(
            f"{name} {version}"
        )


def test_a_scripts_own_columns_and_files_reach_the_report(tmp_path):
    script = tmp_path / "mine"
    script.write_text(
        "#!/bin/sh\n"
        'case "$*" in *--Print*) echo "    --map: a file"; exit;; esac\n'
        'echo "BMLRP: mind this" >&2\n'
        'printf "size/kB\\\\n%s\\\\n" "$(cat "${1#--map=}")" > result.csv\n'
    )
    script.chmod(0o755)
    (tmp_path / "map.txt").write_text("-7")
    load(
        tmp_path,
        "script: mine\nfiles: [map]\nprotocols: [{label: Mine, parameters: {map: map.txt}}]",
    )
    assert re.search(r"size/kB +-7.00", command("campaign.yaml", cwd=tmp_path)[0])
    assert (tmp_path / "results/campaign/plots/own-size-2FkB.pdf").exists()
    assert "mind this" in (tmp_path / "results/campaign/report.html").read_text()
