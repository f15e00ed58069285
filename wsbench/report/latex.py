"""Tables as LaTeX that fits a two-column paper, with no package but booktabs.

We cannot ask TeX for the width of a cell, so it is estimated, on the safe side, for the type in
which IEEEtran sets tables: Times at 8 pt.
"""

import dataclasses
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wsbench.core.errors import printable
from wsbench.core.mathematics import has_formula, split_formulas
from wsbench.core.table import Table
from wsbench.report.fitting import Ruler, selection
from wsbench.report.printed import PrintedTable, printed, without_empty_columns

COLUMN_WIDTH, PAGE_WIDTH = 251.0, 514.0  # points; IEEEtran has 252 and 516
_TYPE_SIZE = 8.0
_MOST_LINES = 62  # of a table with its caption and notes; a page holds 74
_PADDINGS = (6, 4, 3)  # \tabcolsep, in points; the first is LaTeX's own
_NAME_WIDTH = 80.0
_FLOATS_IN_A_ROW = 24  # LaTeX stops when about 50 wait for a place

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_COMMANDS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # special after a row's end or a !
    **{chr(0x3B1 + at): f"$\\{name}$" for at, name in enumerate(_GREEK.split())},
    "ρ": r"$\rho$", "σ": r"$\sigma$", "τ": r"$\tau$", "ω": r"$\omega$", "µ": r"$\mu$",  # noqa: RUF001
    "Γ": r"$\Gamma$", "Δ": r"$\Delta$", "Σ": r"$\Sigma$", "∞": r"$\infty$", "²": "$^2$",
    "×": r"$\times$", "±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", "−": "$-$", "≈": r"$\approx$",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--", "—": "---",
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "₂": "$_2$", "₀": "$_0$", "₁": "$_1$", "√": r"$\surd$", "π": r"$\pi$", "·": r"$\cdot$",
    "†": r"$^\dagger$", "…": r"\ldots{}", '"': "''",
}  # fmt: skip

# The widest that each character is in Times, regular or bold, in parts of the type size.
_WIDTHS = {
    character: width
    for width, characters in {
        0.25: ".,",
        0.28: "il/",
        0.34: "fjt()[]-:;!'`|",
        0.39: " ",  # IEEEtran widens it
        0.45: "cerz",
        0.50: "0123456789agovxysI$#*?J–_",
        0.58: "bdhknpquS=+{}\\†²",
        0.73: "wABCDEFLNPRTUVXYZ",
        0.84: "mGHKOQ&±×≥≤−≈<>",
    }.items()
    for character in characters
}


def escaped(text: str) -> str:
    """Users' text stays text, but for a formula that they have marked as one."""
    return "".join(
        f"${one}$" if is_formula else _text(one) for one, is_formula in split_formulas(text)
    )


def _text(text: str) -> str:
    text = unicodedata.normalize("NFC", printable(text))
    return "".join(map(_command, re.sub(r"-(?=-)", "-\0", text))).replace("\0", "{}")


def _command(character: str) -> str:
    """Plain pdfLaTeX stops at a character that its fonts lack, so give that one's code instead."""
    if character in _COMMANDS:
        return _COMMANDS[character]
    base, *marks = list(unicodedata.normalize("NFD", character))
    accented = ord(character) < 0x17F and base.isascii() and marks and marks != ["\u0328"]
    if character.isascii() or accented or character in "ßæÆøØłŁœŒ":
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"


@cache
def text_width(text: str) -> float:
    """In points, and never less than TeX finds."""
    if has_formula(text):
        text = re.sub(r"\\[A-Za-z]+", "m", re.sub(r"\\[()]|[{}^_]", "", text))
    return _TYPE_SIZE * sum(
        _WIDTHS.get(one) or (5.7 if "U+" in _command(one) else 1.0) for one in printable(text)
    )


def _ruler(padding: float) -> Ruler:
    return Ruler(text_width, 2 * padding, _NAME_WIDTH)


class Float(NamedTuple):
    """One table environment."""

    table: PrintedTable
    widths: Sequence[float]
    padding: int
    wide: bool  # across both columns


def floats(table: Table) -> list[Float]:
    """The table in one column if it fits there, else across the page, else in several parts."""
    table, zeros = without_empty_columns(table)
    if zeros:
        note = f"Left out, because every entry is 0: {', '.join(zeros)}."
        table = dataclasses.replace(table, notes=[*table.notes, note])
    tightest = _ruler(_PADDINGS[-1])
    return [
        piece
        for heading, block in tightest.blocks(printed(table), PAGE_WIDTH, label_room=PAGE_WIDTH / 2)
        for part in tightest.split(_headed(block, heading), PAGE_WIDTH)
        for piece in _by_page(_placed(part))
    ]


def _headed(table: PrintedTable, heading: str) -> PrintedTable:
    return dataclasses.replace(table, title=f"{table.title} ({heading})") if heading else table


def _placed(table: PrintedTable) -> Float:
    for wide, width in ((False, COLUMN_WIDTH), (True, PAGE_WIDTH)):
        for padding in _PADDINGS:
            placed = Float(table, _ruler(padding).widths(table, width), padding, wide)
            # Sentences squeezed into a column are hard to read.
            airy = wide or all(height <= 2 for height in _heights(placed, table.rows))
            if airy and _ruler(padding).fits(table, width):
                return placed
    return placed


