"""A heading that states its unit is obeyed, or else refused."""

import re

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.tables.headings import BITS_PER_SECOND
from wsbench.readers.formats.tables.table import TextTable

_SIZE = re.compile(r"(|[kmg]i?|kilo|mega|giga)(bits?|bytes?|octets?|b)", re.IGNORECASE)
_BYTE_RATE = re.compile(r"(?<![A-Za-z])([kKMG]?)(?:B|(?i:bytes?))(?:/s|ps)\b")
_COUNTS = {"packets", "pkts", "pdus", "sdus"}


def as_rates(
    table: TextTable, columns: list[int], values: Floats, cqi: bool, remarks: list[str]
) -> Floats:
    """With each column of SINR turned into rates."""
    for at, column in enumerate(columns if table.header else ()):
        unit, title = table.unit(column), table.title(column)
        is_sinr = re.search(r"si?nr|snir|cinr", table.headings[column].name) is not None
        if unit in ("db", "dbm") and (cqi or unit == "dbm" or not is_sinr):
            wanted = "CQI reports" if cqi else "rates, or an SINR in dB"
            raise InputError(f"{title} is in decibels; expected {wanted} (--rate-column)")
        if is_sinr and not cqi and unit in ("db", "linear"):
            sinr = 10 ** (values[:, at].clip(max=900) / 10) if unit == "db" else values[:, at]
            values[:, at] = np.where(sinr < 0, sinr, np.log2(1 + np.abs(sinr)))
            remarks.append("Converted each SINR to bit/s/Hz by Shannon's formula, log2(1 + SINR).")
        elif is_sinr and not cqi:
            remarks.append(
                f"Warning: took {title} as rates. To convert an SINR, end its heading with (dB) or "
                "(linear)."
            )
    return values


def rate_scales(
    table: TextTable, columns: list[int], demand: int | None, cqi: bool, remarks: list[str]
) -> Floats:
    """The factors that bring each column of rates, and lastly the demands, to one unit."""
    units = [("kbit/s", 1e3) if cqi else _rate_unit(table, column) for column in columns]
    units.append(None if demand is None else _rate_unit(table, demand))
    known = [unit for unit in units if unit]
    if len(set(known)) > 1:
        remarks.append(f"Converted rates and demands to {known[0][0]}.")
    return np.array([unit[1] / known[0][1] if unit else 1.0 for unit in units])


def _rate_unit(table: TextTable, column: int) -> tuple[str, float] | None:
    """Its name, and its size in bit/s."""
    if table.header and (found := _BYTE_RATE.search(table.header[column])):
        return f"{found[1]}B/s", 8 * BITS_PER_SECOND[f"{found[1].lower()}bit/s"]
    unit = table.unit(column)
    return (unit.replace("m", "M"), BITS_PER_SECOND[unit]) if unit in BITS_PER_SECOND else None


def backlog_bits(table: TextTable, column: int, remarks: list[str]) -> float:
    """How many bits the column's unit is."""
    if not table.header:
        return 1.0
    found, title = table.headings[column], table.title(column)
    words = re.findall(r"[A-Za-z]+", found.text)[-1:]
    sizes = [size for word in (*words, *found.words[::-1]) if (size := _SIZE.fullmatch(word))]
    if not sizes and not found.unit and _COUNTS.isdisjoint(found.words):
        return 1.0
    if not sizes or sizes[0][2] == "b" or "/" in found.unit:
        raise InputError(
            f"{title}: a backlog must be in bits or bytes; end the heading with one of (bit), "
            "(kbit), (bytes), (kB), (KiB) and (MB)"
        )
    prefix, name = sizes[0][1].lower(), sizes[0][2].lower()
    step = 1024 if prefix[1:] == "i" else 1000
    bits = (1 if name.startswith("bit") else 8) * step ** (" kmg".index(prefix[:1] or " "))
    if bits != 1:
        remarks.append(f"Converted the backlogs in {title} to bits, at {bits:,} bits each.")
    return float(bits)
