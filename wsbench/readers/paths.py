"""The data files that a user names, and the names that they give to instances and users."""

import re
from collections.abc import Sequence
from pathlib import Path

from wsbench.core.errors import InputError, printable
from wsbench.readers.formats.wording import listed, natural_order

_NOTES = re.compile(r"\.|(?:readme|licen[cs]e|copying)\b", re.IGNORECASE)


def files_among(paths: Sequence[Path], remarks: list[str]) -> list[Path]:
    """The paths, with each folder replaced by its files in natural order: 2 comes before 10."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        try:
            entries = sorted(path.iterdir(), key=lambda entry: natural_order(entry.name))
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
        wanted = {entry: entry.is_file() and not _NOTES.match(entry.name) for entry in entries}
        if not any(wanted.values()):
            raise InputError(f"{path}: the folder holds no data files")
        files += filter(wanted.get, entries)
        if others := [entry.name for entry in entries if not wanted[entry]]:
            remarks.append(f"Left out folders, notes and hidden files in {path}: {listed(others)}.")
    return files


def stem_of(path: Path) -> str:
    return printable(Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem)
