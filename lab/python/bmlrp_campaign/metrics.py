"""The measures that reports show, each with its definition and the values that it can have."""

import functools
import math
import urllib.parse
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Metric:
    column: str
    title: str
    definition: str
    plotted: bool = True
    headline: bool = False  # shown even where the terminal has no room for all
    least: float = 0
    most: float = math.inf
    better: int = 0  # 1 if more is better, -1 if less is, and 0 if neither
    of_a_study: bool = False  # measured only on request, so it belongs in the opening table

    @property
    def file_name(self) -> str:
        if self.column in BY_COLUMN:
            return self.column
        return "own-" + urllib.parse.quote(self.column, safe="").replace("%", "-")[:100]


def own(column: str) -> Metric:
    """A column that a user's script adds."""
    return Metric(column, column, "Written by the script.", least=-math.inf)


_gain = functools.partial(Metric, better=1)
_cost = functools.partial(Metric, better=-1)

DELIVERY = _gain(
    "delivery",
    "Delivery",
    "Distinct packets that arrived, over those that the applications tried to send.",
    headline=True,
    most=1,
)
THROUGHPUT = _gain(
    "throughput_kbps", "Throughput, kb/s", "The payload that arrived, over the time of the traffic."
)
AIRTIME = _cost(
    "airtime_ms_per_node_s",
    "Airtime, ms per node and s",
    "The time that a radio transmits during the traffic,"
    " with preambles, retries and acknowledgements.",
    headline=True,
    most=1000,
)
AIRTIME_PER_PACKET = _cost(
    "airtime_ms_per_packet",
    "Airtime per packet, ms",
    "The airtime of all radios during the traffic, over the packets that arrived.",
    headline=True,
)
_BOTH = (
    DELIVERY,
    Metric(
        "connected_share",
        "Ends connected",
        "The share of packets whose ends were connected when they were sent.",
        plotted=False,
        most=1,
    ),
    _cost("delay_median_ms", "Median delay, ms", "The median time to a packet's first arrival."),
    _cost(
        "delay_p95_ms",
        "p95 delay, ms",
        "The 95th percentile of the time to a packet's first arrival.",
        headline=True,
    ),
    _cost(
        "stretch",
        "Stretch",
        "The mean of hops travelled over the fewest hops at the time of sending,"
        " for packets that arrived.",
        headline=True,
    ),
    _cost(
        "ip_bytes_per_node_s",
        "IP bytes per node and s",
        "All that IP hands to a radio during the traffic.",
        headline=True,
    ),
    _cost(
        "control_bytes_per_node_s",
        "Control bytes per node and s",
        "The IP bytes of the routing protocol's own packets during the traffic.",
    ),
    _cost(
        "idle_bytes_per_node_s",
        "Idle bytes per node and s",
        "IP bytes in the 10 s before the traffic.",
    ),
    AIRTIME,
    AIRTIME_PER_PACKET,
    _cost(
        "idle_airtime_ms_per_node_s",
        "Idle airtime, ms per node and s",
        "Airtime in the 10 s before the traffic.",
        most=1000,
    ),
    _cost(
        "startup_airtime_ms_per_node_s",
        "Start-up airtime, ms per node and s",
        "Airtime in the first 20 s of the warm-up.",
        most=1000,
    ),
    _cost(
        "frames", "Frames", "All frames sent during the traffic, each try counted.", plotted=False
    ),
    _cost(
        "frames_per_packet",
        "Frames per packet",
        "All frames during the traffic, over the packets that arrived.",
        plotted=False,
    ),
)
_KNOWN_NODES = _cost(
    "known_nodes_mean",
    "Nodes known to one node",
    "The other nodes in a node's tables and caches.",
)
_DETAILS = (
    _cost(
        "known_nodes_max",
        "Most nodes known to one",
        "The most other nodes in any node's tables and caches.",
        plotted=False,
    ),
    Metric(
        "upper_level_share",
        "Share of hops by upper levels",
        "The share of data hops that BMLRP chose with knowledge from above level 0.",
        most=1,
    ),
    _cost(
        "routing_bytes_per_node_s",
        "Routing bytes per node and s",
        "Control bytes, and the routing headers of data packets at every hop.",
    ),
    _cost(
        "first_packet_delay_ms",
        "First packet's delay, ms",
        "The mean time from a flow's first sending to its first arrival, for flows that had one.",
    ),
    _cost(
        "out_of_order_share",
        "Share out of order",
        "The share of arrivals that came after a later packet of their flow.",
        most=1,
    ),
    Metric(
        "mean_degree",
        "Mean degree",
        "The nodes within range of a node, during the traffic.",
        plotted=False,
    ),
    Metric(
        "mean_shortest_path",
        "Mean shortest path, hops",
        "The fewest hops between two connected nodes, during the traffic.",
        plotted=False,
    ),
    Metric(
        "link_changes_per_node_s",
        "Link changes per node and s",
        "The nodes that come into a node's range or leave it, during the traffic.",
        plotted=False,
    ),
)
_STUDIES = (
    _gain(
        "first_death_s",
        "First death, s",
        "The time at which the first battery is empty.",
        of_a_study=True,
    ),
    _gain(
        "half_dead_s",
        "Half dead, s",
        "The time at which half of the batteries are empty.",
        of_a_study=True,
    ),
    _cost(
        "energy_mj_per_packet",
        "Energy per packet, mJ",
        "What all radios draw in the whole run, over the packets that arrived.",
        of_a_study=True,
    ),
    _cost(
        "recovery_s",
        "Time to recover, s",
        "The mean time from a relay's failure to its flow's next arrival, or else the flow's end,"
        " counting only while the flow's ends are connected.",
        of_a_study=True,
    ),
    _cost(
        "unrecovered_share",
        "Share of breaks not mended",
        "The share of broken routes whose flow ended before a further packet arrived.",
        most=1,
    ),
    Metric(
        "route_breaks",
        "Broken routes",
        "The times that a node failed which had relayed a flow's latest arrival.",
        plotted=False,
    ),
    _cost(
        "selfish_loss_share",
        "Share lost at selfish nodes",
        "The packets that a selfish node dropped, over those sent.",
        most=1,
        of_a_study=True,
    ),
    Metric(
        "subset_relay_share",
        "Share relayed by the subset",
        "Of the hops that relays made for the traffic, those made by the subset's nodes.",
        most=1,
        of_a_study=True,
    ),
)
NS3 = (
    *_BOTH,
    THROUGHPUT,
    _cost("delay_mean_ms", "Mean delay, ms", "The mean time to a packet's first arrival."),
    _cost(
        "jitter_ms",
        "Jitter, ms",
        "The mean absolute difference between the delays of two successive arrivals of a flow.",
    ),
    _cost(
        "routing_load",
        "Routing load",
        "The routing protocol's packets, once for each hop, over the packets that arrived.",
    ),
    _cost("mac_load", "MAC load", "The frames that carry no data, over the packets that arrived."),
    _cost("duplicates", "Duplicates", "Further copies of packets that arrived.", plotted=False),
    _cost(
        "energy_j_per_node",
        "Energy, J per node",
        "What a node's radio draws in the whole run, by ns-3's WifiRadioEnergyModel.",
    ),
    _cost(
        "cold_start_s",
        "Cold start, s",
        "The time from switching on until a packet has crossed between every connected pair.",
    ),
    _cost("cpu_s", "CPU time, s", "The processor time of the simulation.", plotted=False),
    _KNOWN_NODES,
    *_DETAILS,
    *_STUDIES,
)
LIVE = (
    *_BOTH,
    _cost(
        "stretch_first", "Stretch of the first packet", "The stretch of the first packet of a pair."
    ),
    _cost(
        "stretch_settled",
        "Settled stretch",
        "The stretch of a pair once its route has settled.",
        headline=True,
    ),
    replace(_KNOWN_NODES, headline=True),
    _cost("converged_s", "Convergence, s", "The time at which the tables stopped changing."),
    _gain(
        "gateway_delivery",
        "Delivery to gateways",
        "The share of nodes whose packet reached a gateway.",
        most=1,
    ),
    _cost(
        "gateway_stretch",
        "Stretch to the nearest gateway",
        "Hops travelled over the fewest hops to any gateway.",
    ),
    _cost(
        "failover_s",
        "Failover, s",
        "The time from the busiest gateway's failure until all its nodes deliver again.",
    ),
    *_DETAILS,
)
BY_COLUMN = {metric.column: metric for metric in (*NS3, *LIVE)}