def _heights(placed: Float, rows: Iterable[Sequence[str]]) -> list[int]:
    lines = _ruler(placed.padding).lines
    return [max(map(len, map(lines, row, placed.widths))) for row in rows]


def _by_page(placed: Float) -> Iterator[Float]:
    table, width = placed.table, PAGE_WIDTH if placed.wide else COLUMN_WIDTH
    texts = table.title, " ".join(table.notes)
    around = sum(math.ceil(1.4 * text_width(text) / width) for text in texts)
    room = max(_MOST_LINES - around - _heights(placed, [table.columns])[0], 10)
    rows, used = list[int](), 0
    for number, height in enumerate(_heights(placed, table.rows)):
        if rows and used + height > room:
            yield placed._replace(table=selection(table, rows))
            rows, used = [], 0
        rows.append(number)
        used += height
    yield placed._replace(table=selection(table, rows))


def slug(text: str) -> str:
    """Text as a label, or as the name of a file."""
    return re.sub(r"[^A-Za-z0-9_]+", "-", text.replace("µ", "u")).strip("-").lower()[:80] or "table"


def labelled(tables: Iterable[Table]) -> Iterator[Table]:
    """The tables, each with a label that no other has."""
    seen = Counter[str]()
    for table in tables:
        label = slug(table.label or table.title)
        while seen[label]:
            seen[label] += 1
            label = f"{label[:70]}-{seen[label]}"
        seen[label] += 1
        yield dataclasses.replace(table, label=label)


def tables(given: Iterable[Table], prefix: str = "") -> str:
    environments = (
        "\n".join(_environment(placed, number, prefix))
        for table in labelled(given)
        for number, placed in enumerate(floats(table))
    )
    return document_part("booktabs", environments)


def figure(name: str, caption: str, note: str, wide: bool) -> str:
    kind, size = ("figure*", "") if wide else ("figure", r"[width=\columnwidth]")
    lines = [rf"\begin{{{kind}}}[!tp]", r"\centering", rf"\includegraphics{size}{{{name}.pdf}}"]
    lines += [rf"\caption{{{prose(caption)}}}", rf"\label{{fig:{name}}}"]
    return "\n".join([*lines, *_note([note] if note else []), rf"\end{{{kind}}}", ""])


def document_part(package: str, environments: Iterable[str]) -> str:
    lines = [rf"% Needs \usepackage{{{package}}}"]
    for count, environment in enumerate(environments):
        lines += [r"\clearpage"] * (count > 0 and count % _FLOATS_IN_A_ROW == 0) + [environment]
    return "\n".join(lines)


def _environment(placed: Float, part: int, prefix: str) -> list[str]:
    table, name = placed.table, "table*" if placed.wide else "table"
    title = table.title.rstrip(".") + " (continued)" * bool(part)
    label = prefix + table.label + f":{part + 1}" * bool(part)
    sides = "".join("l" if at < table.labels else "r" for at in range(len(table.columns)))
    return [
        rf"\begin{{{name}}}[!tp]",
        rf"\caption{{{prose(title)}}}",
        rf"\label{{tab:{label}}}",
        r"\centering",
        *[rf"\setlength{{\tabcolsep}}{{{placed.padding}pt}}"] * (placed.padding != _PADDINGS[0]),
        rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}",
        r"\toprule",
        _row(placed, table.columns, None),
        r"\midrule",
        *(_row(placed, row, number) for number, row in enumerate(table.rows)),
        r"\bottomrule",
        r"\end{tabular}",
        *_note(table.notes),
        rf"\end{{{name}}}",
        "",
    ]


def _note(notes: Sequence[str]) -> list[str]:
    """Explanations go below a table, since a caption is set in capitals."""
    if not notes:
        return []
    return [rf"\par\smallskip{{\raggedright\footnotesize {prose(' '.join(notes))}\par}}"]


def prose(text: str) -> str:
    """Sentences, in which a long name, such as a path, may be broken."""
    if has_formula(text):
        return "".join(
            f"${one}$" if is_formula else prose(one) for one, is_formula in split_formulas(text)
        )
    return " ".join(
        escaped(word) if text_width(word) <= _NAME_WIDTH else _breakable(word, _NAME_WIDTH)
        for word in text.split(" ")
    )


def _breakable(text: str, width: float) -> str:
    if has_formula(text):
        return escaped(text)
    pieces = map(escaped, _ruler(0).pieces(text, width))
    return r"\allowbreak{}".join(pieces).replace(r" \allowbreak{}", " ")


def _row(placed: Float, cells: Sequence[str], row: int | None) -> str:
    """`row` is None for the headings."""
    texts = []
    for at, (cell, width) in enumerate(zip(cells, placed.widths, strict=True)):
        wrapped = text_width(cell) > width
        text = _breakable(cell, width) if wrapped else escaped(cell)
        if (row, at) in placed.table.bold:
            text = rf"\textbf{{{text}}}"
        if wrapped:
            side = "right" if at < placed.table.labels else "left"
            box = rf"\parbox[{'b' if row is None else 't'}]{{{math.ceil(width * 10) / 10}pt}}"
            text = rf"{box}{{\ragged{side}\strut {text}\strut}}"
        texts.append(text)
    return " & ".join(texts) + r" \\"
