"""Rates of users on units: a wide table, a long one, or an array."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.errors import InputError, located
from wsbench.readers.arrays import Arrays, chosen_array, read_arrays, real_array, refuse_entries
from wsbench.readers.headings import BITS_A_SECOND, Heading, Role
from wsbench.readers.numbers import is_digits, is_number
from wsbench.readers.table import Table
from wsbench.readers.tables import Dialect, read_table

_USER = Role("user", "user users userid ue ueid id rnti imsi name terminal", "user")
_UNIT = Role("unit", "unit unitid rb prb rbg ru resourceblock block subcarrier subchannel subband")
_RATE = Role("rate", "rate rates cqi throughput bitrate datarate value")
_MODE = Role("mode", "mode mimomode layer")
_DEMAND = Role("demand", "demand demands", "demand")
_PROFIT = Role("profit", "profit profits", "profit")

Rule = tuple[Callable[[Floats], Flags], str]  # which values are sound, and what the others are

_AMOUNT: Rule = (lambda it: (it >= 0) & (it <= limits.MAGNITUDE), "is not a number of at least 0")
_POSITIVE: Rule = (lambda it: (it > 0) & (it <= limits.MAGNITUDE), "is not a number above 0")
_CQI: Rule = (lambda it: np.isin(it, np.arange(16)), "is not a CQI, a whole number from 0 to 15")


@dataclass(frozen=True)
class RateLayout:
    """The user's word on where the values are. None leaves it to detection."""

    cqi: bool = False
    user: str | None = None
    unit: str | None = None
    rate: str | None = None
    mode: str | None = None
    demand: str | None = None
    profit: str | None = None
    ignored: Sequence[str] = ()
    variable: str | None = None
    transpose: bool = False


@dataclass(frozen=True, eq=False)
class Rates:
    values: Floats  # [user][mode][unit]
    labels: tuple[str, ...] | None = None
    demands: Floats | None = None
    profits: Floats | None = None


def read_rates(data: bytes, dialect: Dialect, layout: RateLayout, remarks: list[str]) -> Rates:
    if (arrays := read_arrays(data)) is not None:
        return _from_arrays(arrays, layout, remarks)
    if layout.transpose:
        raise InputError("--transpose is for arrays; a table has a row a user")
    table = read_table(data, dialect, _is_header, remarks)
    if table.header is None and dialect.header is None:
        if not table.rows[0][0] and _counts(table.rows[0][1:]):  # as pandas writes a frame
            table = table.with_header()
        elif table.width > 2 and _counts(table.rows[0]):
            raise InputError(
                f"row {table.lines[0]}: may hold rates or number the units; "
                "give --no-header or --header"
            )
    remarks.append(table.summary())
    return _from_table(table, layout, remarks)


def _is_header(headings: Sequence[Heading]) -> bool:
    names = {name for role in (_USER, _DEMAND, _PROFIT) for name in role.names.split()}
    return any(it.name in names or it.name in ("userunit", "userrb", "uerb") for it in headings)


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == [str(at + first) for at in range(len(cells))] for first in (0, 1))


