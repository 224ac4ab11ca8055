"""What a paper must say of a campaign: its set-up, its measures and its statistics."""

import re

from bmlrp_campaign.config import Row

from .summary import SIGNIFICANT, Summary, Table, number
from .tidy import column

RADIOS = {
    "b11": "802.11b ad hoc, 11 Mb/s",
    "b2": "802.11b ad hoc, 2 Mb/s",
    "a6": "802.11a ad hoc, 6 Mb/s",
    "g": "802.11g ad hoc, Minstrel",
    "n": "802.11n ad hoc at 2.4 GHz, Minstrel-HT",
    "p": "802.11p, 6 Mb/s in 10 MHz",
    "default": "ns-3's default wifi, ad hoc",
}
CHANNELS = {
    "disk": "No loss within the range, no signal beyond",
    "friis": "Friis free space",
    "log-distance": "Log-distance loss",
    "two-ray": "Two-ray ground reflection",
    "fading": "Log-distance loss with Nakagami fading",
}
MOVEMENT = {
    "waypoint": "Random waypoint",
    "gauss-markov": "Gauss-Markov",
    "motorway": "Motorway, three lanes each way",
    "group": "Reference point groups",
    "manhattan": "Manhattan grid",
}
NAMES = {
    "radio": RADIOS,
    "channel": CHANNELS,
    "mobility": MOVEMENT,
    "traffic": {
        "udp": "UDP at a constant rate",
        "poisson": "UDP at Poisson times",
        "on-off": "UDP in bursts",
        "tcp": "TCP in bulk",
    },
}
NAMES["pattern"] = {
    "pairs": "random pairs",
    "all-to-one": "all to one node",
    "table": "from a table",
}
NAMES["steady_state"] = {"0": "No", "1": "Yes"}
# Each line of the set-up, if the runs have the columns that it names.
LINES = (
    ("Simulator", "ns-{ns3_version}"),
    ("Scenario", "{scenario}"),
    ("Nodes", "{nodes}"),
    ("Area", "{width} m \N{MULTIPLICATION SIGN} {height} m"),
    ("Altitude", "up to {altitude} m"),
    ("Movement", "{mobility}, {min_speed} to {max_speed} m/s, pauses of {pause} s"),
    ("Steady-state start", "{steady_state}"),
    ("Groups", "{group_size} nodes within {group_radius} m"),
    ("Blocks", "{block_size} m"),
    ("Standing nodes", "{standing}"),
    ("Movement", "{mobility_trace}"),
    ("Lifetimes", "{mobility_activity}"),
    ("Start of the trace", "{trace_start} s"),
    ("Radio", "{radio}"),
    ("Channel", "{channel}"),
    ("Range", "{range} m"),
    ("Traffic", "{traffic}, {pattern}"),
    ("Bursts", "{on_time} s on and {off_time} s off, on average"),
    ("Flows", "{flows}"),
    ("Table of flows", "{flow_table}"),
    ("A new pair every", "{flow_lifetime} s"),
    ("Payload", "{packet_size} bytes"),
    ("Packets a second", "{packet_rate} in each flow"),
    ("Gateways", "{gateways}"),
    ("A gateway fails at", "{gateway_failure} s"),
    ("Failures", "{events}"),
    ("Churn", "{churn} of the nodes, {up_time} s on and {down_time} s off on average"),
    ("Battery", "{battery} J"),
    ("Selfish nodes", "{selfish}, dropping a share of {selfish_drop}"),
    ("Subset", "{subset}, with {subset_attributes}"),
    ("Time", "{duration} s of traffic after {warmup} s"),
    ("Wait at the end", "{drain} s"),
    ("BMLRP", "{bmlrp_version}"),
    ("BMLRP", "{version}"),
)
VOID_AT_ZERO = ("flow_lifetime", "gateways")
HELP = {"fillArp": "filled ARP caches", "tuneMac": "BMLRP's MAC settings"}


