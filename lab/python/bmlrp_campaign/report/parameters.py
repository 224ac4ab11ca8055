"""Swept parameters as a reader names them: in words, with units."""

import math
import re
from collections.abc import Sequence

from bmlrp_campaign.config import Setting
from bmlrp_campaign.engines import Engine, Script

# By name in words, which both engines' spellings come to. A unit follows the comma.
FLAGS = {
    "width": "Width of the area, m",
    "height": "Height of the area, m",
    "altitude": "Highest altitude, m",
    "range": "Radio range, m",
    "speed": "Speed, m/s",
    "min speed": "Lowest speed, m/s",
    "max speed": "Highest speed, m/s",
    "pause": "Pause, s",
    "group size": "Group size, nodes",
    "group radius": "Group radius, m",
    "block size": "Length of a block, m",
    "standing": "Standing nodes",
    "on time": "Mean burst, s",
    "off time": "Mean time between bursts, s",
    "stagger": "Spread of the flows' starts, s",
    "churn": "Nodes that fail and return",
    "up time": "Mean time to failure, s",
    "down time": "Mean outage, s",
    "battery": "Battery, J",
    "selfish": "Selfish nodes",
    "selfish drop": "Share that a selfish node drops",
    "subset": "Nodes in the subset",
    "trace start": "Start of the trace, s",
    "gateway failure": "Time of the gateway's failure, s",
    "flow lifetime": "Flow lifetime, s",
    "packet size": "Packet size, bytes",
    "packet rate": "Rate per flow, packets/s",
    "warmup": "Warm-up, s",
    "duration": "Duration of the traffic, s",
    "drain": "Wait at the end, s",
    "series interval": "Interval of the series, s",
    "fill ARP": "Filled ARP caches",
    "tune MAC": "Tuned MAC",
    "hello interval": "Hello interval, s",
    "loss": "Share of attempts lost",
    "loss until": "End of the loss, s",
    "time limit": "Time limit, s",
    "long links": "Share of nodes with a long link",
    "bucket size": "Bucket size, nodes",
}
ATTRIBUTES = {
    "hello interval": "Hello interval, s",
    "tx power start": "Lowest transmit power, dBm",
    "tx power end": "Highest transmit power, dBm",
    "tx gain": "Transmit gain, dB",
    "rx gain": "Receive gain, dB",
    "rx sensitivity": "Receive sensitivity, dBm",
    "rx noise figure": "Noise figure, dB",
    "RTS CTS threshold": "RTS threshold, bytes",
    "fragmentation threshold": "Fragmentation threshold, bytes",
}
ACRONYMS = {"arp", "cts", "mac", "rerr", "rreq", "rssi", "rts", "tc", "tcp", "ttl"}

# The spellings of ns-3's Time, DataRate and QueueSize: the name on an axis, and the size.
Units = dict[str, tuple[str, float]]
_SECONDS = {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60}
_SECONDS |= {"h": 3600, "d": 86400, "y": 365 * 86400}
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "Ki": 2**10, "Mi": 2**20, "Gi": 2**30}
TIMES: Units = {unit: (unit.replace("u", "µ"), size) for unit, size in _SECONDS.items()}
RATES: Units = {
    f"{prefix}{unit}{per}": (f"{prefix}{unit}/s", size * bits)
    for prefix, size in _PREFIXES.items()
    for unit, bits in (("b", 1), ("B", 8))
    for per in ("ps", "/s")
}
BYTES: Units = {f"{prefix}B": (f"{prefix}B", size) for prefix, size in _PREFIXES.items()}
PACKETS: Units = {f"{prefix}p": (f"{prefix} packets".strip(), s) for prefix, s in _PREFIXES.items()}
SHARES: Units = {"%": ("%", 1)}
# ns-3 reads a bare number as seconds, or as bits a second.
KINDS = (TIMES | {"": TIMES["s"]}, RATES | {"": RATES["bps"]}, BYTES, PACKETS, SHARES)
QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?) ?([A-Za-z/%]*)")


def quantities(texts: Sequence[str]) -> tuple[list[float], str] | None:
    """The numbers in the unit of the middle one, and that unit; None unless all are of a kind."""
    read = [(float(match[1]), match[2]) for text in texts if (match := QUANTITY.fullmatch(text))]
    if len(read) < len(texts) or not all(math.isfinite(size) for size, _ in read):
        return None
    if not any(unit for _, unit in read):
        return [size for size, _ in read], ""
    for units in KINDS:
        if all(unit in units for _, unit in read):
            sizes = [(size * units[unit][1], units[unit]) for size, unit in read]
            name, scale = sorted(sizes)[len(sizes) // 2][1]
            return [size / scale for size, _ in sizes], name
    return None


def named(engine: Engine, values: Sequence[Setting]) -> tuple[str, str]:
    """A parameter's words, and its unit unless the values bring their own."""
    name = values[0].name
    parts = re.split(r"[-_]|(?<=[a-z0-9])(?=[A-Z])", name.rpartition("::")[2])
    words = " ".join(p.upper() if p.lower() in ACRONYMS else p.lower() for p in parts)
    # What a script means by a flag of its own is not known.
    is_known = not isinstance(engine, Script) or engine.is_of_the_world(name, "")
    titles = ATTRIBUTES if "::" in name else FLAGS if is_known else {}
    title, _, unit = titles.get(words, "").partition(", ")
    is_bare = not any(re.search("[A-Za-z]$", setting.value) for setting in values)
    return title or words[:1].upper() + words[1:], unit if is_bare else ""


def title(engine: Engine, values: Sequence[Setting]) -> str:
    """As "Packet size, bytes"."""
    return ", ".join(filter(None, named(engine, values)))


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def in_a_sentence(words: str) -> str:
    return words[:1].lower() + words[1:] if words[1:2].islower() else words


def phrase(engine: Engine, values: Sequence[Setting]) -> str:
    """As "packet size 64 and 512 bytes"."""
    words, unit = named(engine, values)
    return f"{in_a_sentence(words)} {listed([s.value for s in values])} {unit}".rstrip()


def place(engine: Engine, point: Sequence[Setting]) -> str:
    """As "pause 30 s, packet size 64 bytes"."""
    return ", ".join(phrase(engine, [setting]) for setting in point)
