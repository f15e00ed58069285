"""The times of a trace's rows, in a form in which those of different files can be compared."""

import re

from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.table import TextTable

Time = tuple[float, ...]  # its parts, such as a frame and a slot, from the largest down

_SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "min": 60.0}
_PART = re.compile(r"(?<=:)[0-9]+\.[0-9]+|[0-9]+")
_YEAR_LAST = re.compile(r"[0-9]{1,2}[-./][0-9]{1,2}[-./][0-9]{4}")


def times_of(table: TextTable, columns: list[int]) -> list[Time]:
    parts = [_column_times(table, column) for column in columns]
    return [sum(row, ()) for row in zip(*parts, strict=True)]


def _column_times(table: TextTable, column: int) -> list[Time]:
    texts = table.texts(column)
    if all(map(is_number, set(texts))):
        factor = _SECONDS.get(unit_of(table, column), 1.0)
        return [(round(factor * one, 9),) for one in table.numbers([column]).ravel().tolist()]
    times = [tuple(map(float, _PART.findall(text))) for text in texts]
    if _YEAR_LAST.match(texts[0]):
        return [(*time[2::-1], *time[3:]) for time in times]
    return times


def unit_of(table: TextTable, column: int) -> str:
    """Such as the `ms` of `time (ms)` or `time_ms`; empty if the heading has none."""
    last = table.headings[column].words[-1:] if table.header else ()
    return next((unit for unit in (table.unit(column), *last) if unit in _SECONDS), "")
