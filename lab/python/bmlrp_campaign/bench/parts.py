"""The benchmark's campaigns, in parts that can be run apart. The most important come first."""

import dataclasses

from bmlrp_campaign import config
from bmlrp_campaign.config import Campaign
from bmlrp_campaign.errors import unknown

from .checkout import ROOT

FOLDER = ROOT / "lab/benchmark"
SCENARIOS = ("classic", "dense", "sparse", "congested", "tcp", "walk-200", "static-200")
RADIOS = ("radios-plain", "radios-rts", "radios-fragments")
LARGE_WIFI = ("large-walk-200-b2", "large-walk-400")
LARGE_LIVE = ("large-live-long", "large-live-walk", "large-live-idle")

# Each name is that of a campaign file in FOLDER.
PARTS = {
    "headline": tuple(f"headline-{scenario}" for scenario in SCENARIOS),
    "radios": (*RADIOS, "radios-no-feedback", "radios-fading"),
    "scale": ("scale-1000", "scale-400", "scale-700"),
    "live": ("live-still", "live-walk", "live-long", *LARGE_LIVE),
    "large": LARGE_WIFI,
    "gateways": ("gateways-wired", "gateways-failure", "gateways-live"),
    "broch": ("broch-pauses",),
    "ablation": (
        "ablation-live-moving",
        "ablation-live-fading",
        "ablation-live-still",
        "ablation-congested",
        "ablation-settings",
    ),
    "search": tuple(f"search-{n}" for n in ("aodv", "olsr", "hwmp", "hwmp-dense", "load", "fast")),
}
# The search holds no row of BMLRP, so a change to BMLRP does not call for it.
ONLY_BY_NAME = ("search",)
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
