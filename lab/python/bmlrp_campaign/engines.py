"""The programs that a campaign can drive."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from . import job
from .errors import CampaignError
from .metrics import LIVE, NS3, Metric

ASKS = ("help", "version")
# The protocols that bmlrp-compare brings, with the beginnings of their attributes' names.
BUILT_IN = {name: (f"ns3::{name}::",) for name in ("aodv", "olsr", "dsdv", "dsr")} | {
    "bmlrp": ("ns3::bmlrp::RoutingProtocol::",),
    "hwmp": ("ns3::dot11s::", "ns3::Mesh"),
    "oracle": (),
}


class Engine(ABC):
    program: str
    writes: str
    check_flag: str | None
    help_arguments: tuple[str, ...]
    metrics: tuple[Metric, ...]
    files: tuple[str, ...]
    reserved: ClassVar[Mapping[str, str]]
    # The flags that a row may have to itself, as they change no world, traffic or radio.
    of_a_row: ClassVar[tuple[str, ...]]
    choices: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Flags that have the program write further files, which an older build may lack.
    extras: ClassVar[Mapping[str, str]] = {}

    def protocol(self, written: str) -> str:
        """The value for the program of an entry in `protocols`."""
        return written if "::" in written else written.lower()

    def complete(self, values: dict[str, str]) -> dict[str, str]:
        """A run's values, with any that follow from them."""
        return values

    def is_of_the_world(self, name: str, protocol: str) -> bool:
        """Whether a setting in a row of `protocol` must be the same in the other rows."""
        if "::" not in name:
            return name not in self.of_a_row
        # ns-3 gives each routing protocol a namespace, and HWMP a MAC of its own.
        return name.count("::") == 2 and not name.startswith(("ns3::Mesh", f"{protocol}::"))

    def is_of_another(self, name: str, protocol: str) -> bool:
        """Whether an attribute is sure to leave the runs of `protocol` as they are."""
        return False

    @abstractmethod
    def arguments(self, values: Mapping[str, str]) -> list[str]:
        """The arguments that apply a campaign's settings."""

    @abstractmethod
    def run_arguments(self, number: int) -> list[str]:
        """The further arguments for one run."""

    @abstractmethod
    def attribute(self, protocol: str, name: str, place: str) -> str:
        """The setting for a name under a row's `attributes`."""


class Ns3(Engine):
    program = "bmlrp-compare"
    writes = "csv"
    check_flag: str | None = "--check=1"
    help_arguments = ("--PrintHelp",)
    files: tuple[str, ...] = ("mobilityTrace", "mobilityActivity", "load", "flowTable", "events")
    extras: ClassVar = {
        "flowOutput": job.FLOWS,
        "seriesOutput": job.SERIES,
        "delayOutput": job.DELAYS,
    }
    reserved: ClassVar = {
        "protocol": "list protocols under 'protocols'",
        "RngRun": "use 'runs' and 'firstRun'",
        "pcap": "a campaign keeps no captures",
        "replayOutput": "write 'replay: true' at the top level",
    } | dict.fromkeys(("output", "progress", "check", *extras, *ASKS), "the campaign sets it")
    of_a_row: ClassVar = (
        *("protocol", "load", "fillArp", "tuneMac"),
        *("fastChannel", "coldStart", "coldStartPairs", "seriesInterval"),
    )
    # ns-3 does not tell an enumeration's values.
    choices: ClassVar = {"ns3::bmlrp::RoutingProtocol::Profile": ("Paper", "Tuned")}
    metrics = NS3

    def is_of_another(self, name: str, protocol: str) -> bool:
        protocol = protocol.removeprefix("ns3::").removesuffix("::RoutingProtocol")
        # A user's own protocol may be built on any of these.
        return protocol in BUILT_IN and any(
            name.startswith(own) for other, own in BUILT_IN.items() if other != protocol
        )

    def arguments(self, values: Mapping[str, str]) -> list[str]:
        return [f"--{name}={value}" for name, value in values.items()]

    def run_arguments(self, number: int) -> list[str]:
        return [f"--RngRun={number}", f"--output={job.OUTPUT}", "--progress=0"]

    def attribute(self, protocol: str, name: str, place: str) -> str:
        if "::" in name:
            return name
        if "::" in protocol:
            return f"{protocol}::{name}"
        if protocol == "oracle":
            raise CampaignError(f"{place}: the oracle has no attributes; give a full ns-3 name")
        owners = {"dsr": "dsr::DsrRouting", "hwmp": "dot11s::HwmpProtocol"}
        return f"ns3::{owners.get(protocol, f'{protocol}::RoutingProtocol')}::{name}"


class Script(Ns3):
    """A user's own ns-3 program, which leaves its row in the folder that it runs in."""

    check_flag = None
    extras: ClassVar = {}
    reserved: ClassVar = {
        name: Ns3.reserved[name] for name in ("protocol", "RngRun")
    } | dict.fromkeys(ASKS, "it runs nothing")

    def __init__(self, name: str, files: tuple[str, ...]) -> None:
        self.program, self.files = name, files

    def protocol(self, written: str) -> str:
        return written

    def is_of_another(self, name: str, protocol: str) -> bool:
        """A script may run several protocols at once."""
        return False

    def is_of_the_world(self, name: str, protocol: str) -> bool:
        """Of a script's own flags, only those are known that its meter writes too."""
        if "::" in name:
            return super().is_of_the_world(name, protocol)
        return name in ("nodes", "range", "warmup", "duration")

    def run_arguments(self, number: int) -> list[str]:
        return [f"--RngRun={number}"]

    def attribute(self, protocol: str, name: str, place: str) -> str:
        if "::" not in name and not protocol.replace("::", "").isidentifier():
            raise CampaignError(f"{place}: give '{name}' its full ns-3 name")
        return super().attribute(super().protocol(protocol), name, place)


class Live(Engine):
    program = "bmlrp"
    writes = "json"
    check_flag = "--check"
    help_arguments = ("simulate", "--help")
    files = ("topology",)
    reserved: ClassVar = {
        "protocol": "list protocols under 'protocols'",
        "seed": "use 'runs' and 'firstRun'",
    } | dict.fromkeys(("json", "threads", "check", *ASKS), "the campaign sets it")
    of_a_row: ClassVar = (
        *("protocol", "profile", "without", "hello-interval", "bucket-size"),
        *("trace", "time-limit"),
    )
    metrics = LIVE

    def complete(self, values: dict[str, str]) -> dict[str, str]:
        for share, part, whole in (
            ("delivery", "delivered", "pairs"),
            ("gateway_delivery", "gateway_delivered", "gateway_senders"),
        ):
            if share not in values and values.get(whole, "") not in ("", "0"):
                values = values | {share: str(int(values[part]) / int(values[whole]))}
        return values

    def arguments(self, values: Mapping[str, str]) -> list[str]:
        # A switch is off unless it is given, but a scenario can turn this one on.
        bare = [n for n in values if values[n] in ("true", "false") and n != "steady-state"]
        switches = [f"--{name}" for name in bare if values[name] == "true"]
        others = [f"--{name}={value}" for name, value in values.items() if name not in bare]
        return ["simulate", *others, *switches]

    def run_arguments(self, number: int) -> list[str]:
        return [f"--seed={number}", "--json", "--threads=1"]

    def attribute(self, protocol: str, name: str, place: str) -> str:
        raise CampaignError(f"{place}: the live engine has no ns-3 attributes; use 'parameters'")


ENGINES: dict[str, Engine] = {"ns3": Ns3(), "live": Live()}
