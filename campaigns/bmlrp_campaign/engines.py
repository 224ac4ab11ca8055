"""The two programs that a campaign can drive, and the measures that each reports."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from . import job
from .errors import CampaignError


@dataclass(frozen=True)
class Metric:
    column: str
    title: str
    plotted: bool = True
    headline: bool = False  # shown even where the terminal has no room for all
    typeset: bool = True  # in summary.tex, if it is plotted; a page has no room for all


TRAFFIC = (
    Metric("delivery", "Delivery", headline=True),
    Metric("connected_share", "Ends connected", plotted=False),
    Metric("delay_median_ms", "Median delay, ms"),
    Metric("delay_p95_ms", "p95 delay, ms", headline=True),
    Metric("stretch", "Stretch", headline=True),
    Metric("ip_bytes_per_node_s", "IP bytes per node and s", headline=True),
    Metric("control_bytes_per_node_s", "Control bytes per node and s"),
    Metric("idle_bytes_per_node_s", "Idle bytes per node and s"),
)
AIRTIME = (
    Metric("airtime_ms_per_node_s", "Airtime, ms per node and s", headline=True),
    Metric("airtime_ms_per_packet", "Airtime per packet, ms", headline=True),
    Metric("idle_airtime_ms_per_node_s", "Idle airtime, ms per node and s", typeset=False),
    Metric("startup_airtime_ms_per_node_s", "Start-up airtime, ms per node and s", typeset=False),
    Metric("frames", "Frames", plotted=False),
    Metric("frames_per_packet", "Frames per packet", plotted=False),
)


class Engine(ABC):
    program: str
    writes: str
    check_flag: str
    help_arguments: tuple[str, ...]
    metrics: tuple[Metric, ...]
    files: tuple[str, ...]
    reserved: ClassVar[Mapping[str, str]]
    choices: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def complete(self, values: dict[str, str]) -> dict[str, str]:
        """A run's values, with any that follow from them."""
        return values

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
    check_flag = "--check=1"
    help_arguments = ("--PrintHelp",)
    files = ("mobilityTrace",)
    reserved: ClassVar = {
        "protocol": "list protocols under 'protocols'",
        "RngRun": "use 'runs' and 'firstRun'",
        "pcap": "a campaign keeps no captures",
        "flowOutput": "a campaign keeps one row for each run",
        "seriesOutput": "a campaign keeps one row for each run",
    } | dict.fromkeys(("output", "progress", "check", "help", "version"), "the campaign sets it")
    # ns-3 does not tell an enumeration's values.
    choices: ClassVar = {"ns3::bmlrp::RoutingProtocol::Profile": ("Paper", "Tuned")}
    metrics = (
        *TRAFFIC,
        *AIRTIME,
        Metric("throughput_kbps", "Throughput, kb/s", typeset=False),
        Metric("delay_mean_ms", "Mean delay, ms", typeset=False),
        Metric("jitter_ms", "Jitter, ms", typeset=False),
        Metric("routing_load", "Routing load", typeset=False),
        Metric("mac_load", "MAC load", typeset=False),
        Metric("duplicates", "Duplicates", plotted=False),
        Metric("energy_j_per_node", "Energy, J per node", typeset=False),
        Metric("cold_start_s", "Cold start, s"),
        Metric("cpu_s", "CPU time, s", plotted=False),
    )

    def arguments(self, values: Mapping[str, str]) -> list[str]:
        return [f"--{name}={value}" for name, value in values.items()]

    def run_arguments(self, number: int) -> list[str]:
        return [f"--RngRun={number}", f"--output={job.OUTPUT}", "--progress=0"]

    def attribute(self, protocol: str, name: str, place: str) -> str:
        if "::" in name:
            return name
        if protocol == "oracle":
            raise CampaignError(f"{place}: the oracle has no attributes; give a full ns-3 name")
        owners = {"dsr": "dsr::DsrRouting", "hwmp": "dot11s::HwmpProtocol"}
        return f"ns3::{owners.get(protocol, f'{protocol}::RoutingProtocol')}::{name}"


class Live(Engine):
    program = "bmlrp"
    writes = "json"
    check_flag = "--check"
    help_arguments = ("simulate", "--help")
    files = ("topology",)
    reserved: ClassVar = {
        "protocol": "list protocols under 'protocols'",
        "seed": "use 'runs' and 'firstRun'",
    } | dict.fromkeys(("json", "threads", "check", "help", "version"), "the campaign sets it")
    metrics = (
        *TRAFFIC,
        *AIRTIME,
        Metric("stretch_first", "Stretch of the first packet"),
        Metric("stretch_settled", "Settled stretch", headline=True),
        Metric("known_nodes_mean", "Nodes known to one node", headline=True),
        Metric("converged_s", "Convergence, s"),
        Metric("gateway_delivery", "Delivery to gateways"),
        Metric("gateway_stretch", "Stretch to the nearest gateway"),
        Metric("failover_s", "Failover, s"),
    )

    def complete(self, values: dict[str, str]) -> dict[str, str]:
        for share, part, whole in (
            ("delivery", "delivered", "pairs"),
            ("gateway_delivery", "gateway_delivered", "gateway_senders"),
        ):
            if share not in values and values.get(whole, "") not in ("", "0"):
                values = values | {share: str(int(values[part]) / int(values[whole]))}
        return values

    def arguments(self, values: Mapping[str, str]) -> list[str]:
        switches = [f"--{name}" for name, value in values.items() if value == "true"]
        others = [f"--{n}={value}" for n, value in values.items() if value not in ("true", "false")]
        return ["simulate", *others, *switches]

    def run_arguments(self, number: int) -> list[str]:
        return [f"--seed={number}", "--json", "--threads=1"]

    def attribute(self, protocol: str, name: str, place: str) -> str:
        raise CampaignError(f"{place}: the live engine has no ns-3 attributes; use 'parameters'")


ENGINES: dict[str, Engine] = {"ns3": Ns3(), "live": Live()}
