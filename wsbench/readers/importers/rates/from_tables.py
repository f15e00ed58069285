"""Rates of users on units: a wide table, a long one, or an array."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError, located
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.headings import BITS_A_SECOND, Heading, Role
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.formats.tables.table import Table
from wsbench.readers.importers.rates.from_arrays import rates_from_arrays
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

_SPECTRUM = "resourceblock resourceunit block channel subchannel subcarrier subband"
_USER = Role("user", "user users userid ue ueid id rnti imsi name terminal", "user")
_UNIT = Role("unit", f"unit unitid unitindex rb rbid rbindex prb rbg ru {_SPECTRUM}")
_RATE = Role("rate", "rate rates cqi throughput bitrate datarate value")
_MODE = Role("mode", "mode mimomode layer")
_NUMBERED_USER = re.compile(r"(?:user|ue|rnti|terminal|sta)[0-9]+")
_TURNED = "has a column a user; if its rows are the units, give --transpose"


def read_rates(data: bytes, dialect: Dialect, layout: RateLayout, remarks: list[str]) -> Rates:
    if (arrays := read_variables(data)) is not None:
        return rates_from_arrays(arrays, layout, remarks)
    table = read_table(data, dialect, _is_header, remarks)
    if table.header is None and dialect.header is None:
        if not table.rows[0][0] and _counts(table.rows[0][1:]):  # as pandas writes a frame
            table = table.with_header()
        elif _may_number_units(table.rows[0]):
            raise InputError(
                f"row {table.lines[0]}: may hold rates or number the units; "
                "give --no-header or --header"
            )
    remarks.append(table.summary())
    return (_from_turned_table if layout.transpose else _from_table)(table, layout, remarks)


def _is_header(headings: Sequence[Heading]) -> bool:
    names = {name for role in (_USER, DEMAND, PROFIT) for name in role.names.split()}
    return any(it.name in names or it.name in ("userunit", "userrb", "uerb") for it in headings)


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == [str(at + first) for at in range(len(cells))] for first in (0, 1))


def _may_number_units(row: list[str]) -> bool:
    cells = row if is_number(row[0]) else row[1:]
    return len(cells) > 2 and _counts(cells)


def _may_be_long(table: Table) -> bool:
    """Whether the first two columns pair each of some users with each of some units."""
    if table.header or table.width != 3:
        return False
    users, units = (len(set(table.texts(column))) for column in (0, 1))
    pairs = len({(row[0], row[1]) for row in table.rows})
    return min(users, units) > 1 and users * units == pairs == len(table.rows)


def _from_turned_table(table: Table, layout: RateLayout, remarks: list[str]) -> Rates:
    """A row a unit and a column a user."""
    unit = table.find(_UNIT, layout.unit)
    columns = _value_columns(table, {0 if _has_row_names(table) else None, unit}, layout, remarks)
    limits.require_at_most(len(columns), limits.PAIRED_ITEMS, "users")
    remarks.append(f"Took the rows as units, and as users the columns {table.names(columns)}.")
    remarks += table.unused(columns)
    values = _checked(table, columns, CQI if layout.cqi else AMOUNT)
    values *= _scales(table, columns, None, layout.cqi, remarks)[:-1]
    labels = tuple(table.header[at] for at in columns) if table.header else ()
    distinct = len(set(labels) - {""}) == len(columns)
    return Rates(values.T[:, None].copy(), labels if distinct else None)


def _from_table(table: Table, layout: RateLayout, remarks: list[str]) -> Rates:
    numbered_users = sum(bool(_NUMBERED_USER.fullmatch(it.name)) for it in table.headings)
    if layout.user is None and numbered_users > 1:
        raise InputError(_TURNED)
    if layout.unit is None and _may_be_long(table):
        raise InputError(
            "has no header, and may have a row a user and unit; give --user-column 1 "
            "--unit-column 2 --rate-column 3, or --unit-column none"
        )
    unit, rate = table.find(_UNIT, layout.unit), None
    mode, demand = table.find(_MODE, layout.mode), table.find(DEMAND, layout.demand)
    profit, user = table.find(PROFIT, layout.profit), _user_column(table, layout.user, unit)
    if unit is not None or layout.rate:
        rate = table.find(_RATE, layout.rate)
        if user is None or unit is None or rate is None:
            raise InputError(
                "a table with a row a user and unit needs --user-column, --unit-column and "
                f"--rate-column, from {table.names(range(table.width))}"
            )
    roles = {"user": user, "unit": unit, "mode": mode, "demand": demand, "profit": profit}
    taken = [f"{table.title(at)} as {role}" for role, at in roles.items() if at is not None]
    columns = [rate] if rate is not None else _value_columns(table, roles.values(), layout, remarks)
    remarks.append(f"Took {', '.join([*taken, f'the values from {table.names(columns)}'])}.")
    remarks += table.unused([*roles.values(), *columns])
    if not layout.cqi and any("cqi" in table.headings[at].name for at in columns if table.header):
        remarks.append("Warning: took the CQI values as rates; --cqi maps them to rates.")
    values = _checked(table, columns, CQI if layout.cqi else AMOUNT)
    scales = _scales(table, columns, demand, layout.cqi, remarks)
    labels = None if user is None else tuple(dict.fromkeys(table.ids(user)))
    users = np.arange(len(values)) if user is None else _indices(table, user, by_value=False)
    limits.require_at_most(users.max() + 1, limits.PAIRED_ITEMS, "users")
    keys = [users, *(_indices(table, column, by_value=True) for column in (mode, unit))]
    return Rates(
        _placed(table, keys, values * scales[:-1], remarks),
        labels,
        None if demand is None else _of_users(table, demand, users, POSITIVE) * scales[-1],
        None if profit is None else _of_users(table, profit, users, AMOUNT),
    )


def _user_column(table: Table, chosen: str | None, unit: int | None) -> int | None:
    if chosen is not None:
        return table.find(_USER, chosen)
    found = _USER.candidates(table.headings)
    for column in found:
        if not re.search(r"[0-9]", table.headings[column].name):
            return column
    if found:
        raise InputError(_TURNED)
    if unit != 0 and _has_row_names(table):
        return 0
    first = table.texts(0)
    if table.header is None and len(first) > 2 and table.width > 1 and _counts(first):
        raise InputError(
            "has no header, and column 1 may hold rates or number the users; "
            "give --user-column none or --user-column 1"
        )
    return None


def _has_row_names(table: Table) -> bool:
    return not any(map(is_number, table.texts(0))) or bool(table.header and not table.header[0])


def _value_columns(
    table: Table, others: Iterable[int | None], layout: RateLayout, remarks: list[str]
) -> list[int]:
    with located("--ignore-column"):
        taken = {*others, *map(table.named, layout.ignored)}
    columns = [at for at in range(table.width) if at not in taken]
    if not columns:
        raise InputError("has no column of rates")
    # Beside rb0, rb1, rb2, a column such as `distance` or `notes` is no unit.
    numbered = [at for at in columns if table.header and re.search(r"[0-9]", table.header[at])]
    if len(numbered) < 2:
        if table.header and len(columns) > 1:
            remarks.append(
                f"Warning: took all of {table.names(columns)} for values of one kind, though they "
                "are not numbered (--ignore-column)."
            )
        return columns
    return sorted(numbered, key=lambda at: _natural_order(" ".join(table.headings[at].words)))


def _checked(table: Table, columns: Sequence[int], rule: Rule) -> Floats:
    values = table.numbers(columns)
    table.refuse(~rule[0](values), columns, rule[1])
    return values


def _scales(
    table: Table, columns: list[int], demand: int | None, cqi: bool, remarks: list[str]
) -> Floats:
    """The factors that bring each column of rates, and lastly the demands, to one unit."""
    units = ["kbit/s" if cqi else table.unit(column) for column in columns]
    units.append("" if demand is None else table.unit(demand))
    known = [unit for unit in units if unit in BITS_A_SECOND]
    if len(set(known)) > 1:
        remarks.append(f"Converted rates and demands to {known[0].replace('m', 'M')}.")
    return np.array(
        [BITS_A_SECOND[unit] / BITS_A_SECOND[known[0]] if unit in known else 1.0 for unit in units]
    )


def _indices(table: Table, column: int | None, by_value: bool) -> Ints:
    """Each row's index among the column's distinct ids, in order of value or of appearance."""
    if column is None:
        return np.zeros(len(table.rows), np.int64)
    ids = table.ids(column)
    distinct = list(dict.fromkeys(ids))
    if by_value and all(re.search(r"[0-9]", name) for name in distinct):
        distinct.sort(key=_natural_order)
    numbers = {name: index for index, name in enumerate(distinct)}
    return np.array([numbers[name] for name in ids])


def _natural_order(name: str) -> list[str]:
    return [part.zfill(18) if is_digits(part) else part for part in re.split(r"([0-9]+)", name)]


def _placed(table: Table, keys: list[Ints], values: Floats, remarks: list[str]) -> Floats:
    """[user][mode][unit], from each row's user, mode and (in a long table) unit."""
    shape = [int(key.max()) + 1 for key in keys]
    limits.require_at_most(np.prod(shape, dtype=float) * values.shape[1], limits.CELLS, "rates")
    slots = np.ravel_multi_index(tuple(keys), shape)
    _, first, slot_of = np.unique(slots, return_index=True, return_inverse=True)
    for row in np.flatnonzero(first[slot_of] != np.arange(len(slots)))[:1]:
        earlier = table.lines[first[slot_of[row]]]
        cause = f"repeats the user of row {earlier}, in no other unit or mode"
        several_units = keys[-1].any()
        cause += "; a cell is one frame, so keep one" if several_units else " (--unit-column)"
        raise InputError(f"row {table.lines[row]}: {cause}")
    rates = np.zeros((np.prod(shape), values.shape[1]))
    rates[slots] = values
    if missing := rates.size - values.size:
        remarks.append(f"Assumed rate 0 for the {missing:,} of {rates.size:,} that no row gives.")
    return rates.reshape(shape[0], shape[1], -1)


def _of_users(table: Table, column: int, users: Ints, rule: Rule) -> Floats:
    """One value a user, given in one or more of its rows."""
    values = table.numbers([column], may_be_empty=True).ravel()
    given = ~np.isnan(values)
    table.refuse(given & ~rule[0](values), [column], rule[1])
    result = np.full(users.max() + 1, np.nan)
    result[users[given]] = values[given]
    table.refuse(np.isnan(result[users]), [column], "is empty; expected a number")
    table.refuse(given & (result[users] != values), [column], "differs in the user's later rows")
    return result
