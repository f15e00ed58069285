"""The graph6 format of nauty: one graph per line, with six bits in each character."""

import re

import numpy as np

from wsbench.core.errors import InputError
from wsbench.readers.formats.graphs.edges import Edges, require_size

_MARK = ">>graph6<<"
_CHARACTERS = re.compile(r"[?-~]+")
_FIRST_LINE = re.compile(r"\s*([?-~]{2,}) *$", re.MULTILINE)


def is_graph6(text: str) -> bool:
    """By its mark, or by a first line whose length fits the number of vertices that it states."""
    if not (first := _FIRST_LINE.match(text)):
        return text.lstrip().startswith(_MARK)
    count, bits = _split(first[1])
    return len(bits) == _length(count)


def graph6_lines(text: str) -> dict[int, str]:
    """Each graph, by the number of its line."""
    lines = (line.strip().removeprefix(_MARK) for line in text.split("\n"))
    return {number: line for number, line in enumerate(lines, 1) if line and line[0] != "#"}


def read_graph6(number: int, line: str, remarks: list[str]) -> Edges:
    if not _CHARACTERS.fullmatch(line):
        cause = "is sparse6 or digraph6" if line[0] in ":&;>" else "has a stray character"
        raise InputError(f"line {number}: {cause}; expected graph6")
    count, characters = _split(line)
    require_size(count, 0)
    if len(characters) != _length(count):
        raise InputError(
            f"line {number}: {count:,} vertices need {_length(count):,} characters after their "
            f"count, but {len(characters):,} follow"
        )
    codes = np.frombuffer(characters.encode(), np.uint8) - 63
    require_size(count, int(np.bitwise_count(codes).sum()))
    filled = np.flatnonzero(codes)
    character, bit = np.nonzero(np.unpackbits(codes[filled, None], axis=1)[:, 2:])
    # The bits run down the columns of the matrix's upper triangle.
    slots = 6 * filled[character] + bit
    slots = slots[slots < count * (count - 1) // 2]
    starts = np.cumsum(np.arange(count))
    column = np.searchsorted(starts, slots, side="right")
    return Edges(count, np.column_stack([slots - starts[column - 1], column]), labels=range(count))


def _split(line: str) -> tuple[int, str]:
    """The number of vertices, and the characters that hold the edges."""
    start, end = (2, 8) if line.startswith("~~") else (1, 4) if line[0] == "~" else (0, 1)
    digits = line[start:end].ljust(end - start, "~")  # a count that is cut short fits no line
    return sum(ord(digit) - 63 << 6 * at for at, digit in enumerate(digits[::-1])), line[end:]


def _length(count: int) -> int:
    return -(-count * (count - 1) // 12)
