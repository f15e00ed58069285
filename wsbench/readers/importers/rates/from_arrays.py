"""Rates of users on units, from NumPy or MATLAB arrays."""

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.arrays.choosing import (
    chosen_variable,
    real_array,
    refuse_entries,
)
from wsbench.readers.formats.arrays.variables import Variables
from wsbench.readers.formats.tables.headings import Role
from wsbench.readers.importers.rates.layout import (
    AMOUNT,
    CQI,
    DEMAND,
    POSITIVE,
    PROFIT,
    RateLayout,
    Rates,
    Rule,
)


def rates_from_arrays(arrays: Variables, layout: RateLayout, remarks: list[str]) -> Rates:
    name = chosen_variable(arrays, layout.variable, "rates rate cqi")
    values = _checked_array(arrays, name, (2, 3), CQI if layout.cqi else AMOUNT)
    values = values.T if layout.transpose else values
    axes = "[user][unit]" if values.ndim == 2 else "[user][mode][unit]"
    remarks.append(f"Took '{name}' as {axes}, of shape {values.shape} (--transpose reverses it).")
    limits.require_at_most(len(values), limits.PAIRED_ITEMS, "users")

    def of_users(role: Role, rule: Rule) -> Floats | None:
        for key in arrays.arrays:
            if key.lower() in role.names.split():
                found = _checked_array(arrays, key, (0, 1, 2), rule).ravel()
                if len(found) not in (1, len(values)):
                    raise InputError(f"{key}: has {len(found)} entries for {len(values)} users")
                remarks.append(f"Took '{key}' as each user's {role.noun}.")
                return found * np.ones(len(values))
        return None

    rates = values.reshape(len(values), -1, values.shape[-1])
    return Rates(rates, None, of_users(DEMAND, POSITIVE), of_users(PROFIT, AMOUNT))


def _checked_array(arrays: Variables, name: str, dimensions: tuple[int, ...], rule: Rule) -> Floats:
    values = real_array(arrays.arrays[name], name, dimensions)
    refuse_entries(values, name, ~rule[0](values), rule[1])
    return values
