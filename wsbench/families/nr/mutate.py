"""How `stress` changes a slot of an NR cell, and how it makes one smaller."""

from dataclasses import replace

from wsbench.core import mutation
from wsbench.core.arrays import Ints
from wsbench.core.mutation import Move, Parts
from wsbench.families.nr.generate import NrSettings
from wsbench.families.nr.instance import NrInstance


def moves(start: NrInstance, settings: NrSettings | None) -> list[Move]:
    """The generator's weights and backlogs have no limits, so they keep the start's range."""
    cqi = mutation.levels("cqi", range(len(start.bits) + 1) if settings else start.cqi)
    return (
        cqi * 2 + mutation.numbers_like("weights", start) + mutation.numbers_like("backlogs", start)
    )


def parts(cell: NrInstance) -> list[Parts]:
    def groups(kept: Ints) -> NrInstance:
        return replace(cell, cqi=cell.cqi[:, kept], group_sizes=cell.group_sizes[kept])

    def users(kept: Ints) -> object:
        return mutation.rows_only(cell, kept, "cqi", "weights", "backlogs")

    return [Parts(len(cell.cqi), users), Parts(len(cell.group_sizes), groups)]
