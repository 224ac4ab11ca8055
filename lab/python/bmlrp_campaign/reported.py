"""What the report in an output folder says, which a spreadsheet may have saved again."""

import contextlib
import csv
import io
import json
import re
from pathlib import Path

DIGEST = re.compile(r"\b[0-9a-f]{64}\b")


def _text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return ""
    text = data.decode(json.detect_encoding(data), errors="replace")
    return re.sub(r"\r\n?", "\n", text)


def _rows(text: str) -> list[dict[str, str]]:
    header = re.search(r"(?im)^.*campaign.format.*", text)
    with contextlib.suppress(csv.Error):
        if header:
            lines = io.StringIO(text[header.start() :], newline="")
            separator = max(",;\t", key=header[0].count)
            names, *rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            names = ["_".join(name.lower().split()) for name in names]
            return [dict(zip(names, map(str.strip, row), strict=False)) for row in rows]
    return []


def builds(folder: Path) -> dict[str, set[str]]:
    """Every hash in results.csv, with the labels of the rows whose program has it."""
    text = _text(folder / "results.csv")
    labels: dict[str, set[str]] = {digest: set() for digest in DIGEST.findall(text)}
    for row in _rows(text):
        if row.get("program_sha256") in labels:
            label = re.sub(r"^'(?=[=+@-])", "", row.get("label", ""))
            labels[row["program_sha256"]].add(label)
    return labels


def succeeded(folder: Path) -> int:
    """How many results report.html or results.csv shows."""
    page = re.search(r"(?m)^(\d+) of \d+ runs of <code>", _text(folder / "report.html"))
    listed = sum(
        row.get("status", "").lower() == "ok" for row in _rows(_text(folder / "results.csv"))
    )
    return max(listed, int(page[1]) if page else 0)