def _from_table(table: Table, layout: RateLayout, remarks: list[str]) -> Rates:
    unit, rate = table.find(_UNIT, layout.unit), None
    mode, demand = table.find(_MODE, layout.mode), table.find(_DEMAND, layout.demand)
    profit, user = table.find(_PROFIT, layout.profit), _user_column(table, layout.user, unit)
    if unit is not None or layout.rate:
        rate = table.find(_RATE, layout.rate)
        if user is None or unit is None or rate is None:
            raise InputError(
                "a table with a row a user and unit needs --user-column, --unit-column and "
                f"--rate-column, from {table.names(range(table.width))}"
            )
    roles = {"user": user, "unit": unit, "mode": mode, "demand": demand, "profit": profit}
    taken = [f"{table.title(at)} as {role}" for role, at in roles.items() if at is not None]
    columns = _unit_columns(table, set(roles.values()), layout) if rate is None else [rate]
    remarks.append(f"Took {', '.join([*taken, f'the values from {table.names(columns)}'])}.")
    remarks += table.unused([*roles.values(), *columns])
    if not layout.cqi and any("cqi" in table.headings[at].name for at in columns if table.header):
        remarks.append("Warning: took the CQI values as rates; --cqi maps them to rates.")
    values = _checked(table, columns, _CQI if layout.cqi else _AMOUNT)
    scales = _scales(table, columns, demand, layout.cqi, remarks)
    labels = None if user is None else tuple(dict.fromkeys(table.ids(user)))
    users = np.arange(len(values)) if user is None else _indices(table, user, by_value=False)
    limits.require_at_most(users.max() + 1, limits.PAIRED_ITEMS, "users")
    keys = [users, *(_indices(table, column, by_value=True) for column in (mode, unit))]
    return Rates(
        _placed(table, keys, values * scales[:-1], remarks),
        labels,
        None if demand is None else _of_users(table, demand, users, _POSITIVE) * scales[-1],
        None if profit is None else _of_users(table, profit, users, _AMOUNT),
    )


def _user_column(table: Table, chosen: str | None, unit: int | None) -> int | None:
    if chosen is not None:
        return table.find(_USER, chosen)
    found = _USER.candidates(table.headings)
    for column in found:
        if not re.search(r"[0-9]", table.headings[column].name):
            return column
    if found:
        raise InputError("has a column a user; expected a row a user and a column a unit")
    first = table.texts(0)
    if unit != 0 and (not any(map(is_number, first)) or (table.header and not table.header[0])):
        return 0
    if table.header is None and len(first) > 2 and table.width > 1 and _counts(first):
        raise InputError(
            "has no header, and column 1 may hold rates or number the users; "
            "give --user-column none or --user-column 1"
        )
    return None


def _unit_columns(table: Table, taken: set[int | None], layout: RateLayout) -> list[int]:
    with located("--ignore-column"):
        taken |= {table.named(name) for name in layout.ignored}
    columns = [at for at in range(table.width) if at not in taken]
    if not columns:
        raise InputError("has no column of rates")
    # Beside rb0, rb1, rb2, a column such as `distance` or `notes` is no unit.
    numbered = [at for at in columns if table.header and re.search(r"[0-9]", table.header[at])]
    return numbered if 2 * len(numbered) > len(columns) else columns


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
    if by_value:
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
        raise InputError(f"row {table.lines[row]}: gives the same user's rate as row {earlier}")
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


def _from_arrays(arrays: Arrays, layout: RateLayout, remarks: list[str]) -> Rates:
    name = chosen_array(arrays, layout.variable, "rates rate cqi")
    values = _checked_array(arrays, name, (2, 3), _CQI if layout.cqi else _AMOUNT)
    values = values.T if layout.transpose else values
    axes = "[user][unit]" if values.ndim == 2 else "[user][mode][unit]"
    remarks.append(f"Took '{name}' as {axes}, of shape {values.shape} (--transpose reverses it).")
    limits.require_at_most(len(values), limits.PAIRED_ITEMS, "users")

    def of_users(role: Role, rule: Rule) -> Floats | None:
        for key in arrays:
            if key.lower() in role.names.split():
                found = _checked_array(arrays, key, (0, 1, 2), rule).ravel()
                if len(found) not in (1, len(values)):
                    raise InputError(f"{key}: has {len(found)} entries for {len(values)} users")
                remarks.append(f"Took '{key}' as each user's {role.noun}.")
                return found * np.ones(len(values))
        return None

    rates = values.reshape(len(values), -1, values.shape[-1])
    return Rates(rates, None, of_users(_DEMAND, _POSITIVE), of_users(_PROFIT, _AMOUNT))


def _checked_array(arrays: Arrays, name: str, dimensions: tuple[int, ...], rule: Rule) -> Floats:
    values = real_array(arrays, name, dimensions)
    refuse_entries(values, name, ~rule[0](values), rule[1])
    return values
