"""Does one run and stores its result. Snakemake starts this file as a script, once a run.

A result appears whole or not at all. A crash of the program is a result too, and so is a timeout.
"""

import contextlib
import csv
import ctypes
import functools
import gzip
import io
import json
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import psutil

FORMAT = 1
LOG_LENGTH = 4000  # letters that are kept of a failed run's errors
OUTPUT = "result.csv"
FLOWS, SERIES, DELAYS, REPLAY = "flows.csv", "series.csv", "delays.csv", "replay.json"
# The further tables, with the columns that tell each from a file of a script's own.
TABLES = {
    FLOWS: ("flow", "source", "destination"),
    SERIES: ("start_s", "end_s", "delivery", "throughput_kbps", "airtime_ms_per_node_s"),
    DELAYS: ("percent", "delay_ms"),
}
# Those columns of these are in the result itself. The whole tables lie beside it.
PLOTTED = (SERIES, DELAYS)
OPTIONAL = ("tables", "warnings")  # of a result
Rows = list[dict[str, str]]

# JSON objects of counts, which are kept as bmlrp-compare writes them: `no-route:3;ttl-expired:1`.
TALLIES = ("losses", "path_lengths")

# These would change a simulation behind the campaign file's back.
NS3_VARIABLES = ("NS_GLOBAL_VALUE", "NS_ATTRIBUTE_DEFAULT", "NS_LOG")

# A user, a scheduler or a lack of memory ended the program, so another try may succeed.
OUTSIDE_SIGNALS = (
    signal.SIGHUP,
    signal.SIGINT,
    signal.SIGKILL,
    signal.SIGTERM,
    signal.SIGXCPU,
)
PR_SET_PDEATHSIG = 1


def end_with(parent: int, by: signal.Signals) -> None:
    """Has Linux send this process a signal when its parent ends, even by `kill -9`."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(by))
    if os.getppid() != parent:
        signal.raise_signal(by)


def kill(pid: int) -> None:
    """Kills a process and all below it. Each is halted first, so that it starts no more."""
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        process.suspend()
        for child in process.children():
            kill(child.pid)
        process.kill()


def environment(library_path: str) -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if name not in NS3_VARIABLES}
    if library_path:
        paths = [library_path, variables.get("LD_LIBRARY_PATH")]
        variables["LD_LIBRARY_PATH"] = ":".join(filter(None, paths))
    return variables


def hardware() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"


def stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


@contextlib.contextmanager
def whole(path: Path) -> Iterator[BinaryIO]:
    """Replaces `path` in one step, so that no reader sees a part of it."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_whole(path: Path, data: bytes) -> None:
    with whole(path) as stream:
        stream.write(data)


def _from_csv(text: str) -> dict[str, str]:
    lines = list(csv.reader(io.StringIO(text)))
    if not text.endswith("\n") or len(lines) != 2 or len(lines[0]) != len(lines[1]):
        raise ValueError("expected a header and one whole row")
    return dict(zip(*lines, strict=True))


def _tables(folder: Path) -> dict[str, Rows]:
    tables = {}
    for name, columns in TABLES.items():
        with contextlib.suppress(OSError, ValueError, csv.Error):
            with (folder / name).open(encoding="utf-8-sig", newline="") as stream:
                header, *lines = filter(None, csv.reader(stream))
            if lines and set(columns) <= set(header):
                tables[name] = [dict(zip(header, line, strict=True)) for line in lines]
    return tables


def _plotted(tables: dict[str, Rows]) -> dict[str, dict[str, str]]:
    """Each column is one line of text, which keeps a result short."""
    return {
        name: {column: ",".join(row[column] for row in tables[name]) for column in TABLES[name]}
        for name in PLOTTED
        if name in tables
    }


def warnings(errors: str) -> list[str]:
    """The warnings in a program's standard error."""
    return list(dict.fromkeys(re.findall(r"(?m)^(?:[\w-]+: warning|BMLRP): (.+)", errors)))[:20]


def replay_path(result: Path) -> Path:
    return result.with_suffix(".replay.gz")


def tables_path(result: Path) -> Path:
    return result.with_suffix(".tables.gz")