def _values(summary: Summary, name: str) -> str:
    """A column's value, or all its values in braces."""
    found = []
    for run, result in summary.results:
        # A file is named as the campaign names it, and not by its path on this machine.
        given = (s.value for s in run.cell.settings if s.file and column(s.name) == name)
        value = next(given, result.values.get(name, ""))
        if (size := number(value)) is not None and not name.endswith("version"):
            value = "" if size == 0 and name in VOID_AT_ZERO else f"{size:.6g}"
        found.append(NAMES.get(name, {}).get(value, value))
    values = [value for value in dict.fromkeys(found) if value]
    return values[0] if len(values) == 1 else "{" + "; ".join(values) + "}" if values else ""


def _own_settings(row: Row) -> str:
    settings = (
        s
        for s in row.settings
        if s.name != "protocol" or not row.label.lower().startswith(s.value.lower())
    )
    return ", ".join(
        HELP[s.name]
        if s.name in HELP and s.value == "true"
        else f"{s.name.rpartition('::')[2]}={s.value}"
        for s in settings
    )


def setup(summary: Summary) -> Table:
    campaign, rows, stated = summary.campaign, [], set()
    for title, line in LINES:
        values = {name: _values(summary, name) for name in re.findall(r"{(\w+)}", line)}
        if all(values.values()):
            still = values.get("max_speed") == "0"
            rows.append([title, "None" if still else line.format_map(values)])
            stated |= set(values)
    rows += [[s.name, s.value] for s in campaign.settings if column(s.name) not in stated]
    rows += [
        [name, "{" + "; ".join(s.value for s in values) + "}"]
        for name, values in campaign.sweep.items()
        if column(name) not in stated
    ]
    rows += [
        [f"At {summary.place((first,))}", ", ".join(f"{s.name}={s.value}" for s in first.linked)]
        for values in campaign.sweep.values()
        for first in values
        if first.linked
    ]
    rows += [[row.label, settings] for row in campaign.rows if (settings := _own_settings(row))]
    first, last = campaign.runs[0], campaign.runs[-1]
    rows.append(
        [
            "Runs",
            f"{len(campaign.runs)}, numbered {first} to {last}"
            if last > first
            else f"1, numbered {first}",
        ]
    )
    return Table(["Parameter", "Value"], rows, 2)


def definitions(summary: Summary) -> Table:
    return Table(["Metric", "Definition"], [[m.title, m.definition] for m in summary.metrics], 2)


def builds(summary: Summary) -> Table:
    """Each row's own settings, and the build that ran it."""
    rows = []
    for row in summary.campaign.rows:
        settings = ", ".join(f"{setting.name}={setting.value}" for setting in row.settings)
        rows.append([row.label, settings, summary.versions(row), summary.build(row)])
    return Table(["Protocol", "Settings", "Versions", "Build"], rows, 4)


def tests(summary: Summary) -> str:
    """The caption of a table of differences."""
    text = f"Each row minus {summary.campaign.baseline}, run by run"
    if len(summary.campaign.runs) == 1:
        return f"{text}. One run allows no interval and no test."
    return (
        f"{text}, with the 95% interval by Student's t."
        " Each p is from a two-sided t-test paired by run, or from the sign test where it says so,"
        " and is corrected by Holm's method over all comparisons of that metric."
        f" {SIGNIFICANT} marks a p of at most 0.05."
    )


def statistics(summary: Summary, marks: bool = True) -> str:
    campaign = summary.campaign
    if len(campaign.runs) == 1:
        return "Each figure is from one run, so there are no intervals."
    text = (
        f"Each figure is the mean of {len(campaign.runs)} runs,"
        " with its 95% interval by Student's t."
        " An interval in brackets is cut to what the metric can be."
    )
    if marks and len(campaign.rows) > 1:
        text += (
            f" {SIGNIFICANT} marks a difference to {campaign.baseline}"
            " that is significant at 5%,"
            " by a t-test paired by run (the sign test where there is no spread),"
            " with Holm's correction"
            " over all comparisons of that metric."
        )
    return text
