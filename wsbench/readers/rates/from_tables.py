"""Rates of users on units in a table: wide or long, for one time or as a trace."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.table import NO_COLUMN, TextTable
from wsbench.readers.formats.wording import counted, natural_order
from wsbench.readers.rates.cells import of_chosen_cell, require_one_cell
from wsbench.readers.rates.clock import times_of, unit_of
from wsbench.readers.rates.columns import Roles, counts_up, find_roles
from wsbench.readers.rates.missing import NO_CQI, filled, held
from wsbench.readers.rates.options import RateOptions, Rates, Rule, Trace
from wsbench.readers.rates.units import as_rates, backlog_bits, rate_scales

_NO_REPORT = {"-", "nan", "na", "n/a", "null", "none"}


def rates_in_table(
    table: TextTable, has_header: bool | None, options: RateOptions, remarks: list[str]
) -> Trace:
    if table.header is None and has_header is None:
        table = _with_numbered_header(table)
    remarks.append(table.summary())
    table = of_chosen_cell(table, options, remarks)
    roles = find_roles(table, options)
    if "user" in roles.others:
        require_one_cell(table, roles.others["user"], options, remarks)
    keys, timed = _keys(table, roles, options)
    values = _values(table, roles.values, timed, options, remarks)
    scales = rate_scales(table, roles.values, roles.others.get("demand"), options.cqi, remarks)
    _describe(table, roles, timed, options, remarks)
    # [step][user][mode][unit][column]
    rates = filled(_placed(table, roles, keys, values * scales[:-1]), remarks)
    if roles.values_are_users:
        rates = rates.swapaxes(1, 4)
        labels = tuple(table.header[at] for at in roles.values) if table.header else ()
    else:
        user = roles.others.get("user")
        labels = () if user is None else tuple(dict.fromkeys(table.ids(user)))
    rates = rates.reshape(*rates.shape[:3], -1)
    factors = {"demand": scales[-1]}
    if "backlog" in roles.others:
        factors["backlog"] = backlog_bits(table, roles.others["backlog"], remarks)
    fields = {
        role.noun: _of_users(table, column, keys, rule) * factors.get(role.noun, 1)
        for role, rule in options.user_roles.items()
        if (column := roles.others.get(role.noun)) is not None
    }
    shape, distinct = rates.shape[:2], len(set(labels) - {""}) == rates.shape[1]
    fields = {noun: np.broadcast_to(values, shape) for noun, values in fields.items()}
    steps = [
        Rates(cell, labels if distinct else None, {noun: it[step] for noun, it in fields.items()})
        for step, cell in enumerate(rates)
    ]
    if not (timed and roles.times):
        return Trace(steps, timed)
    times, rows = times_of(table, roles.times), np.unique(keys[0], return_index=True)[1]
    clock = [(times[row], " ".join(table.rows[row][at] for at in roles.times)) for row in rows]
    return Trace(steps, timed, clock, unit_of(table, roles.times[0]))


def _values(
    table: TextTable, columns: list[int], timed: bool, options: RateOptions, remarks: list[str]
) -> Floats:
    """[row][column], with NaN for a missing report."""
    if timed:
        rows = [[cell * (cell.lower() not in _NO_REPORT) for cell in row] for row in table.rows]
        table = dataclasses.replace(table, rows=rows)
    values = as_rates(table, columns, table.numbers(columns, timed), options.cqi, remarks)
    if options.cqi and (marked := values == NO_CQI).any():
        remarks.append(f"Took CQI {NO_CQI} as no report, {counted(int(marked.sum()), 'time')}.")
        values[marked] = np.nan
    if np.isnan(values).all():
        raise InputError(f"has no report in the columns {table.names(columns)}")
    table.refuse(~options.rule[0](values) & ~np.isnan(values), columns, options.rule[1])
    return values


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
    elif (
        options.time == NO_COLUMN
        and options.rows_are_steps
        and not (user.any() or mode.any() or unit.any())
    ):
        return [rows, user, mode, unit], True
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


def _taken(table: TextTable, roles: Roles, timed: bool) -> str:
    taken = [f"{table.title(at)} as {noun}" for noun, at in roles.others.items()]
    taken += [f"{table.title(at)} as time" for at in roles.times if timed]
    return ", ".join([*taken, f"the values from the columns {table.names(roles.values)}"])


def _describe(
    table: TextTable, roles: Roles, timed: bool, options: RateOptions, remarks: list[str]
) -> None:
    times = roles.times if timed else []
    remarks.append(f"Took {_taken(table, roles, timed)}.")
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


def _placed(table: TextTable, roles: Roles, keys: Sequence[Ints], values: Floats) -> Floats:
    """The rows of `values`, each at its keys, and NaN elsewhere."""
    shape = [int(key.max()) + 1 for key in keys]
    limits.require_at_most(shape[1], limits.PAIRED_ITEMS, "users")
    limits.require_at_most(np.prod(shape, dtype=float) * values.shape[1], limits.CELLS, "rates")
    rows = np.flatnonzero(~np.isnan(values).all(axis=1))
    slots = np.ravel_multi_index(tuple(keys), shape)[rows]
    _, first, slot_of = np.unique(slots, return_index=True, return_inverse=True)
    for at in np.flatnonzero(first[slot_of] != np.arange(len(slots)))[:1]:
        line, earlier = table.lines[rows[at]], table.lines[rows[first[slot_of[at]]]]
        raise InputError(
            f"row {line}: repeats the user of row {earlier}, in no other unit, mode or time "
            f"(--unit-column, --mode-column, --time-column). Took {_taken(table, roles, True)}"
        )
    rates = np.full((np.prod(shape), values.shape[1]), np.nan)
    rates[slots] = values[rows]
    return rates.reshape(*shape, -1)


def _of_users(table: TextTable, column: int, keys: Sequence[Ints], rule: Rule) -> Floats:
    """[step][user], given in one or more of the user's rows."""
    steps, users = keys[:2]
    values = table.numbers([column], may_be_empty=True).ravel()
    given = ~np.isnan(values)
    table.refuse(given & ~rule[0](values), [column], rule[1])
    result = np.full((steps.max() + 1, users.max() + 1), np.nan)
    result[steps[given], users[given]] = values[given]
    differs = given & (result[steps, users] != values)
    held(held(result)[::-1])  # before its first report, a user has the values of that report
    table.refuse(np.isnan(result[steps, users]), [column], "is empty; expected a number")
    table.refuse(differs, [column], "differs in the user's later rows")
    return result
