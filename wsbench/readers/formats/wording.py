"""Phrases for what a reader or an importer tells the user, and the order of names."""

import re
from collections.abc import Sequence

from wsbench.core.table import counted

__all__ = ["counted", "listed", "natural_order"]


def listed(names: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(str(name)[:60] for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def natural_order(name: str) -> list[str]:
    """A key that sorts `rb2` before `rb10`."""
    return [part.zfill(18) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]


def alike_ids(ids: Sequence[object]) -> list[str]:
    """The remark on ids that differ only in letter case, if there are any."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(str, ids)):
        spellings.setdefault(name.casefold(), []).append(name)
    alike = [" and ".join(names) for names in spellings.values() if len(names) > 1]
    warning = f"Warning: took ids that differ only in letter case as different: {listed(alike)}."
    return [warning] if alike else []
