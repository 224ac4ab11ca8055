"""Finds where a campaign's rows were not treated alike, and says how to mend it."""

from collections.abc import Callable, Iterator

from bmlrp_campaign.engines import ENGINES
from bmlrp_campaign.plan import Point, describe

from .summary import Group, Summary
from .tidy import column

BMLRP = "ns3::bmlrp::RoutingProtocol"
UNSET = "the default"


def _value(group: Group, name: str) -> str:
    """What a flag came to in a row's runs, which the program knows even if the row leaves it."""
    cell = group.cell
    given = next((setting for setting in cell.settings if setting.name == name), None)
    if name in cell.inputs and given:
        return f"{given.value} ({cell.inputs[name].digest[:8]})"
    if given and cell.arguments([given]) == cell.arguments([]):
        given = None
    values = next(result.values for result in group.results.values() if result.status == "ok")
    return values.get(column(name)) or (given.value if given else UNSET)


def _is_on(group: Group, name: str, default: bool = False) -> bool:
    value = _value(group, name)
    return default if value == UNSET else value in ("1", "t", "true")


def _is_bmlrp(group: Group) -> bool:
    return group.cell.row.protocol in ("bmlrp", BMLRP)


def _is_spared_arp(group: Group) -> bool:
    is_tuned = _is_bmlrp(group) and _value(group, f"{BMLRP}::Profile") != "Paper"
    fills = is_tuned and _is_on(group, f"{BMLRP}::FillArpCache", default=True)
    return fills or _is_on(group, "fillArp")


def _has_tuned_mac(group: Group) -> bool:
    return _is_bmlrp(group) or _is_on(group, "tuneMac")


# What BMLRP's module does for itself: who has it, what it is, and the flag that gives it to any.
HELP: tuple[tuple[Callable[[Group], bool], str, str], ...] = (
    (_is_spared_arp, "filled ARP caches", "fillArp"),
    (_has_tuned_mac, "the MAC's retries and queues managed", "tuneMac"),
)


def _labels(groups: list[Group]) -> str:
    return ", ".join(group.cell.row.label for group in groups)


def _unequal_help(groups: list[Group]) -> Iterator[str]:
    protocols = [group for group in groups if not group.cell.row.is_bound]
    for has, what, flag in HELP:
        helped = [group for group in protocols if has(group)]
        others = [group for group in protocols if not has(group)]
        if helped and others:
            yield (
                f"{_labels(helped)} had {what}, and {_labels(others)} did not."
                f" Add '{flag}: true' to the 'parameters' of the latter."
            )


def _unequal_worlds(groups: list[Group]) -> Iterator[str]:
    names = dict.fromkeys(
        setting.name
        for group in groups
        for setting in group.cell.row.settings
        if group.cell.engine.is_of_the_world(setting.name, group.cell.row.protocol)
    )
    for name in names:
        sides: dict[str, list[Group]] = {}
        for group in groups:
            sides.setdefault(_value(group, name), []).append(group)
        if len(sides) > 1:
            each = "; ".join(f"{value} for {_labels(side)}" for value, side in sides.items())
            yield f"{name} was {each}. Set it for all rows, in 'parameters' or 'sweep'."


def differences(summary: Summary) -> list[str]:
    """What differs, beyond the protocols themselves, between rows that stand side by side."""
    points: dict[Point, list[Group]] = {}
    for group in summary.groups:
        if group.count("ok"):
            points.setdefault(group.cell.point, []).append(group)
    found: dict[str, list[Point]] = {}
    for point, groups in points.items():
        helps = _unequal_help(groups) if summary.campaign.engine is ENGINES["ns3"] else ()
        for text in (*helps, *_unequal_worlds(groups)):
            found.setdefault(text, []).append(point)
    return [
        text if len(where) == len(points) else f"At {'; '.join(map(describe, where))}: {text}"
        for text, where in found.items()
    ]
