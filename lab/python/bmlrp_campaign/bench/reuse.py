"""Takes stored runs from an earlier build, for the rows that a change to BMLRP leaves alone."""

import enum
from collections.abc import Collection

from bmlrp_campaign.config import Campaign, Row
from bmlrp_campaign.plan import Run
from bmlrp_campaign.recall import recall
from bmlrp_campaign.store import Store

from .layout import PAPER


class Kind(enum.Enum):
    """The rows that are reused together, as a caption names them."""

    TUNED = "`Tuned`"
    PAPER = "`Paper`"
    PEERS = "the peers"

    @classmethod
    def of(cls, row: Row) -> "Kind":
        if row.protocol != "bmlrp":
            return cls.PEERS
        return cls.PAPER if row.label == PAPER else cls.TUNED


def with_stored(
    kinds: Collection[Kind],
    campaign: Campaign,
    planned: list[Run],
    wanted: range,
    store: Store,
    retry_failed: bool,
) -> list[Run]:
    """`planned`, with each row of `kinds` from another build if that did all its wanted runs."""
    kept = {row for row in campaign.rows if Kind.of(row) in kinds}
    if not kept:
        return planned
    stored = recall(campaign, store).runs
    undone = store.unfinished([run for run in stored if run.number in wanted], retry_failed)
    kept -= {run.cell.row for run in undone}
    old = {(run.cell.name, run.number): run for run in stored}
    return [old[run.cell.name, run.number] if run.cell.row in kept else run for run in planned]
