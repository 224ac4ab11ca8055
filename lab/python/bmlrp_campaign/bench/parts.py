"""The benchmark's campaigns, in parts that can be run apart. The most important come first."""

import dataclasses
from pathlib import Path

from bmlrp_campaign import config
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import unknown

SCENARIOS = ("classic", "dense", "sparse", "congested", "tcp", "walk-200", "static-200")
RADIOS = ("radios-plain", "radios-rts", "radios-fragments")
LARGE_WIFI = ("large-walk-200-b2", "large-walk-400")

# Each name is that of a campaign file in this folder.
PARTS = {
    "headline": tuple(f"headline-{scenario}" for scenario in SCENARIOS),
    "radios": (*RADIOS, "radios-no-feedback", "radios-fading"),
    "scale": ("scale-1000", "scale-400", "scale-700"),
    "live": ("live-still", "live-walk", "live-long"),
    "cpu": ("cpu-cold-start",),
    "large": (*LARGE_WIFI, "large-live-long", "large-live-walk", "large-live-idle"),
    "gateways": ("gateways-wired", "gateways-failure", "gateways-live"),
    "broch": ("broch-pauses",),
    "ablation": (
        "ablation-live-moving",
        "ablation-live-fading",
        "ablation-live-still",
        "ablation-congested",
        "ablation-settings",
    ),
}
CAMPAIGNS = tuple(name for names in PARTS.values() for name in names)
FORMER_NAMES = {
    "core": (*PARTS["headline"], "cpu-cold-start", "ablation-settings"),
    "harsh": ("radios-fading", "headline-congested", "ablation-congested"),
}

# The peers whose CPU time a table quotes, so that they must run on the same machine as BMLRP.
TIMED = {
    "headline-static-200": ("olsr",),
    **dict.fromkeys(RADIOS, ("aodv",)),
    **dict.fromkeys((*PARTS["scale"], *LARGE_WIFI), ("aodv", "olsr", "oracle")),
}

# The part `cpu` also profiles this campaign's first run.
PROFILED = "headline-static-200"
# Before this version, 802.11ax stalls or exhausts the memory under every protocol.
RADIOS_NS3 = (3, 44)


def select(words: list[str]) -> dict[str, tuple[str, ...]]:
    """The campaigns of each part or campaign that is named; with no name, of every part."""
    valid = PARTS | {name: (name,) for name in CAMPAIGNS}
    chosen = {}
    for word in " ".join(words).replace(",", " ").split() or PARTS:
        if word not in valid | FORMER_NAMES:
            raise unknown("PARTS", "part", word, valid)
        chosen[word] = (valid | FORMER_NAMES)[word]
    return chosen


def load(name: str, first_run: int = 1, peers: Path | None = None) -> Campaign:
    campaign = config.load(Path(__file__).with_name(f"{name}.yaml"))
    rows = tuple(
        row if row.protocol == "bmlrp" else dataclasses.replace(row, program=peers)
        for row in campaign.rows
    )
    numbers = range(first_run, first_run + len(campaign.runs))
    return dataclasses.replace(campaign, rows=rows, runs=numbers)
