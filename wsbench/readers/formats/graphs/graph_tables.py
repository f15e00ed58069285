"""Graphs that are written as a table: an edge list or a matrix, perhaps below a line of counts."""

import dataclasses
import io
import re

from wsbench.core.errors import InputError
from wsbench.readers.formats.graphs.counts import commented_counts, first_line_counts
from wsbench.readers.formats.graphs.edge_list import is_edge_header, is_header, read_edge_list
from wsbench.readers.formats.graphs.edges import Edges
from wsbench.readers.formats.graphs.matrix_text import read_counted_matrix, read_matrix
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.reading import Dialect, text_table
from wsbench.readers.formats.tables.table import TextTable

_WORD = re.compile(r'[^\s,;|"]+')


def graph_in_text(
    text: str, form: str | None, dialect: Dialect, had_attributes: bool, remarks: list[str]
) -> Edges:
    """`form` is "edges" or "matrix" if the user has said so."""
    above, below = ({}, text) if dialect.header is False else _split_counts(text)
    dialect_below = (
        dataclasses.replace(dialect, header=False) if above or had_attributes else dialect
    )
    table = text_table(below, dialect_below, is_header, remarks)
    if had_attributes and table.width != 2:
        raise InputError(
            f"row {table.lines[0]}: has {table.width} words before the edge's attributes; if the "
            "names of vertices hold spaces, write the file with a tab as its delimiter"
        )
    counts = commented_counts(text)
    if above:
        numbers = list(map(int, above.pop(min(above))))
        if form != "edges" and (
            matrix := read_counted_matrix(table, numbers, above, form == "matrix", remarks)
        ):
            return matrix
        if above:
            raise InputError(f"line {min(above)}: has a single number; expected an edge (--format)")
        counts = first_line_counts(numbers)
    if counts:
        return read_edge_list(table, counts, dialect.header is not None, form == "edges", remarks)
    return graph_in_table(table, form, dialect, remarks)


def graph_in_table(
    table: TextTable, form: str | None, dialect: Dialect, remarks: list[str]
) -> Edges:
    is_list = form == "edges" or (form is None and is_edge_header(table.headings))
    if not is_list and (matrix := read_matrix(table, form == "matrix", remarks)):
        return matrix
    return read_edge_list(table, None, dialect.header is not None, form == "edges", remarks)


def _split_counts(text: str) -> tuple[dict[int, list[str]], str]:
    """A first line of counts and the lines of single numbers below it; and the text without them.

    A line of counts is told from a first edge by having another length than the line below.
    """
    above: dict[int, list[str]] = {}
    start = end = 0
    titles: set[int] = set()
    for number, line in enumerate(io.StringIO(text), 1):
        words = (
            [] if line.lstrip().startswith(("#", "%", "//")) else _WORD.findall(line.split(" #")[0])
        )
        if not above and words and not any(map(is_number, words)) and number < 10:
            titles.add(len(words))  # the table reader names them
            words = []
        if words and not above:
            if len(words) > 3 or not all(map(is_digits, words)) or line.lstrip(" ")[0] in ",;|":
                break
            above[number], start = words, end
        elif len(words) == 1 and is_number(words[0]):
            above[number] = words
        elif words:
            first = above[min(above)]
            if len(words) in (len(first), *titles) or (len(first) == 3 and first[0] != first[1]):
                break
            return above, text[:start] + "\n" * text.count("\n", start, end) + text[end:]
        end += len(line)
    return {}, text
