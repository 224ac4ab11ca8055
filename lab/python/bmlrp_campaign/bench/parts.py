"""The benchmark's campaigns, in parts that can be run apart. The most important come first."""

import dataclasses

from bmlrp_campaign import config
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import unknown

from .checkout import ROOT

FOLDER = ROOT / "lab/benchmark"
SMALL = ("classic", "dense", "sparse", "congested", "tcp", "fading")
HEADLINE = tuple(f"headline-{name}" for name in (*SMALL, "static-200", "walk-100", "fast-200"))
SEARCHES = ("aodv", "olsr", "olsr-dense", "hwmp", "load", "fading", "fast")

# Each name is that of a campaign file in FOLDER.
PARTS = {
    "headline": HEADLINE,
    "levels": ("live-levels",),
    "large": ("large-fast-400",),
    "size": ("size-growth", "size-walk-1000"),
    "radios": ("radios-plain",),
    "gateways": ("gateways-wired", "gateways-failure"),
    "ablation": ("ablation-live-moving", "ablation-live-fading", "ablation-congested"),
    "live": ("live-still", "live-walk", "live-long", "gateways-live"),
    "long": ("large-live-idle", "large-live-walk", "large-live-long", "large-live-steady"),
    "search": tuple(f"search-{name}" for name in SEARCHES),
}
# The first is the dearest, and the second has no row of BMLRP.
ONLY_BY_NAME = ("long", "search")
CAMPAIGNS = tuple(name for names in PARTS.values() for name in names)

# Before this minor version of ns-3, 802.11ax stalls or exhausts the memory under every protocol.
RADIOS_NS3 = 44


def select(words: list[str]) -> list[str]:
    """The campaigns of each part or campaign that is named; with no name, of the usual parts."""
    valid = PARTS | {name: (name,) for name in CAMPAIGNS}
    chosen: list[str] = []
    usual = [part for part in PARTS if part not in ONLY_BY_NAME]
    for word in " ".join(words).replace(",", " ").split() or usual:
        if word not in valid:
            raise unknown("PARTS", "part", word, valid)
        chosen += valid[word]
    return list(dict.fromkeys(chosen))


def containing(campaigns: list[str]) -> list[str]:
    return [part for part, names in PARTS.items() if set(names) & set(campaigns)]


def load(name: str, first_run: int | None = None) -> Campaign:
    campaign = config.load(FOLDER / f"{name}.yaml")
    first = first_run or campaign.runs[0]
    return dataclasses.replace(campaign, runs=range(first, first + len(campaign.runs)))
