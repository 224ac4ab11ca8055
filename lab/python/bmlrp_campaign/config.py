"""The campaign file. What the programs accept is checked in `check`, by asking them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from . import document
from .document import Value
from .engines import ENGINES, Engine, Script
from .errors import CampaignError, nearest, unknown

FORMAT = 1
MOST_RUNS = 100_000
LIBRARY = "load"
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}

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
    "script",
    "files",
    "replay",
    "timeout",
)
ROW_KEYS = ("protocol", "label", "attributes", "parameters", "program", "load")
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
    linked: tuple["Setting", ...] = ()  # in a sweep, the settings that change with this one

    @property
    def argument(self) -> str:
        return str(self.file) if self.file else self.value


def with_linked(point: Iterable[Setting]) -> list[Setting]:
    return [setting for first in point for setting in (first, *first.linked)]


@dataclass(frozen=True)
class Row:
    """An entry of `protocols`: one line in each plot."""

    label: str
    protocol: str
    settings: tuple[Setting, ...]
    program: Path | None

    @property
    def is_bound(self) -> bool:
        return self.protocol == "oracle"


@dataclass(frozen=True)
class Replay:
    """The run and the point of the sweep that are recorded, in every row."""

    run: int
    point: tuple[Setting, ...]

    def shows(self, point: tuple[Setting, ...], run: int) -> bool:
        return (point, run) == (self.point, self.run)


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
    replay: Replay | None = None
    timeout: float = math.inf  # seconds on the clock, for each run


def _path(value: Value, must_exist: bool = True) -> Path:
    try:
        path = (value.file.absolute().parent / Path(value.text()).expanduser()).resolve()
    except RuntimeError as error:
        raise value.error(f"names '{value.text()}': {error}") from None
    if not value.text() or (must_exist and not path.exists()):
        raise value.error(f"names '{value.text()}', but there is no such file in {path.parent}")
    return path


def _entries(value: Value, valid: tuple[str, ...]) -> dict[str, Value]:
    """A mapping's entries. A key that is no misspelling of a valid one may belong further in."""
    entries = value.mapping()
    for key, entry in entries.items():
        if key in valid:
            continue
        if key in KEYS and valid is ROW_KEYS and key != "scenario":
            raise CampaignError(
                f"{entry.place}: '{key}' belongs at the top level, and not in a row"
            )
        if key in ROW_KEYS and key != "protocol":
            raise CampaignError(f"{entry.place}: '{key}' belongs in a row of 'protocols'")
        if nearest(key, valid, cutoff=0.75) and key != "scenario":
            raise unknown(entry.place, "key", key, valid)
        if entry.is_sequence:
            place = "a list of values belongs under 'sweep'"
        elif valid is ROW_KEYS and key[:1].isupper():
            place = "an ns-3 attribute belongs under 'attributes'"
        else:
            place = "a flag of the program belongs under 'parameters'"
        raise CampaignError(
            f"{entry.place}: unknown key '{key}'; {place}."
            f" The keys here: {', '.join(sorted(valid))}"
        )
    return entries


def _canonical(text: str) -> str:
    """One spelling for each value, so that 20 and 20.0 are the same run."""
    if re.fullmatch(r"[-+]?[0-9]{1,30}", text):
        return str(int(text))
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        return repr(float(text)).removesuffix(".0")
    return TRUTH.get(text.lower(), text)


def _setting(engine: Engine, name: str, value: Value, to_run: bool = True) -> Setting:
    if name in engine.reserved:
        raise value.error(f"cannot be a parameter: {engine.reserved[name]}")
    if name == LIBRARY and name in engine.files and not to_run:
        return Setting(name, value.text(), value.place, _path(value, must_exist=False))
    if name in engine.files:
        if not _path(value).is_file():
            raise value.error(f"names '{value.text()}', which is not a file")
        return Setting(name, value.text(), value.place, _path(value))
    if name in engine.choices:
        value.choice(name.rpartition("::")[2], engine.choices[name])
    return Setting(name, _canonical(value.text()), value.place)


def _parameters(engine: Engine, entries: dict[str, Value], to_run: bool) -> list[Setting]:
    given = entries["parameters"].mapping() if "parameters" in entries else {}
    return [_setting(engine, name, value, to_run) for name, value in given.items()]


