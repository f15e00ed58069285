"""Several pictures in one figure."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from wsbench.drawing.figures import Painter


def one_above_another(painters: Sequence[Painter]) -> Painter:
    def paint(figure: Figure) -> None:
        def resize(width: float, height: float) -> None:
            figure.set_size_inches(width, height * len(painters))

        panels: Any = figure.subfigures(len(painters), 1, squeeze=False)
        for painter, panel in zip(painters, panels.flat, strict=True):
            panel.set_size_inches = resize  # a painter sizes what it takes for the whole figure
            painter(panel)
        # Bars of the same kind get one scale, so that their lengths can be compared.
        for alike in zip(*(panel.axes for panel in panels.flat), strict=False):
            if len({axes.get_title() for axes in alike}) == 1 and alike[0].get_title():
                ends = [end for axes in alike for end in axes.get_xlim()]
                for axes in alike:
                    axes.set_xbound(min(ends), max(ends))

    return paint
