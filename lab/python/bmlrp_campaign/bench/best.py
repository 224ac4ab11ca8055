"""The rule that picks a protocol's best settings from those that were tried."""

from collections.abc import Iterable

from bmlrp_campaign.report.summary import Group

AIRTIME = "airtime_ms_per_packet"
# A pick is the setting of least airtime among those that reach this share of the best delivery.
BY_DELIVERY, BY_AIRTIME = 0.99, 0.9


def name(group: Group) -> str:
    """A label is a protocol's name, and after a comma its setting."""
    return group.cell.row.label.partition(", ")[0]


def setting(group: Group) -> str:
    return group.cell.row.label.partition(", ")[2]


def by_name(groups: Iterable[Group]) -> dict[str, list[Group]]:
    found: dict[str, list[Group]] = {}
    for group in groups:
        found.setdefault(name(group), []).append(group)
    return found


def success(group: Group) -> str:
    """TCP sends again what is lost, so its measure is what gets through in the time."""
    tcp = any((given.name, given.value) == ("scenario", "tcp") for given in group.cell.settings)
    return "throughput_kbps" if tcp else "delivery"


def picks(settings: Iterable[Group]) -> list[Group]:
    """The best by delivery, and the best by airtime if that is another.

    A setting that fails or delivers nothing in some run is out, as its other runs would flatter it.
    """
    figures = [
        (delivered.mean, airtime.mean, group)
        for group in settings
        if (delivered := group.mean(success(group))) and (airtime := group.mean(AIRTIME))
        if airtime.count == group.count("ok") and not group.count("failed")
    ]
    if not figures:
        return []
    most = max(delivered for delivered, _, _ in figures)
    figures.sort(key=lambda figure: figure[1])
    first, second = (
        next(group for delivered, _, group in figures if delivered >= share * most)
        for share in (BY_DELIVERY, BY_AIRTIME)
    )
    return [first] if first is second else [first, second]
