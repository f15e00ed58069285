"""The look of each line. Any two differ in marker and dashes, so that they can be read in grey."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from wsbench.core.table import Chart
from wsbench.drawing.figures import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION

_COLOURS = (VERMILION, BLUE, GREEN, BLACK, ORANGE, PURPLE, SKY)
# Markers are hollow and of several sizes, so that one does not hide another at the same point.
_MARKERS = (
    ("o", 4.5), ("s", 6.0), ("^", 5.0), ("x", 5.0), ("D", 5.5), ("v", 6.0),
    ("+", 7.0), ("p", 7.0), ("<", 5.5), ("*", 7.0), (">", 6.5), ("h", 5.0), ("1", 7.0),
)  # fmt: skip
_DASHES = (
    (), (4, 2), (1, 1.5), (6, 1.5, 1, 1.5), (2, 2.5), (8, 3),
    (4, 1.5, 1, 1.5, 1, 1.5), (1, 3.5), (3, 1, 3, 4), (1, 1, 1, 4), (8, 1.5, 3, 1.5), (4, 5),
)  # fmt: skip


def style_numbers(figures: Iterable[Sequence[Chart]]) -> dict[str, int]:
    """One style for each name in all these figures, which no other line in its figures has.

    The highlighted line gets the first, which is solid.
    """
    neighbours: dict[str, set[str]] = {}
    highlighted = set()
    for charts in figures:
        lines = [series for chart in charts for series in chart.series]
        highlighted |= {series.name for series in lines if series.highlighted}
        for series in lines:
            neighbours.setdefault(series.name, set()).update(other.name for other in lines)
    numbers: dict[str, int] = {}
    for name in sorted(neighbours, key=lambda name: name not in highlighted):
        taken = {numbers.get(other) for other in neighbours[name]}
        numbers[name] = next(number for number in count() if number not in taken)
    return numbers


def line_style(number: int, highlighted: bool) -> dict[str, Any]:
    """Matplotlib's properties of a line."""
    colour, dashes = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    marker, size = _MARKERS[number % len(_MARKERS)]
    return {
        "color": colour,
        "linestyle": (0, dashes) if dashes else "-",
        "linewidth": 2.0 if highlighted else 1.0,
        "marker": marker,
        "markersize": size,
        "markerfacecolor": colour if highlighted else "none",
        "markeredgewidth": 0.8,
        "zorder": 2.5 if dashes else 2.2,  # a solid line shows through the gaps of those above it
    }