def _default_label(protocol: str) -> str:
    """ns3::mine::RoutingProtocol becomes MINE."""
    if "::" in protocol:
        protocol = protocol.removeprefix("ns3::").removesuffix("::RoutingProtocol")
    return LABELS.get(protocol, protocol.upper() if protocol.islower() else protocol)


def _row(engine: Engine, entry: Value, to_run: bool) -> Row:
    entries = _entries(entry, ROW_KEYS) if entry.is_mapping else {"protocol": entry}
    protocol, settings = "", []
    if "protocol" in entries:
        protocol = engine.protocol(entries["protocol"].text())
        settings.append(Setting("protocol", protocol, entries["protocol"].place))
    elif not isinstance(engine, Script) or "label" not in entries:
        raise entry.error("has an entry without 'protocol'")
    if LIBRARY in entries:
        # First, for the protocol and the attributes are its types.
        settings.insert(0, _setting(engine, LIBRARY, entries[LIBRARY], to_run))
    settings += _parameters(engine, entries, to_run)
    if "attributes" in entries:
        for name, value in entries["attributes"].mapping().items():
            settings.append(_setting(engine, engine.attribute(protocol, name, value.place), value))
    label = entries["label"].text() if "label" in entries else _default_label(protocol)
    if not label:
        raise entries["label"].error("is empty")
    program = _path(entries["program"], to_run) if "program" in entries else None
    refuse_repeats(settings)
    return Row(label, protocol, tuple(settings), program)


def _rows(engine: Engine, protocols: Value, to_run: bool) -> tuple[Row, ...]:
    rows: dict[str, Row] = {}
    for entry in protocols.sequence():
        row = _row(engine, entry, to_run)
        if rows.setdefault(row.label, row) is not row:
            raise entry.error(f"has two entries called '{row.label}'; give each its own 'label'")
    return tuple(rows.values())


def _swept(engine: Engine, name: str, entry: Value) -> Setting:
    """A value of the parameter `name`, alone or in a mapping with those that change with it."""
    given = entry.mapping() if entry.is_mapping else {name: entry}
    if LIBRARY in given and LIBRARY in engine.files:
        raise given[LIBRARY].error("cannot be swept; give each library a row of its own")
    if name not in given:
        raise entry.error(f"has a point without '{name}', which names each point")
    settings = {key: _setting(engine, key, value) for key, value in given.items()}
    return replace(settings.pop(name), linked=tuple(settings.values()))


def _axis(engine: Engine, name: str, values: Value) -> tuple[Setting, ...]:
    settings: dict[str, Setting] = {}
    for entry in values.sequence():
        setting = _swept(engine, name, entry)
        if settings.setdefault(setting.value, setting) is not setting:
            hint = f"; '{name}' names the points, so it must differ at each" * entry.is_mapping
            raise entry.error(f"lists {setting.value} twice{hint}")
    return tuple(settings.values())


def _sweep(engine: Engine, sweep: Value) -> dict[str, tuple[Setting, ...]]:
    """A plain list of points is a sweep of its first parameter."""
    if not sweep.is_sequence:
        return {name: _axis(engine, name, values) for name, values in sweep.mapping().items()}
    points = sweep.sequence()
    for point in points:
        if not point.is_mapping or not point.mapping():
            raise point.error("must list points, such as {nodes: 50, width: 900}, or name lists")
        for value in point.mapping().values():
            if value.is_sequence:
                raise value.error("has a list in a single point; remove the dash before it")
    name = next(iter(points[0].mapping()))
    return {name: _axis(engine, name, sweep)}


def refuse_repeats(settings: list[Setting]) -> None:
    seen: dict[str, Setting] = {}
    for setting in settings:
        first = seen.setdefault(setting.name, setting)
        if first is not setting:
            raise CampaignError(f"{setting.place}: '{setting.name}' is also set at {first.place}")


def _baseline(entries: dict[str, Value], rows: tuple[Row, ...]) -> str:
    labels = [row.label for row in rows]
    if "baseline" in entries:
        return entries["baseline"].choice("label", labels)
    return next((row.label for row in rows if row.protocol.lower() == "bmlrp"), labels[0])


def _engine(entries: dict[str, Value], to_run: bool) -> tuple[Engine, Path | None]:
    """The engine, and where its program is to be found."""
    program = _path(entries["program"], to_run) if "program" in entries else None
    if "script" not in entries:
        if "files" in entries:
            raise entries["files"].error("is for the parameters of a 'script'")
        name = entries["engine"].choice("engine", ENGINES) if "engine" in entries else "ns3"
        return ENGINES[name], program
    script = entries["script"]
    if "engine" in entries:
        raise entries["engine"].error("cannot stand beside 'script'")
    if script.text().endswith((".cc", ".cpp")):
        raise script.error("names a source file; build it, and name the program")
    files = tuple(name.text() for name in entries["files"].sequence()) if "files" in entries else ()
    return Script(Path(script.text()).name, files), program or _path(script, to_run)


