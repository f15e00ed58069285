"""Making and saving figures, in one style."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from wsbench.core.errors import InputError
from wsbench.core.files import write_atomically

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, YELLOW = "#CC79A7", "#56B4E9", "#000000", "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, YELLOW)
GREY = "#BBBBBB"

COLUMN_WIDTH, PAGE_WIDTH = 3.5, 7.1  # inches, in a two-column paper

FORMATS = ("png", "svg", "pdf")

Painter = Callable[[Figure], None]


def picture_format(path: Path) -> str:
    form = path.suffix.lower().lstrip(".")
    if form not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    return form


def rendered(paint: Painter, *forms: str, dpi: int = 130) -> list[bytes]:
    """Paint one figure and give it in each format. The same input gives the same bytes."""
    style = {
        "text.parse_math": False,  # a $ in a user's name stays a $
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "svg.hashsalt": "wsbench",
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    }
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # a context alone would only overlay the user's matplotlibrc
        mpl.rcParams.update(style)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "Attempting to set identical")  # one point on a log axis
        figure = Figure(figsize=(6.4, 4), layout="constrained")
        paint(figure)
        outputs = [io.BytesIO() for _ in forms]
        for form, output in zip(forms, outputs, strict=True):
            figure.savefig(output, format=form, dpi=dpi, metadata=undated.get(form))
            figure.set_layout_engine(None)  # the layout is slow, and serves every format
    return [output.getvalue() for output in outputs]


def save_picture(paint: Painter, path: Path) -> None:
    write_atomically(path, *rendered(paint, picture_format(path)))
