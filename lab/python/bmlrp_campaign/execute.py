"""Hands the unfinished runs to Snakemake, and shows their progress."""

import contextlib
import fcntl
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from . import job, logs
from .errors import CampaignError, unknown
from .plan import Run
from .store import Store

HERE = Path(__file__).resolve().parent
PROFILES = HERE / "profiles"


def find_profile(name: str) -> Path:
    """A Snakemake profile: a folder of the user's, or one that is shipped."""
    for folder in (Path(name), PROFILES / name):
        if any(folder.glob("config*.yaml")):
            return folder.resolve()
    raise unknown("--profile", "profile or folder", name, os.listdir(PROFILES))


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[TextIO]:
    """Unlike Snakemake's own lock, this one names its holders, and ends with them."""
    with (folder / "lock").open("a+", encoding="utf-8", errors="replace") as lock:
        lock.seek(0)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            refusal = f"a campaign is already running in {folder.parent} {lock.read()}"
            raise CampaignError(refusal.rstrip()) from None
        except OSError:
            pass  # The file system has no locks; results are written whole all the same.
        lock.truncate(0)
        print(f"on {socket.gethostname()}, as process {os.getpid()}", end="", file=lock, flush=True)
        yield lock


def _prepare(runs: list[Run], store: Store, work: Path) -> None:
    for stale in ("jobs", ".snakemake"):
        shutil.rmtree(work / stale, ignore_errors=True)
    (work / "jobs").mkdir(exist_ok=True)
    for run in runs:
        store.path(run).unlink(missing_ok=True)
        description = run.job() | {"commit": store.commit}
        (work / "jobs" / f"{run.key}.json").write_text(json.dumps(description))
    plan = {
        "keys": [run.key for run in runs],
        "python": sys.executable,
        "script": job.__file__,
    }
    (work / "plan.json").write_text(json.dumps(plan))
    # A copy, so that cluster jobs find it under a path that needs no quoting.
    shutil.copyfile(HERE / "Snakefile", work / "Snakefile")


def _command(cores: int | None, profile: Path | None) -> list[str]:
    command = [sys.executable, "-m", "snakemake", "--nolock", "--keep-going", "--nocolor"]
    command += ["--scheduler", "greedy", "--rerun-triggers", "mtime", "--drop-metadata"]
    if profile:
        return [
            *command,
            "--profile",
            str(profile),
            *(["--jobs", str(cores)] if cores else []),
        ]
    cores = cores or len(os.sched_getaffinity(0))
    return [*command, "--profile", "none", "--cores", str(cores)]


def _follow(process: subprocess.Popen[bytes], runs: list[Run], store: Store) -> list[Run]:
    """Reports each result as it appears, and returns the runs that got none."""
    waiting = {store.path(run).name: run for run in runs}
    with tqdm(total=len(runs), unit="run", disable=None, leave=False, smoothing=0) as bar:
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(timeout=1)
            for name in sorted(waiting.keys() & os.listdir(store.folder)):
                run = waiting.pop(name)
                result = store.read(run)
                outcome = "done" if result.status == "ok" else f"FAILED, {result.error}"
                count = f"[{len(runs) - len(waiting)}/{len(runs)}]"
                bar.update()
                bar.write(f"{count} {run.name}: {outcome}", file=sys.stderr)
            bar.refresh()
            if process.returncode is not None:
                return list(waiting.values())


def execute(
    runs: list[Run], store: Store, cores: int | None = None, profile: Path | None = None
) -> None:
    work = store.output / "work"
    work.mkdir(parents=True, exist_ok=True)
    store.folder.mkdir(exist_ok=True)
    (store.folder / ".keep").touch()  # After a failed job, Snakemake removes an empty folder.
    log, campaign = work / "snakemake.log", os.getpid()

    def tie() -> None:
        # A shell starts a command in the background with this signal ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        # Local jobs end with Snakemake. On a cluster it must cancel them first.
        job.end_with(campaign, signal.SIGINT if profile else signal.SIGKILL)

    with _locked(work) as lock, log.open("wb") as stream:
        _prepare(runs, store, work)
        # Snakemake inherits the lock: while it outlives this process, the folder is still in use.
        process = subprocess.Popen(
            _command(cores, profile),
            cwd=work,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            pass_fds=[lock.fileno()],
            preexec_fn=tie,
        )
        try:
            print(f" and its Snakemake, {process.pid}", file=lock, flush=True)
            lost = _follow(process, runs, store)
        finally:
            _stop(process, local=profile is None)
    if lost:
        raise CampaignError(
            f"{len(lost)} of {len(runs)} runs left no result; the same command resumes."
            f" {logs.cause(log)}"
        )


def _stop(process: subprocess.Popen[bytes], local: bool) -> None:
    """Ends Snakemake and its jobs. On a cluster it must cancel them itself."""
    if process.poll() is not None:
        return
    if local:
        job.kill(process.pid)
    else:
        process.send_signal(signal.SIGINT)
    process.wait()