def _point(given: dict[str, Value], sweep: dict[str, tuple[Setting, ...]]) -> tuple[Setting, ...]:
    """A point of the sweep. A parameter that is not given has its first value."""
    point = {name: values[0] for name, values in sweep.items()}
    for name, value in given.items():
        valid = {setting.value: setting for setting in sweep[name]}
        chosen = valid.get(value.text()) or valid.get(_canonical(value.text()))
        if not chosen:
            raise value.error(f"is swept over {', '.join(valid)}, not '{value.text()}'")
        point[name] = chosen
    return tuple(point.values())


def _replay(
    value: Value, engine: Engine, sweep: dict[str, tuple[Setting, ...]], runs: range
) -> Replay | None:
    if not value.is_mapping:
        if value.is_sequence or value.text().lower() not in TRUTH:
            raise value.error("must be true, false, or such as {run: 2, point: {maxSpeed: 20}}")
        if _canonical(value.text()) == "false":
            return None
    if engine is not ENGINES["ns3"]:
        raise value.error("needs the runs of bmlrp-compare")
    entries = value.mapping(("run", "point")) if value.is_mapping else {}
    run = entries["run"].whole(2 * 10**9) if "run" in entries else runs[0]
    if run not in runs:
        raise entries["run"].error(f"is {run}, but the campaign has runs {runs[0]} to {runs[-1]}")
    if "point" in entries and not sweep:
        raise entries["point"].error("needs a 'sweep' to choose from")
    given = entries["point"].mapping(sweep) if "point" in entries else {}
    return Replay(run, _point(given, sweep))


def _seconds(value: Value) -> float:
    time = re.fullmatch(rf"([0-9]{{1,9}}(?:\.[0-9]+)?) ?({'|'.join(SECONDS)})?", value.text())
    if not time or not float(time[1]):
        raise value.error(f"must be a time above 0, such as 90s, 10min or 2h, not '{value.text()}'")
    return float(time[1]) * SECONDS[time[2] or "s"]


def load(file: Path, to_run: bool = True) -> Campaign:
    """Reads a campaign file; every error names a line of it. A report needs no programs."""
    top = document.read(file)
    entries = top.mapping()
    # The version comes before the keys, as a later format may have others.
    if "format" in entries and entries["format"].whole(1000) != FORMAT:
        raise entries["format"].error(f"is newer than this release, which reads format {FORMAT}")
    _entries(top, KEYS)
    if "protocols" not in entries:
        raise top.error("needs 'protocols', such as: protocols: [bmlrp, aodv]")

    engine, program = _engine(entries, to_run)
    settings = _parameters(engine, entries, to_run)
    if "scenario" in entries:
        settings.insert(0, _setting(engine, "scenario", entries["scenario"]))
    rows = _rows(engine, entries["protocols"], to_run)
    sweep = _sweep(engine, entries["sweep"]) if "sweep" in entries else {}
    swept = [s for axis in sweep.values() for s in {s.name: s for s in with_linked(axis)}.values()]
    # A row may override a common parameter, but nothing may override a swept one.
    for fixed in (settings, *(row.settings for row in rows)):
        refuse_repeats([*fixed, *swept])

    first = entries["firstRun"].whole(10**9) if "firstRun" in entries else 1
    runs = entries["runs"].whole(MOST_RUNS) if "runs" in entries else 1
    total = runs * len(rows) * math.prod(map(len, sweep.values()))
    if total > MOST_RUNS:
        raise top.error(f"has {total} runs in all; the most is {MOST_RUNS}")

    numbers = range(first, first + runs)
    return Campaign(
        title=entries["title"].text() if "title" in entries else file.stem,
        engine=engine,
        program=program,
        settings=tuple(settings),
        rows=rows,
        baseline=_baseline(entries, rows),
        sweep=sweep,
        runs=numbers,
        replay=_replay(entries["replay"], engine, sweep, numbers) if "replay" in entries else None,
        timeout=_seconds(entries["timeout"]) if "timeout" in entries else math.inf,
    )
