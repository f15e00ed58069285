"""Any table fits a paper and a terminal, and loses nothing on the way."""

import random
import re
import string
from pathlib import Path

import click
import matplotlib as mpl
import pytest

from tests.report.invented import latex_complaints, needs_latex
from wsbench.core.measure import Estimate, Measure
from wsbench.core.table import Cell, Table
from wsbench.report import latex, render

NAMES = ["greedy", "weighted-degree", "lp-rounding[relaxation=pairwise]", "WWWWMMMM" * 9]
NAMES += ["/home/me/runs/2024_final/model_v2.py:schedule", "a_b&c% $x^$ <é漢> --!` Δ≥κ \\"]
SENTENCE = "Fig. 5: every algorithm reaches 91% of the optimum, with clique constraints"


def random_table(seed):
    rng = random.Random(seed)
    labels, figures = rng.choice([1, 1, 2, 4, 8]), rng.choice([0, 1, 3, 4, 7, 16])
    texts = [*NAMES, SENTENCE] if seed % 2 else ["20", "0.5", "h-hop", "greedy"]
    rows = [
        [rng.choice(texts) for _ in range(labels)]
        + [f"{row}.{at:03} ± 0.{rng.randrange(10**3)}" for at in range(figures)]
        for row in range(1, rng.choice([2, 6, 90 if seed % 5 == 0 else 9]))
    ]
    columns = [rng.choice([*NAMES, "mean delay per packet (ms)"]) for _ in rows[0]]
    return Table("Random", columns, rows, [f"About {NAMES[3]} and {NAMES[4]}."], labels)


def figures_of(table):
    return sorted(cell for row in table.rows for cell in row[table.labels :])


@pytest.mark.parametrize("font", ["ptmr8a", "ptmb8a"])
def test_no_character_is_wider_than_its_estimate(font):
    """Against Adobe's metrics of Times, regular and bold, which come with Matplotlib."""
    metrics = Path(mpl.get_data_path(), "fonts", "afm", f"{font}.afm").read_text()
    widths = dict(re.findall(r"^C (\d+) ; WX (\d+)", metrics, re.MULTILINE))
    for character in string.ascii_letters + string.digits + " .,:;!?()[]/=+-%&#*@'":
        assert latex.text_width(character) >= 8e-3 * int(widths[str(ord(character))]), character


@pytest.mark.parametrize("seed", range(40))
def test_every_float_is_within_its_width_and_no_figure_is_lost(seed):
    table = random_table(seed)
    floats = latex.floats(table)
    for part, widths, padding, wide in floats:
        room = latex.PAGE_WIDTH if wide else latex.COLUMN_WIDTH
        assert sum(widths) + 2 * padding * (len(widths) - 1) <= room + 1e-6
        assert len(part.rows) < 62
        for row in part.rows:
            pairs = list(zip(row, widths, strict=True))[part.labels :]
            assert all(latex.text_width(cell) <= width for cell, width in pairs)
    assert sorted(cell for one in floats for cell in figures_of(one.table)) == figures_of(table)


def test_a_table_takes_the_page_only_if_it_must():
    def kinds(count):
        table = Table("T", ["solver", *"x" * count], [["greedy", *["0.950 ± 0.010"] * count]])
        return re.findall(r"\\begin\{(table\*?)\}", latex.tables([table]))

    assert (kinds(3), kinds(5), kinds(11)) == (["table"], ["table*"], ["table*", "table"])


@needs_latex
def test_tex_finds_nothing_overfull(tmp_path):
    text = latex.tables(map(random_table, range(25)))
    assert not re.search(r"resizebox|scalebox|scriptsize|tiny", text)
    assert latex_complaints(text, tmp_path) == []


def test_latex_leaves_out_columns_that_say_nothing():
    zero, none, seven = (Cell(Measure("x", "x"), one) for one in (Estimate(0, 0), None, 7))
    rows = [["a", zero, "–", zero], ["b", zero, none, seven]]
    text = latex.tables([Table("T", ["name", "zeros", "dashes", "kept"], rows, ["Of 5 runs."])])
    assert r"name & kept \\" in text
    assert "every entry is 0: zeros." in text
    assert r"\caption{T}" in text


@pytest.mark.parametrize("width", [10, 30, 45, 60, 80])
def test_a_narrow_terminal_keeps_names_and_whole_numbers(width):
    figures = ["0.912–0.953", "0.8125", "1,234.5 ms", "12/20", "0.00218", "0.7777"]
    headings = ["mean ratio", "worst ratio", "median time", "optimal", "guarantee", "other"]
    table = Table("T", ["links", "solver", *headings], [["20", "weighted-degree", *figures]], (), 2)
    lines = click.unstyle(render.terminal([table], width)).splitlines()
    for figure in figures:
        assert any(figure in line and "weighted-degree" in line for line in lines), figure
    assert max(map(len, lines)) <= max(width, len("weighted-degree  0.912–0.953"))


def test_html_keeps_text_as_text_and_marks_the_best():
    measure = Measure("x", "x", better="more", decimals=0)
    rows = [["<script>", Cell(measure, value, contest=0, mark=" & 2")] for value in (1, 0)]
    table = Table("<i>", ["<a>", "x"], rows, ["<u>"])
    fragment = render.html([table])
    assert not re.search("<(i|a|u|script)>", fragment)
    assert "<strong>1 &amp; 2</strong>" in fragment
