"""The campaign file. What the programs accept is checked in `check`, by asking them."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from . import document
from .document import Value
from .engines import ENGINES, Engine
from .errors import CampaignError, unknown

FORMAT = 1
MOST_RUNS = 100_000

KEYS = (
    "format",
    "title",
    "engine",
    "program",
    "scenario",
    "parameters",
    "protocols",
    "baseline",
    "sweep",
    "runs",
    "firstRun",
)
ROW_KEYS = ("protocol", "label", "attributes", "parameters", "program")
LABELS = {"oracle": "Oracle (bound)"}
TRUTH = dict.fromkeys(("true", "yes", "on"), "true") | dict.fromkeys(
    ("false", "no", "off"), "false"
)


@dataclass(frozen=True)
class Setting:
    """One flag for the program, and where the campaign file gives it."""

    name: str
    value: str
    place: str
    file: Path | None = None

    @property
    def argument(self) -> str:
        return str(self.file) if self.file else self.value


@dataclass(frozen=True)
class Row:
    """An entry of `protocols`: one line in each plot."""

    label: str
    protocol: str
    settings: tuple[Setting, ...]
    program: Path | None


@dataclass(frozen=True)
class Campaign:
    title: str
    engine: Engine
    program: Path | None
    settings: tuple[Setting, ...]
    rows: tuple[Row, ...]
    baseline: str
    sweep: dict[str, tuple[Setting, ...]]
    runs: range


def _path(value: Value, must_exist: bool = True) -> Path:
    try:
        path = (value.file.absolute().parent / Path(value.text()).expanduser()).resolve()
    except RuntimeError as error:
        raise value.error(f"names '{value.text()}': {error}") from None
    if not value.text() or (must_exist and not path.exists()):
        raise value.error(f"names '{value.text()}', but there is no such file in {path.parent}")
    return path


def _canonical(text: str) -> str:
    """One spelling for each value, so that 20 and 20.0 are the same run."""
    if re.fullmatch(r"[-+]?[0-9]{1,30}", text):
        return str(int(text))
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        return repr(float(text)).removesuffix(".0")
    return TRUTH.get(text.lower(), text)


def _setting(engine: Engine, name: str, value: Value) -> Setting:
    if name in engine.reserved:
        raise value.error(f"cannot be a parameter: {engine.reserved[name]}")
    if name in engine.files:
        if not _path(value).is_file():
            raise value.error(f"names '{value.text()}', which is not a file")
        return Setting(name, value.text(), value.place, _path(value))
    if name in engine.choices:
        value.choice(name.rpartition("::")[2], engine.choices[name])
    return Setting(name, _canonical(value.text()), value.place)


def _parameters(engine: Engine, entries: dict[str, Value]) -> list[Setting]:
    given = entries["parameters"].mapping() if "parameters" in entries else {}
    return [_setting(engine, name, value) for name, value in given.items()]


def _row(engine: Engine, entry: Value, to_run: bool) -> Row:
    entries = entry.mapping(ROW_KEYS) if entry.is_mapping else {"protocol": entry}
    if "protocol" not in entries:
        raise entry.error("has an entry without 'protocol'")
    protocol = entries["protocol"].text().lower()
    settings = [Setting("protocol", protocol, entries["protocol"].place)]
    settings += _parameters(engine, entries)
    if "attributes" in entries:
        for name, value in entries["attributes"].mapping().items():
            settings.append(_setting(engine, engine.attribute(protocol, name, value.place), value))
    default = LABELS.get(protocol, protocol.upper())
    label = entries["label"].text() if "label" in entries else default
    if not label:
        raise entries["label"].error("is empty")
    program = _path(entries["program"], to_run) if "program" in entries else None
    _refuse_repeats(settings)
    return Row(label, protocol, tuple(settings), program)


def _rows(engine: Engine, protocols: Value, to_run: bool) -> tuple[Row, ...]:
    rows: dict[str, Row] = {}
    for entry in protocols.sequence():
        row = _row(engine, entry, to_run)
        if rows.setdefault(row.label, row) is not row:
            raise entry.error(f"has two entries called '{row.label}'; give each its own 'label'")
    return tuple(rows.values())


def _sweep(engine: Engine, name: str, values: Value) -> tuple[Setting, ...]:
    settings: dict[str, Setting] = {}
    for value in values.sequence():
        setting = _setting(engine, name, value)
        if settings.setdefault(setting.value, setting) is not setting:
            raise value.error(f"lists {setting.value} twice")
    return tuple(settings.values())


def _refuse_repeats(settings: list[Setting]) -> None:
    seen: dict[str, Setting] = {}
    for setting in settings:
        first = seen.setdefault(setting.name, setting)
        if first is not setting:
            raise CampaignError(f"{setting.place}: '{setting.name}' is also set at {first.place}")


def _baseline(entries: dict[str, Value], rows: tuple[Row, ...]) -> str:
    labels = [row.label for row in rows]
    if "baseline" in entries:
        return entries["baseline"].choice("label", labels)
    return next((row.label for row in rows if row.protocol == "bmlrp"), labels[0])


def load(file: Path, to_run: bool = True) -> Campaign:
    """Reads a campaign file; every error names a line of it. A report needs no programs."""
    top = document.read(file)
    entries = top.mapping()
    # The version comes before the keys, as a later format may have others.
    if "format" in entries and entries["format"].whole(1000) != FORMAT:
        raise entries["format"].error(f"is newer than this release, which reads format {FORMAT}")
    for key, value in entries.items():
        if key not in KEYS:
            raise unknown(value.place, "key", key, KEYS)
    if "protocols" not in entries:
        raise top.error("needs 'protocols', such as: protocols: [bmlrp, aodv]")

    engine = ENGINES[entries["engine"].choice("engine", ENGINES) if "engine" in entries else "ns3"]
    settings = _parameters(engine, entries)
    if "scenario" in entries:
        settings.insert(0, _setting(engine, "scenario", entries["scenario"]))
    rows = _rows(engine, entries["protocols"], to_run)
    swept = entries["sweep"].mapping() if "sweep" in entries else {}
    sweep = {name: _sweep(engine, name, values) for name, values in swept.items()}
    # A row may override a common parameter, but nothing may override a swept one.
    for fixed in (settings, *(row.settings for row in rows)):
        _refuse_repeats([*fixed, *(values[0] for values in sweep.values())])

    first = entries["firstRun"].whole(10**9) if "firstRun" in entries else 1
    runs = entries["runs"].whole(MOST_RUNS) if "runs" in entries else 1
    total = runs * len(rows) * math.prod(map(len, sweep.values()))
    if total > MOST_RUNS:
        raise top.error(f"has {total} runs in all; the most is {MOST_RUNS}")

    return Campaign(
        title=entries["title"].text() if "title" in entries else file.stem,
        engine=engine,
        program=_path(entries["program"], to_run) if "program" in entries else None,
        settings=tuple(settings),
        rows=rows,
        baseline=_baseline(entries, rows),
        sweep=sweep,
        runs=range(first, first + runs),
    )
