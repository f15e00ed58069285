"""Numbers as people type them, on a command line or in a solver's options."""

import re

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,400}\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def typed_number(text: str) -> int | float | None:
    """Also `.5`, `1.`, `+10` and a typographic minus, which JSON refuses. None for other text."""
    text = text.strip().replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() and len(text) <= 400 else float(text)
