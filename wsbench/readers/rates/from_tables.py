"""Rates of users on units in a table: wide or long, for one time or as a trace."""

import re
from collections.abc import Sequence

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.headings import BITS_PER_SECOND
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.wording import natural_order
from wsbench.readers.rates.columns import Roles, counts_up, find_roles
from wsbench.readers.rates.options import RateOptions, Rates, Rule, Trace


def rates_in_table(
    table: TextTable, has_header: bool | None, options: RateOptions, remarks: list[str]
) -> Trace:
    if table.header is None and has_header is None:
        table = _with_numbered_header(table)
    remarks.append(table.summary())
    roles = find_roles(table, options)
    values = table.numbers(roles.values)
    table.refuse(~options.rule[0](values), roles.values, options.rule[1])
    scales = _scales(table, roles.values, roles.others.get("demand"), options.cqi, remarks)
    keys, timed = _keys(table, roles, options)
    _describe(table, roles, timed, options, remarks)
    rates = _placed(table, keys, values * scales[:-1], remarks)  # [step][user][mode][unit][column]
    if roles.values_are_users:
        rates = rates.swapaxes(1, 4)
        labels = tuple(table.header[at] for at in roles.values) if table.header else ()
    else:
        user = roles.others.get("user")
        labels = () if user is None else tuple(dict.fromkeys(table.ids(user)))
    rates = rates.reshape(*rates.shape[:3], -1)
    fields = {
        role.noun: _of_users(table, column, keys, rule)
        * (scales[-1] if role.noun == "demand" else 1)
        for role, rule in options.user_roles.items()
        if (column := roles.others.get(role.noun)) is not None
    }
    shape, distinct = rates.shape[:2], len(set(labels) - {""}) == rates.shape[1]
    fields = {noun: np.broadcast_to(values, shape) for noun, values in fields.items()}
    steps = [
        Rates(cell, labels if distinct else None, {noun: it[step] for noun, it in fields.items()})
        for step, cell in enumerate(rates)
    ]
    return Trace(steps, timed)


def _with_numbered_header(table: TextTable) -> TextTable:
    top = table.rows[0]
    if not top[0] and counts_up(top[1:]):  # as pandas writes a frame
        return table.with_header()
    cells = top if is_number(top[0]) else top[1:]
    if len(cells) > 2 and counts_up(cells):
        raise InputError(
            f"row {table.lines[0]}: may hold rates or number the units; "
            "give --no-header or --header"
        )
    return table


def _keys(table: TextTable, roles: Roles, options: RateOptions) -> tuple[list[Ints], bool]:
    """Each row's step, user, mode and unit; and whether the table is a trace."""
    rows = np.arange(len(table.rows))
    user, mode, unit = (
        _indices(table, roles.others.get(noun), by_value=noun != "user")
        for noun in ("user", "mode", "unit")
    )
    if not roles.others.keys() & {"user", "unit"} and (roles.times or roles.rows_are_steps):
        if "mode" not in roles.others:  # each row is a step, also where the clock stands still
            return [rows, user, mode, unit], True
    elif roles.values_are_users and not roles.times:
        return [0 * rows, user, mode, rows], False
    elif "user" not in roles.others and not roles.times:
        user = rows
    # Users who each reported once, at their own times, make one cell.
    repeated = len(np.unique(np.column_stack([user, mode, unit]), axis=0)) < len(rows)
    if roles.times and (repeated or options.rows_are_steps):
        return [_steps(table, roles.times), user, mode, unit], True
    return [0 * rows, user, mode, unit], False


def _steps(table: TextTable, columns: list[int]) -> Ints:
    """Each row's index among the distinct times: by their values, or else as they come."""
    keys = [
        table.numbers([at]).ravel()
        if all(map(is_number, set(table.texts(at))))
        else _indices(table, at, by_value=False)
        for at in columns
    ]
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


