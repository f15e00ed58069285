"""An OFDMA cell or an NR slot, from measured rates or CQI reports."""

from functools import partial
from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints, is_whole
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Count, Positive, Record, about
from wsbench.families.nr import instance as nr
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.radio import nr_tables
from wsbench.radio.rates import CQI_RATES
from wsbench.readers.formats.wording import counted
from wsbench.readers.importers.imported import Imported
from wsbench.readers.importers.rates.layout import RateLayout, Rates, Series


class OfdmaSettings(Record, frozen=True):
    demand: Positive | None = None
    mimo: Literal["mu", "su"] = "mu"


class NrSettings(Record, frozen=True):
    cqi_table: Annotated[
        Literal[1, 2],
        about("nr: the CQI table of TS 38.214: 1 goes up to 64QAM, and 2 up to 256QAM"),
    ] = 1
    group_size: Annotated[Count, about("nr: the resource blocks per group")] = 1
    max_users: Annotated[
        Count | None, about("nr: the most users that one slot can serve. Default: no limit")
    ] = None
    contiguous: bool = False


SETTINGS: dict[str, type[Record]] = {"ofdma": OfdmaSettings, "nr": NrSettings}


def import_rates(
    series: Series, layout: RateLayout, settings: OfdmaSettings | NrSettings, remarks: list[str]
) -> Imported:
    steps = series.steps
    parameters: dict[str, object] = {"cqi": layout.cqi}
    if layout.step is not None:
        if layout.step >= len(steps):
            raise InputError(
                f"--step {layout.step}: the data has {counted(len(steps), 'step')}, and the first "
                "is step 0"
            )
        remarks.append(f"Took step {layout.step:,} of the steps 0 to {len(steps) - 1:,} (--step).")
        steps, parameters["step"] = [steps[layout.step]], layout.step
    if series.is_one_users:
        remarks.append(
            "Warning: the cell has only one user. Give the traces of all users in one command, "
            "or --transpose if each column is a user."
        )
    if isinstance(settings, OfdmaSettings):
        builders = [partial(_ofdma_cell, step, layout.cqi, settings) for step in steps]
        parameters["demand"] = settings.demand
    else:
        builders = [partial(_nr_slot, step, settings) for step in steps]
        parameters["cqi_table"] = settings.cqi_table
    return Imported(builders, {"importer": "rates", "parameters": parameters}, remarks, "step")


def whole_cqi(values: Floats, remarks: list[str]) -> Ints:
    if not is_whole(values):
        remarks.append("Took the CQI values with fractions as averages, and rounded them down.")
    return values.astype(np.int64, order="C")


def _nr_slot(found: Rates, settings: NrSettings, remarks: list[str]) -> Instance:
    users, modes, groups = found.values.shape
    if modes > 1:
        raise InputError(
            f"has {modes} modes, but an nr slot has one CQI per user and group; if an array holds "
            "several time steps, give --stack-axis first or --stack-axis last"
        )
    nr.require_size(users, groups)
    weights, backlogs = found.of_users.get("weight"), found.of_users.get("backlog")
    remarks.append(
        f"Assumed CQI table {settings.cqi_table} of 3GPP TS 38.214 (--cqi-table), and "
        f"{counted(settings.group_size, 'resource block')} per group (--group-size)."
    )
    assumed = {
        "a weight of 1 for each user": weights is None,
        "full buffers": backlogs is None,
        "no limit on the users per slot (--max-users)": settings.max_users is None,
        "that a user's groups need not be consecutive (--contiguous)": not settings.contiguous,
    }
    remarks += [f"Assumed {what}." for what, holds in assumed.items() if holds]
    remarks.append(f"The slot has {counted(users, 'user')} and {counted(groups, 'group')}.")
    return nr.NrInstance(
        cqi=whole_cqi(found.values[:, 0], remarks),
        bits=nr_tables.bits_per_block(settings.cqi_table),
        group_sizes=np.full(groups, settings.group_size),
        weights=np.ones(users) if weights is None else weights.copy(),
        backlogs=None if backlogs is None else backlogs.copy(),
        max_users=settings.max_users,
        contiguous=settings.contiguous,
        labels=found.labels,
    )


def _ofdma_cell(found: Rates, cqi: bool, settings: OfdmaSettings, remarks: list[str]) -> Instance:
    rates, profits = np.ascontiguousarray(found.values), found.of_users.get("profit")
    users, modes, units = rates.shape
    limits.require_at_most(users, limits.PAIRED_ITEMS, "users")
    if cqi:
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
