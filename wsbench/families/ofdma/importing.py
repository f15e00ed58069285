"""An OFDMA cell from measured rates or CQI reports."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.core.importer import Importer
from wsbench.core.schema import Positive, Record, about
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.radio.rates import CQI_RATES
from wsbench.readers.formats.wording import counted
from wsbench.readers.rates.options import Rates, whole_cqi


class DemandSettings(Record, frozen=True):
    demand: Annotated[
        Positive | None,
        about(
            "the rate that each user demands, if the file gives none. "
            "Default: an equal share of the cell"
        ),
    ] = None
    mimo: Annotated[Literal["mu", "su"], about("multi-user or single-user MIMO")] = "mu"


def ofdma_cell(found: Rates, settings: DemandSettings, remarks: list[str]) -> OfdmaInstance:
    rates, profits = np.ascontiguousarray(found.values), found.of_users.get("profit")
    users, modes, units = rates.shape
    limits.require_at_most(users, limits.PAIRED_ITEMS, "users")
    if found.are_cqi:
        rates = np.round(CQI_RATES, 4)[whole_cqi(rates, remarks)]
        remarks.append("Mapped CQI to kbit/s per resource block, by 3GPP TS 36.213.")
    demands = _demands(found.of_users.get("demand"), settings.demand, rates, remarks)
    if max(rates.max(), demands.max()) > limits.MAGNITUDE or demands.min() <= 0:
        raise InputError("a rate or a demand is out of range; change the units")
    if profits is None:
        remarks.append("Assumed a profit of 1 for each user.")
    sharing = "in the same mode (--mimo)" if settings.mimo == "mu" and modes > 1 else "at all"
    remarks.append(f"Assumed one cell: no two users share a unit {sharing}.")
    remarks.append(
        f"The cell has {counted(users, 'user')}, {counted(modes, 'mode')} "
        f"and {counted(units, 'unit')}."
    )
    return OfdmaInstance(
        rates=rates,
        demands=demands,
        profits=np.ones(users) if profits is None else profits.copy(),
        mimo=settings.mimo,
        labels=found.labels,
    )


def _demands(
    listed: Floats | None, demand: float | None, rates: Floats, remarks: list[str]
) -> Floats:
    if listed is not None:
        if demand is not None:
            remarks.append("Warning: left out --demand, as the file gives each user's.")
        return listed.copy()
    if demand is None:
        demand = float(f"{rates.max(axis=(0, 1)).sum() / len(rates):.3g}") or 1.0
        remarks.append(
            f"Warning: the file gives no demands. Assumed {demand:g} for each user (--demand), "
            "an equal share of what the units carry at their best rates."
        )
    else:
        remarks.append(f"Assumed a demand of {demand:g} for each user (--demand).")
    return np.full(len(rates), float(demand))


FROM_RATES = Importer(DemandSettings, ofdma_cell, is_default=True, user_fields=("demand", "profit"))
