"""Why a row has no value for a column."""

from collections.abc import Collection

from bmlrp_campaign.config import Row
from bmlrp_campaign.store import Result

OF_BMLRP = ("upper_level_share", "known_nodes_mean", "known_nodes_max")
OF_IP = ("ip_bytes_per_node_s", "control_bytes_per_node_s", "idle_bytes_per_node_s")
OF_THE_WARMUP = ("idle_", "startup_")
OF_BREAKS = ("recovery_s", "unrecovered_share")
OF_SENT = ("delivery", "connected_share", "losses")
OF_ARRIVALS = (
    *("delay_", "jitter_ms", "first_packet_delay_ms", "out_of_order_share"),
    *("stretch", "path_lengths"),
    *("airtime_ms_per_packet", "frames_per_packet", "routing_load", "mac_load"),
    "energy_mj_per_packet",
)


def why(row: Row, results: Collection[Result], column: str) -> str:
    """A few words to stand beside the dash."""
    done = [result.values for result in results if result.status == "ok"]
    if not done:
        statuses = {result.status for result in results}
        if len(statuses) > 1:
            return "failed or not yet run"
        return "every run failed" if "failed" in statuses else "not yet run"

    def is_zero(name: str) -> bool:
        return all(values.get(name) in ("0", "0.0") for values in done)

    reasons = {
        "BMLRP only": column in OF_BMLRP and row.protocol and "bmlrp" not in row.protocol.lower(),
        "not recorded": all(column not in values for values in done),
        "routes below IP": column in OF_IP and row.protocol == "hwmp",
        "no warm-up": column.startswith(OF_THE_WARMUP) and is_zero("warmup"),
        "nothing was sent": column.startswith((*OF_SENT, *OF_ARRIVALS)) and is_zero("sent"),
        "nothing arrived": column.startswith(OF_ARRIVALS) and is_zero("received"),
        "no route broke": column in OF_BREAKS and is_zero("route_breaks"),
        "needs coldStart": column == "cold_start_s",
    }
    return next((reason for reason, holds in reasons.items() if holds), "not measured")
