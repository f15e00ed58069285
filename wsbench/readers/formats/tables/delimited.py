"""Delimited text as rows of cells."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import plain_signs, split_unit

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_COMMENT = re.compile(r"[ \t]*(?:#(?!N/A|[A-Z/0]{3,5}[!?])|%|//)[#%/]*")  # but not Excel's errors
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_BLANKS = re.compile(r"[ \t]+")
_FRACTION = re.compile(r"[+-]?[0-9]+,[0-9]+")
_WORD = re.compile(r"[^\t;,| \n]+")
_UNIT = re.compile(r"(?<=[0-9]) (?:dbm|db|mw)\b", re.IGNORECASE)
UNSAVED = "\0"  # begins a workbook's cell whose formula has no value; no text holds this character
_INVISIBLE = {0xA0: " ", 0x200B: None, 0xFEFF: None}
_SAMPLE_LINES, _SAMPLE_WIDTH, _SAMPLE_SIZE = 60, 4000, 24_000


@dataclass
class Grid:
    """The rows that are not empty, trimmed, with their numbers in the file."""

    source: str  # how it was read, for the user
    delimiter: str = ""
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    comments: dict[int, list[str]] = field(default_factory=dict)  # one may be the header


def split_text(text: str, delimiter: str | None = None) -> Grid:
    if declared := _DECLARED.match(text):
        delimiter = delimiter or declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    limits.require_at_most(text.count("\n"), limits.CELLS, "lines")
    # When every line begins like a comment, the mark is part of the ids: #1, #2, ...
    plain = (line for line in io.StringIO(text) if line.strip() and not _COMMENT.match(line))
    sample = list(itertools.islice(plain, _SAMPLE_LINES))
    has_comments = len(sample) > 1 or any(re.search(r"[0-9]", line) for line in sample)
    if not has_comments:
        sample = text.strip().split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    delimiter = delimiter or _detected(sample)
    if delimiter in '"\n':
        raise InputError("line 1: a quotation mark cannot separate cells")
    if delimiter == " ":
        text = _BLANKS.sub(" ", text)
    limits.require_at_most(text.count(delimiter), limits.CELLS, "cells")
    name = next((name for name, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))
    grid = Grid(f"{name}-separated", delimiter)
    _fill(grid, text, has_comments)
    return grid


def _fill(grid: Grid, text: str, has_comments: bool) -> None:
    start, spaced = 0, grid.delimiter == " "  # the line on which the open row began

    def lines() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(io.StringIO(text), 1):
            if not start and has_comments and (mark := _COMMENT.match(line)):
                words = line[mark.end() :].strip(" \n").replace('"', "").split(grid.delimiter)
                grid.comments[number] = _cells(words, spaced)
            else:
                start = start or number
                yield line.strip() if spaced else line
        if start:
            raise InputError(f"row {start}: a quotation mark is never closed")

    try:
        for words in csv.reader(lines(), delimiter=grid.delimiter, skipinitialspace=not spaced):
            if any(row := _cells(words, spaced)):
                grid.rows.append(row)
                grid.lines.append(start)
            start = 0
    except csv.Error as error:
        raise InputError(f"row {start}: {error}; is a quotation mark never closed?") from None


def tidy(cell: str) -> str:
    """One spelling for cells that look the same."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    return cell.strip()


def _cells(words: list[str], spaced: bool) -> list[str]:
    if not spaced:
        return list(map(tidy, words))
    cells: list[str] = []
    for word in map(tidy, words):
        if cells and not word[-1:].isdigit() and _is_unit_of(cells[-1], word):
            cells[-1] += f" {word}"
        elif word == "#" and cells:  # a comment at the end of the line
            break
        else:
            cells.append(word)
    return cells


def _is_unit_of(cell: str, word: str) -> bool:
    """As in `x (m)` and `-70 dBm`."""
    if word.startswith(("(", "[")):
        return len(cell) < 100 and cell[:1].isalpha()
    return word.lower() in ("dbm", "db", "mw") and bool(split_unit(cell + word)[1])


def _detected(lines: list[str]) -> str:
    """The delimiter under which CleverCSV finds the most regular rows and sensible cells."""
    from clevercsv.consistency import ConsistencyDetector
    from clevercsv.dialect import SimpleDialect

    # The later lines are the surest to be data and no title.
    lines = lines[min(len(lines) // 3, 10) :] if len(lines) > 5 else lines
    lines = [plain_signs(line[:_SAMPLE_WIDTH].rstrip("\n")) for line in lines]
    lines = lines[: _SAMPLE_SIZE // max(1, *map(len, lines), 1)]
    # Only the shape of a cell matters, and CleverCSV is slow on long ones.
    sample = re.sub(r'"[^"\n]*"|[^\t;,| \n0-9.+-]+', "a", _UNIT.sub("", "\n".join(lines)))
    sample = _WORD.sub(lambda word: "a" if "a" in word[0] else word[0][:24], sample)
    sample = re.sub(r" ?([\t;,|]) ?", r"\1", re.sub(r" +", " ", sample))
    lines = [line.strip(" ") for line in sample.split("\n")]
    scores = {}
    commas = [word for line in lines for word in line.split() if "," in word]
    only_decimal = all(" " in line for line in lines) and all(map(_FRACTION.fullmatch, commas))
    for mark in DELIMITERS.values():
        spaced = mark == " "
        view = [_BLANKS.sub(" ", line).strip() for line in lines] if spaced else lines
        if 2 * sum(mark in line for line in view) >= len(view) and not (
            mark == "," and only_decimal
        ):
            dialect = SimpleDialect(mark, "", "")
            detector = ConsistencyDetector(skip=False)
            score = detector.compute_consistency_scores("\n".join(view), [dialect])[dialect].Q
            # Spaces also stand inside names and titles, so they must win clearly.
            scores[mark] = (score or 0.0) * (0.7 if spaced else 1.0)
    return max(scores, key=scores.__getitem__, default=",")