def _describe(
    table: TextTable, roles: Roles, timed: bool, options: RateOptions, remarks: list[str]
) -> None:
    times = roles.times if timed else []
    taken = [f"{table.title(at)} as {noun}" for noun, at in roles.others.items()]
    taken += [f"{table.title(at)} as time" for at in times]
    taken.append(f"the values from the columns {table.names(roles.values)}")
    remarks.append(f"Took {', '.join(taken)}.")
    if not roles.others.keys() & {"user", "unit"}:
        columns = "user" if roles.values_are_users else "unit"
        rows = "time step" if timed else "unit" if roles.values_are_users else "user"
        remarks.append(
            f"Took each row as a {rows} (--rows), and each column as a {columns} (--transpose)."
        )
        if options.cqi and rows == "user" and options.rows is None:
            remarks.append("If the file is one user's trace, give the files of all users together.")
    remarks += table.unused([*roles.others.values(), *times, *roles.values])
    names = [table.headings[at].name for at in roles.values if table.header]
    if not options.cqi and any("cqi" in name for name in names):
        remarks.append("Warning: took the CQI values as rates; --cqi maps them to rates.")
    if len(names) > 1 and not roles.values_are_users and not re.search(r"[0-9]", "".join(names)):
        remarks.append(
            f"Warning: took all of {table.names(roles.values)} for values of one kind, though they "
            "are not numbered (--ignore-column)."
        )


def _scales(
    table: TextTable, columns: list[int], demand: int | None, cqi: bool, remarks: list[str]
) -> Floats:
    """The factors that bring each column of rates, and lastly the demands, to one unit."""
    units = ["kbit/s" if cqi else table.unit(column) for column in columns]
    units.append("" if demand is None else table.unit(demand))
    known = [unit for unit in units if unit in BITS_PER_SECOND]
    if len(set(known)) > 1:
        remarks.append(f"Converted rates and demands to {known[0].replace('m', 'M')}.")
    return np.array(
        [
            BITS_PER_SECOND[unit] / BITS_PER_SECOND[known[0]] if unit in known else 1.0
            for unit in units
        ]
    )


def _indices(table: TextTable, column: int | None, by_value: bool) -> Ints:
    """Each row's index among the column's distinct ids, in order of value or of appearance."""
    if column is None:
        return np.zeros(len(table.rows), np.int64)
    ids = table.ids(column)
    distinct = list(dict.fromkeys(ids))
    if by_value and all(re.search(r"[0-9]", name) for name in distinct):
        distinct.sort(key=natural_order)
    numbers = {name: index for index, name in enumerate(distinct)}
    return np.array([numbers[name] for name in ids])


def _placed(table: TextTable, keys: Sequence[Ints], values: Floats, remarks: list[str]) -> Floats:
    """The rows of `values`, each at its keys. What a step lacks is held from the step before."""
    shape = [int(key.max()) + 1 for key in keys]
    limits.require_at_most(shape[1], limits.PAIRED_ITEMS, "users")
    limits.require_at_most(np.prod(shape, dtype=float) * values.shape[1], limits.CELLS, "rates")
    slots = np.ravel_multi_index(tuple(keys), shape)
    _, first, slot_of = np.unique(slots, return_index=True, return_inverse=True)
    for row in np.flatnonzero(first[slot_of] != np.arange(len(slots)))[:1]:
        raise InputError(
            f"row {table.lines[row]}: repeats the user of row {table.lines[first[slot_of[row]]]}, "
            "in no other unit, mode or time (--unit-column, --mode-column, --time-column)"
        )
    rates = np.full((np.prod(shape), values.shape[1]), np.nan)
    rates[slots] = values
    rates = _held(rates.reshape(*shape, -1))
    missing = int(np.isnan(rates).sum())
    if held := rates.size - values.size - missing:
        remarks.append(f"Kept a user's last report for the {held:,} values that later steps lack.")
    if missing:
        remarks.append(f"Assumed rate 0 for the {missing:,} of {rates.size:,} that no row gives.")
    return np.nan_to_num(rates, copy=False)


def _held(values: Floats) -> Floats:
    """With each NaN replaced, in place, by the value of the step before."""
    for step in range(1, len(values)) if np.isnan(values).any() else ():
        np.copyto(values[step], values[step - 1], where=np.isnan(values[step]))
    return values


def _of_users(table: TextTable, column: int, keys: Sequence[Ints], rule: Rule) -> Floats:
    """[step][user], given in one or more of the user's rows."""
    steps, users = keys[:2]
    values = table.numbers([column], may_be_empty=True).ravel()
    given = ~np.isnan(values)
    table.refuse(given & ~rule[0](values), [column], rule[1])
    result = np.full((steps.max() + 1, users.max() + 1), np.nan)
    result[steps[given], users[given]] = values[given]
    differs = given & (result[steps, users] != values)
    _held(_held(result)[::-1])  # before its first report, a user has the values of that report
    table.refuse(np.isnan(result[steps, users]), [column], "is empty; expected a number")
    table.refuse(differs, [column], "differs in the user's later rows")
    return result
