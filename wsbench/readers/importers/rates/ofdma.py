"""An OFDMA cell from measured rates or CQI reports."""

from pathlib import Path
from typing import Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, located
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.radio.rates import CQI_RATES
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_bytes
from wsbench.readers.formats.wording import counted
from wsbench.readers.importers.imported import Imported, imported
from wsbench.readers.importers.rates.from_tables import read_rates
from wsbench.readers.importers.rates.layout import RateLayout


def import_rates(
    path: Path,
    dialect: Dialect,
    layout: RateLayout,
    demand: float | None = None,
    mimo: Literal["mu", "su"] = "mu",
) -> Imported[OfdmaInstance]:
    remarks: list[str] = []
    with located(path):
        found = read_rates(read_bytes(path), dialect, layout, remarks)
        rates = found.values
        if layout.cqi:
            remarks.append("Mapped CQI to kbit/s a resource block, by 3GPP TS 36.213.")
            rates = np.round(CQI_RATES, 4)[rates.astype(np.int64)]
        demands = _demands(found.demands, demand, rates, remarks)
        if max(rates.max(), demands.max()) > limits.MAGNITUDE or demands.min() <= 0:
            raise InputError("a rate or a demand is out of range; change the units")
    users, modes, units = rates.shape
    if found.profits is None:
        remarks.append("Assumed a profit of 1 for each user.")
    sharing = "in the same mode (--mimo)" if mimo == "mu" and modes > 1 else "at all"
    remarks.append(f"Assumed one cell: no two users share a unit {sharing}.")
    remarks.append(
        f"The cell has {counted(users, 'user')}, {counted(modes, 'mode')} "
        f"and {counted(units, 'unit')}."
    )
    profits = np.ones(users) if found.profits is None else found.profits
    instance = OfdmaInstance(
        rates=rates, demands=demands, profits=profits, mimo=mimo, labels=found.labels
    )
    parameters = {"cqi": layout.cqi, "demand": demand}
    return imported(instance, path, {"importer": "rates", "parameters": parameters}, remarks)


def _demands(
    listed: Floats | None, demand: float | None, rates: Floats, remarks: list[str]
) -> Floats:
    if listed is not None:
        if demand is not None:
            remarks.append("Warning: left out --demand, as the file gives each user's.")
        return listed
    if demand is None:
        demand = float(f"{rates.max(axis=(0, 1)).sum() / len(rates):.3g}") or 1.0
        remarks.append(
            f"Warning: the file gives no demands. Assumed {demand:g} for each user (--demand), "
            "an equal share of what the units carry at their best rates."
        )
    else:
        remarks.append(f"Assumed a demand of {demand:g} for each user (--demand).")
    return np.full(len(rates), float(demand))