def _flatten(value: object, name: str = "") -> dict[str, str]:
    if not isinstance(value, dict):
        return {
            name: "" if value is None else value if isinstance(value, str) else json.dumps(value)
        }
    if name in TALLIES:
        return {name: ";".join(f"{kind}:{count}" for kind, count in value.items())}
    flat: dict[str, str] = {}
    for key, inner in value.items():
        flat |= _flatten(inner, f"{name}_{key}" if name else key)
    return flat


def _from_json(text: str) -> dict[str, str]:
    values = json.loads(text)
    if not isinstance(values, dict):
        raise TypeError("expected a JSON object")
    return _flatten(values)


def _run(job: dict[str, Any], folder: Path) -> tuple[int | None, str, str]:
    """The program's exit status, or None if its time ran out; its output; and its errors."""
    # Not pipes, which a process that the program left behind would hold open.
    scratch = functools.partial(tempfile.TemporaryFile, "w+", encoding="utf-8", errors="replace")
    with scratch() as output, scratch() as errors:
        process = subprocess.Popen(
            job["command"],
            cwd=folder,
            env=environment(job["library_path"]),
            stdin=subprocess.DEVNULL,
            stdout=output if job["writes"] == "json" else subprocess.DEVNULL,
            stderr=errors,
            preexec_fn=functools.partial(end_with, os.getpid(), signal.SIGKILL),
        )
        try:
            code = process.wait(job["timeout"])
        except subprocess.TimeoutExpired:
            code = None
        finally:
            if process.returncode is None:
                kill(process.pid)
                process.wait()
        output.seek(0)
        # A run that never ends may have complained without end.
        size = os.fstat(errors.fileno()).st_size
        errors.seek(0 if code == 0 else max(size - 4 * LOG_LENGTH, 0))
        return code, output.read(), errors.read()


def _simulate(job: dict[str, Any], folder: Path) -> dict[str, Any]:
    code, output, errors = _run(job, folder)
    failed = {"status": "failed", "log": errors[-LOG_LENGTH:].strip(), "retry": False}
    if code is None:
        limit = job["timeout"]
        return failed | {"error": f"still running at the timeout of {limit:g} s", "timeout": limit}
    if code == 0:
        try:
            if job["writes"] == "csv":
                values = _from_csv((folder / OUTPUT).read_text("utf-8-sig"))
            else:
                values = _from_json(output)
            return {"status": "ok", "values": values, "warnings": warnings(errors)}
        except FileNotFoundError:
            cause = f"it wrote no {OUTPUT} into the folder that it ran in"
        except (OSError, TypeError, ValueError, csv.Error) as error:
            cause = f"no readable result: {error}"
    else:
        cause = f"exit status {code}" if code > 0 else f"signal {-code} ({signal.strsignal(-code)})"
    return failed | {"error": cause, "retry": -code in OUTSIDE_SIGNALS}


def _require_unchanged(job: dict[str, Any]) -> None:
    for path, planned in job["stamps"].items():
        if not os.path.exists(path) or stamp(path) != planned:
            sys.exit(f"bmlrp-campaign: {path} changed while the campaign ran")


def main(job_file: Path, result_file: Path) -> None:
    job = json.loads(job_file.read_bytes())
    _require_unchanged(job)
    with tempfile.TemporaryDirectory(prefix="bmlrp-run-") as folder:
        result = _simulate(job, Path(folder))
        _require_unchanged(job)
        if result["status"] == "ok" and (tables := _tables(Path(folder))):
            write_whole(tables_path(result_file), gzip.compress(json.dumps(tables).encode(), 6))
            result["tables"] = _plotted(tables)
        if job.get("replay") and result["status"] == "ok":
            write_whole(
                replay_path(result_file), gzip.compress(Path(folder, REPLAY).read_bytes(), 6)
            )
    origin = {name: job[name] for name in ("command", "program_sha256")}
    if job.get("commit"):
        origin |= {"commit": job["commit"], "machine": hardware()}
    result = {name: value for name, value in result.items() if value or name not in OPTIONAL}
    result = {"format": FORMAT, **origin, **result}
    write_whole(result_file, json.dumps(result, indent=1).encode())


def _leave(number: int, _frame: object) -> NoReturn:
    """As an exception, a signal also ends the program and removes its folder."""
    signal.signal(number, signal.SIG_IGN)  # It may come once for each of Snakemake's threads.
    sys.exit(128 + number)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, _leave)
    end_with(int(sys.argv[3]), signal.SIGTERM)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
