"""Does one run and stores its result. Snakemake starts this file as a script, once a run.

A result appears whole or not at all. A crash of the program is a result too.
"""

import csv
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
from pathlib import Path
from typing import Any

FORMAT = 1
OUTPUT = "result.csv"
SERIES, DELAYS, REPLAY = "series.csv", "delays.csv", "replay.json"
# The columns that are kept of the further tables, if the program writes them.
TABLES = {
    SERIES: ("start_s", "end_s", "delivery", "throughput_kbps", "airtime_ms_per_node_s"),
    DELAYS: ("percent", "delay_ms"),
}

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


def write_whole(path: Path, data: bytes) -> None:
    """Replaces `path` in one step, so that no reader sees a part of it."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _from_csv(text: str) -> dict[str, str]:
    lines = list(csv.reader(io.StringIO(text)))
    if not text.endswith("\n") or len(lines) != 2 or len(lines[0]) != len(lines[1]):
        raise ValueError("expected a header and one whole row")
    return dict(zip(*lines, strict=True))


def _tables(folder: Path) -> dict[str, dict[str, str]]:
    """Each column is one line of text, which keeps a result short."""
    tables = {}
    for name, columns in TABLES.items():
        if (folder / name).exists():
            rows = list(csv.DictReader((folder / name).read_text("utf-8-sig").splitlines()))
            # A script may have a file of that name for ends of its own.
            if rows and all(row.get(column) is not None for row in rows for column in columns):
                tables[name] = {column: ",".join(row[column] for row in rows) for column in columns}
    return tables


def warnings(errors: str) -> list[str]:
    """The warnings in a program's standard error."""
    return list(dict.fromkeys(re.findall(r"(?m)^(?:[\w-]+: warning|BMLRP): (.+)", errors)))[:20]


def replay_path(result: Path) -> Path:
    return result.with_suffix(".replay.gz")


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


def _simulate(job: dict[str, Any], folder: Path) -> dict[str, Any]:
    done = subprocess.run(
        job["command"],
        cwd=folder,
        env=environment(job["library_path"]),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    code = done.returncode
    if code == 0:
        try:
            if job["writes"] == "csv":
                values = _from_csv((folder / OUTPUT).read_text("utf-8-sig"))
            else:
                values = _from_json(done.stdout)
            further = {"tables": _tables(folder), "warnings": warnings(done.stderr)}
            return {"status": "ok", "values": values} | {k: v for k, v in further.items() if v}
        except FileNotFoundError:
            cause = f"it wrote no {OUTPUT} into the folder that it ran in"
        except (OSError, TypeError, ValueError, csv.Error) as error:
            cause = f"no readable result: {error}"
    else:
        cause = f"exit status {code}" if code > 0 else f"signal {-code} ({signal.strsignal(-code)})"
    log = done.stderr[-4000:].strip()
    return {
        "status": "failed",
        "error": cause,
        "log": log,
        "retry": -code in OUTSIDE_SIGNALS,
    }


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
        if job.get("replay") and result["status"] == "ok":
            write_whole(
                replay_path(result_file), gzip.compress(Path(folder, REPLAY).read_bytes(), 6)
            )
    origin = {name: job[name] for name in ("command", "program_sha256")}
    if job.get("commit"):
        origin |= {"commit": job["commit"], "machine": hardware()}
    result = {"format": FORMAT, **origin, **result}
    write_whole(result_file, json.dumps(result, indent=1).encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
