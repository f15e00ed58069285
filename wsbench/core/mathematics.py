"""Mathematics in a label, written between \\( and \\). All other text stays text."""

import re
from functools import cache

_FORMULA = re.compile(r"\\\(([ -~]+?)\\\)")


def split_formulas(text: str) -> list[tuple[str, bool]]:
    """The pieces of the text, each with whether it is a formula."""
    pieces, end = [], 0
    for found in _FORMULA.finditer(text):
        if _is_formula(found[1]):
            pieces += [(text[end : found.start()], False), (found[1], True)]
            end = found.end()
    return [*pieces, (text[end:], False)]


def has_formula(text: str) -> bool:
    return len(split_formulas(text)) > 1


@cache
def _is_formula(text: str) -> bool:
    """Matplotlib knows only the commands of mathematics, so no other can reach LaTeX."""
    from matplotlib.mathtext import MathTextParser

    if re.search(r"[$%#&]|\^\^|\\\\", text):
        return False
    try:
        MathTextParser("path").parse(f"${text}$")
    except (ValueError, RecursionError):
        return False
    return True
