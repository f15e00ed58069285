"""Column headings: a name in any letter case, perhaps with a unit, and the roles that they fill."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

METRES = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344}
BITS_PER_SECOND = {"bit/s": 1.0, "kbit/s": 1e3, "mbit/s": 1e6, "gbit/s": 1e9}
_SPELLINGS = {
    "m": "metre metres meter meters",
    "km": "kilometre kilometres kilometer kilometers",
    "cm": "centimetres centimeters",
    "mm": "millimetres millimeters",
    "ft": "foot feet",
    "yd": "yards",
    "mi": "mile miles",
    "deg": "° º degree degrees dd °n °e",
    "rad": "radians",
    "db": "",
    "dbm": "",
    "linear": "lin mw",
    **{f"{size}bit/s": f"{size}bps {size}b/s {size}bits/s" for size in ("", "k", "m", "g")},
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_BRACKETED = re.compile(r"[(\[](?:in )?([^()\[\]]*)[)\]]")
_TRAILING = re.compile(r"(.+?)(?: in |[ _/,.-]+)([^ _,.-]+)")


@dataclass(frozen=True)
class Heading:
    text: str
    words: tuple[str, ...]  # of the name, in lower case
    unit: str  # in its usual spelling if it is known; empty if there is none

    @property
    def name(self) -> str:
        return "".join(self.words)


def heading(text: str) -> Heading:
    """Understands `x (m)`, `X [km]`, `x_km`, `x/m` and `posX`."""
    name, unit = text[:200], ""
    if (found := _BRACKETED.search(name)) and not found[1].isdigit():  # rate[3] has no unit
        name, unit = name[: found.start()] or name, found[1].strip().lower()
    elif (found := _TRAILING.fullmatch(name)) and found[2].lower() in _UNITS:
        name, unit = found[1], found[2].lower()
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return Heading(text, tuple(words), _UNITS.get(unit, unit))


def is_unit(text: str) -> bool:
    return text.strip("()[]").lower() in _UNITS


@dataclass(frozen=True)
class Role:
    """What a column may stand for."""

    noun: str  # the option that names the column is --NOUN-column
    names: str  # whole names
    words: str = ""  # failing those, words that a longer name may hold

    @property
    def option(self) -> str:
        return f"--{self.noun}-column"

    def fit(self, headings: Sequence[Heading]) -> int:
        """2 if a heading has one of the names, 1 if one holds one of the words, else 0."""
        found = self.candidates(headings)
        return 1 + (headings[found[0]].name in self.names.split()) if found else 0

    def candidates(self, headings: Sequence[Heading]) -> list[int]:
        names, words = set(self.names.split()), set(self.words.split())
        exact = [at for at, found in enumerate(headings) if found.name in names]
        return exact or [at for at, found in enumerate(headings) if words & set(found.words)]
