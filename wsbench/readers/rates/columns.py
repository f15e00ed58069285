"""Which column of a table of rates is which. Almost any table looks like one, so we check."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core.errors import InputError, located
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.headings import Heading, Role
from wsbench.readers.formats.tables.table import NO_COLUMN, TextTable
from wsbench.readers.formats.wording import natural_order
from wsbench.readers.rates.options import RateOptions

_SPECTRUM = "resourceblock resourceunit block channel subchannel subcarrier subband group"
_USER = Role("user", "user users userid ue ueid id rnti imsi name terminal", "user")
_UNIT = Role("unit", f"unit unitid unitindex rb rbid rbindex prb rbg ru sb {_SPECTRUM}")
_RATE = Role("rate", "rate rates cqi throughput bitrate datarate value", "cqi")
_MODE = Role("mode", "mode mimomode layer")
_TIMES = "time timestamp timestep timeslot tti slot frame subframe sframe sfn step t date datetime"
_SIGNALS = "sinr snr rsrp rsrq rssi mcs bler pmi ri"
_OTHERS = (
    "start end delay jitter distance speed lat lon latitude longitude id cell cellid lcid rnti "
    "imsi pci txbytes rxbytes bytes packets count size power weight backlog demand profit"
)
_NUMBERED_USER = re.compile(r"(?:cqi|rate)?(?:user|ue|rnti|imsi|terminal|sta)[0-9]+(?:cqi|rate)?")
_USER_AND_UNIT = re.compile(r"(?:user|ue)[0-9]+[a-z]+[0-9]+")
_NUMBERED_UNIT = re.compile(r"(?:cqi|rate|rb|prb|rbg|sb|subband|group|unit|block)+[0-9]+")
_CLOCK = re.compile(r"[0-9]:[0-9]|[0-9]{4}[-./][0-9]")
_TURNED = "has one column per user; if its rows are the units, give --transpose"


@dataclass(frozen=True)
class Roles:
    values: list[int]
    values_are_users: bool  # else they are units, or there is one value per row
    times: list[int]  # the columns that together tell the time
    rows_are_steps: bool  # if there are no such columns
    others: dict[str, int]  # user, unit, mode, and the nouns of USER_FIELDS


def is_header(headings: Sequence[Heading]) -> bool:
    names = [it.name for it in headings]
    telling = {*_USER.names.split(), "userunit", "userrb", "uerb"}
    telling |= {"demand", "demands", "profit", "profits"}
    known = {*f"{_TIMES} {_SIGNALS} {_OTHERS} {_UNIT.names} {_RATE.names}".split()}
    familiar = sum(
        name in known or bool(_NUMBERED_USER.fullmatch(name) or _NUMBERED_UNIT.fullmatch(name))
        for name in names
    )
    return not telling.isdisjoint(names) or familiar >= max(2, len(names) / 2)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == [str(at + first) for at in range(len(cells))] for first in (0, 1))


def find_roles(table: TextTable, options: RateOptions) -> Roles:
    if not (options.unit or options.time or options.transpose) and _may_be_long(table):
        raise InputError(
            "has no header, and may have one row per user and unit; give --user-column 1 "
            "--unit-column 2 --rate-column 3, or --unit-column none"
        )
    roles = (_UNIT,) if options.transpose else (_UNIT, _MODE, *options.user_roles)
    found = {role.noun: table.find(role, getattr(options, role.noun)) for role in roles}
    others = {noun: column for noun, column in found.items() if column is not None}
    times = _time_columns(table, options, others.values())
    numbered_users = sum(bool(_NUMBERED_USER.fullmatch(it.name)) for it in table.headings)
    by_user = options.transpose or (options.user is None and numbered_users > 1)
    if by_user and not (options.transpose or times or options.rows_are_steps):
        raise InputError(f"{_TURNED}; if they are time steps, give --rows steps")
    skipped = [0] if by_user and _has_row_names(table) else []
    if (
        not by_user
        and (user := _user_column(table, options, [*others.values(), *times])) is not None
    ):
        others = {"user": user, **others}
    values = _value_columns(
        table, options, [*others.values(), *times, *skipped], by_user, "unit" in others
    )
    rows_are_steps = options.rows_are_steps and not others.keys() & {"user", "unit"}
    if not by_user and "user" not in others and (times or rows_are_steps):
        _vouch_for_one_user(table, values, options)
    elif "unit" in others and "user" not in others and not by_user:
        raise InputError(_needs_long_columns(table))
    return Roles(values, by_user, times, rows_are_steps, others)


def _needs_long_columns(table: TextTable) -> str:
    return (
        "a table with one row per user and unit needs --user-column, --unit-column and "
        f"--rate-column, from {table.names(range(table.width))}"
    )


def _may_be_long(table: TextTable) -> bool:
    """Whether the first two columns pair each of some users with each of some units."""
    if table.header or table.width != 3:
        return False
    users, units = (len(set(table.texts(column))) for column in (0, 1))
    pairs = len({(row[0], row[1]) for row in table.rows})
    return min(users, units) > 1 and users * units == pairs == len(table.rows)


def _has_row_names(table: TextTable) -> bool:
    return not any(map(is_number, table.texts(0))) or bool(table.header and not table.header[0])


def _time_columns(table: TextTable, options: RateOptions, taken: Collection[int]) -> list[int]:
    if options.time is not None:
        with located("--time-column"):
            return [] if options.time.lower() == NO_COLUMN else [table.named(options.time)]
    with located("--ignore-column"):
        taken = {*taken, *map(table.named, options.ignored)}
    names = _TIMES.split()
    found = [
        at
        for at, it in enumerate(table.headings)
        if at not in taken and (it.name in names or (it.name.isalpha() and "time" in it.words))
    ]
    if found or not options.rows_are_steps or options.user or 0 in taken or table.width == 1:
        return found
    first = table.texts(0)
    if table.header:
        return [] if table.header[0] or not counts_up(first) else [0]  # pandas's index
    if not all(map(is_number, first)):
        return [0] if _CLOCK.search(first[0]) else []
    values = table.numbers([0]).ravel()
    rising = bool((np.diff(values) > 0).all()) and len(values) > 1
    if rising and options.cqi and values[-1] > 15:
        return [0]
    if rising and (len(values) > 5 or (len(values) > 2 and counts_up(first))):
        raise InputError(
            "has no header, and column 1 may hold values or the time; add a header, or give "
            "--time-column none or --time-column 1"
        )
    return []


def _user_column(table: TextTable, options: RateOptions, taken: Collection[int]) -> int | None:
    if options.user is not None:
        return table.find(_USER, options.user)
    if any(_USER_AND_UNIT.fullmatch(it.name) for it in table.headings):
        raise InputError(
            "has one column per user and unit; write one file per user, or the columns time, "
            "user, unit and rate"
        )
    found = _USER.candidates(table.headings)
    for column in found:
        if not re.search(r"[0-9]", table.headings[column].name):
            return column
    if found:
        raise InputError(_TURNED)
    if 0 not in taken and _has_row_names(table):
        return 0
    first = table.texts(0)
    bare = table.header is None and not options.rows_are_steps and 0 not in taken
    if bare and len(first) > 2 and table.width > 1 and _mostly_counts_up(first):
        raise InputError(
            "has no header, and column 1 may hold rates or number the users; give --user-column "
            "none or --user-column 1. If it is the time, give --time-column 1"
        )
    return None


def _mostly_counts_up(cells: list[str]) -> bool:
    """Also ids with a few gaps, or from another start, if there are enough to rule out chance."""
    if len(cells) < 8 or not all(map(is_digits, cells)):
        return counts_up(cells)
    return bool((np.diff(list(map(int, cells))) == 1).mean() > 0.9)


def _value_columns(
    table: TextTable, options: RateOptions, taken: Collection[int], by_user: bool, has_units: bool
) -> list[int]:
    if not by_user and (has_units or options.rate):
        if (rate := table.find(_RATE, options.rate)) is None:
            raise InputError(_needs_long_columns(table))
        return [rate]
    with located("--ignore-column"):
        taken = {*taken, *map(table.named, options.ignored)}
    columns = [at for at in range(table.width) if at not in taken]
    if not columns:
        raise InputError("has no column of rates")
    if not table.header:
        return columns
    # Beside rb0, rb1, rb2, a column such as `distance` or `notes` is no unit.
    stems = {
        at: re.sub(r"[0-9]+", " ", " ".join(table.headings[at].words)).split() for at in columns
    }
    numbered = [at for at in columns if re.search(r"[0-9]", table.header[at])]
    units = [at for at in numbered if not _names_any(stems[at], _SIGNALS)]
    reports = [at for at in columns if any("cqi" in word for word in stems[at])]
    if options.cqi and reports:
        units = sorted(set(reports) & set(numbered))
    if len(units) > 1 and (len(units) == len(numbered) or _is_one_kind(table, units)):
        return sorted(units, key=lambda at: natural_order(" ".join(table.headings[at].words)))
    if options.cqi and len(reports) == 1:
        return reports
    foreign = [at for at in columns if _names_any(stems[at], f"{_SIGNALS} {_OTHERS}")]
    if foreign and not by_user:
        raise InputError(
            f"has no rates per unit: the columns {table.names(foreign)} hold something else. If "
            "one column is each user's rate, name it with --rate-column; if the other columns "
            "are units, leave these out with --ignore-column"
        )
    return columns


def _names_any(words: list[str], names: str) -> bool:
    return not {*words, "".join(words)}.isdisjoint(names.split())


def _is_one_kind(table: TextTable, columns: list[int]) -> bool:
    return len({re.sub(r"[0-9]+", "", table.headings[at].name) for at in columns}) == 1


def _vouch_for_one_user(table: TextTable, values: list[int], options: RateOptions) -> None:
    """A trace with no column of users is one user's, unless its columns may be named users."""
    named = table.header and not all(re.search(r"[0-9]", table.header[at]) for at in values)
    if named and len(values) > 1 and options.user is None:
        raise InputError(
            f"the columns {table.names(values)} may be users, or one user's units; "
            "give --transpose or --user-column none"
        )
