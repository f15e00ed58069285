"""Rates of users on units, from NumPy, MATLAB or HDF5 arrays."""

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.choosing import (
    chosen_variable,
    real_array,
    refuse_entries,
    with_names,
)
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.rates.missing import NO_CQI, filled
from wsbench.readers.rates.options import RateOptions, Rates, Rule, Trace

_CELL_AXES = {2: "[user][unit]", 3: "[user][mode][unit]"}


def rates_in_arrays(found: Variables, options: RateOptions, remarks: list[str]) -> Trace:
    name = chosen_variable(found, options.variable, "rates rate cqi")
    array = found.arrays[name]
    timed = options.rows_are_steps or options.stack_axis is not None
    if isinstance(array, list):
        remarks.append(f"Took each member of the cell array {quoted(name)} as one step.")
        cells = [_cell(it, f"{name}{{{at + 1}}}", options) for at, it in enumerate(array)]
    elif timed:
        cells = list(_steps(array, name, options, remarks))
    else:
        cells = [_cell(array, name, options)]
    if isinstance(array, list) or not timed:
        remarks.append(
            f"Took {quoted(name)} as {_CELL_AXES[cells[0].ndim]}, of shape {cells[0].shape} "
            "(--transpose reverses it; with --rows steps, the first index is the time step)."
        )
    fields, used = {}, [name]
    for role, rule in options.user_roles.items():
        for key in with_names(found, role.names)[:1]:
            fields[role.noun] = key, _checked(found.arrays[key], key, (0, 1, 2), rule).ravel()
            remarks.append(f"Took {quoted(key)} as each user's {role.noun}.")
            used.append(key)
    remarks += found.unused(used)
    steps = [
        Rates(
            cell.reshape(len(cell), -1, cell.shape[-1]),
            of_users={noun: _per_user(*field, len(cell)) for noun, field in fields.items()},
        )
        for cell in cells
    ]
    return Trace(steps, timed)


def _cell(array: Array, name: str, options: RateOptions) -> Floats:
    values = _checked(array, name, (2, 3), options.rule)
    return values.T if options.transpose else values


def _steps(array: Array, name: str, options: RateOptions, remarks: list[str]) -> Floats:
    """[step][user][unit], perhaps with the modes before the units."""
    values = real_array(array, name, (1, 2, 3, 4))
    values[(values == NO_CQI) & options.cqi] = np.nan
    refuse_entries(values, name, ~options.rule[0](values) & ~np.isnan(values), options.rule[1])
    last = options.stack_axis == "last"
    values = np.moveaxis(values, -1, 0) if last else values
    if values.ndim > 2:
        axes = _CELL_AXES[values.ndim - 1]
        values = np.moveaxis(values.T, -1, 0) if options.transpose else values
        rest = f"the others{', reversed,' * options.transpose} as {axes} (--transpose)"
    else:
        rest = "the other as the user" if options.transpose else "the array as one user's trace"
        values = values.reshape(len(values), *((-1, 1) if options.transpose else (1, -1)))
    index = "last" if last else "first"
    remarks.append(
        f"Took the {index} index of {quoted(name)} as the step (--stack-axis), and {rest}."
    )
    return filled(values, remarks)


def _per_user(name: str, values: Floats, users: int) -> Floats:
    if len(values) not in (1, users):
        raise InputError(f"{name}: has {len(values)} entries for {users} users")
    return values * np.ones(users)


def _checked(array: Array, name: str, dimensions: tuple[int, ...], rule: Rule) -> Floats:
    values = real_array(array, name, dimensions)
    refuse_entries(values, name, ~rule[0](values), rule[1])
    return values
