"""Many files, or many instances in one file, imported into a folder."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from wsbench.core.errors import InputError, located, printable
from wsbench.core.instance import Instance
from wsbench.families.files import save_instance
from wsbench.readers.formats.wording import listed, natural_order
from wsbench.readers.importers.imported import Imported

_NOTES = re.compile(r"\.|(?:readme|licen[cs]e|copying)\b", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9][0-9,.e+-]*")
_MOST_ALIKE = 4  # remarks that differ only in their numbers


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


class Batch:
    """Writes instances into a folder, and keeps what must be said about them."""

    def __init__(self, folder: Path, inputs: Sequence[Path], report: Callable[[str], None]) -> None:
        self.written = self.failed = 0
        self._folder, self._report = folder, report
        self._inputs = {path.resolve() for path in inputs}
        self._stems: set[str] = set()
        self._names: set[str] = set()
        self._remarks: dict[str, list[str]] = defaultdict(list)  # with the instances they concern

    def add(self, path: Path, importer: Callable[[Path], Imported]) -> None:
        """Import one file. An error is reported, and stops nothing else."""
        try:
            with located(path):
                found = importer(path)
        except InputError as error:
            self._fail(error)
            return
        stem, count = self._new_stem(path), len(found.builders)
        for index in range(count):
            name = stem if count == 1 else f"{stem}-{index:0{len(str(count - 1))}}"
            remarks = list(found.remarks)
            try:
                with located(path if count == 1 else f"{path}, {found.part} {index} (from 0)"):
                    instance = found.instance(index, path, remarks)
                    self._save(instance, name)
            except InputError as error:
                self._fail(error)
                continue
            for remark in dict.fromkeys(remarks):
                self._remarks[remark].append(name)

    def _new_stem(self, path: Path) -> str:
        stem, repeat = stem_of(path), 1
        while stem.casefold() in self._stems:
            repeat += 1
            stem = f"{stem_of(path)}_{repeat}"
        self._stems.add(stem.casefold())
        if repeat > 1:
            self._report(f"Named the instances of {path} {stem}, as {stem_of(path)} is taken.")
        return stem

    def _save(self, instance: Instance, name: str) -> None:
        target = self._folder / f"{name}.json"
        if target.resolve() in self._inputs:
            raise InputError(f"{target} is an input too, and would be lost")
        if name.casefold() in self._names:
            raise InputError(f"{target} was just written from another file; rename one of the two")
        save_instance(dataclasses.replace(instance, name=name), target)
        self._names.add(name.casefold())
        self.written += 1

    def _fail(self, error: InputError) -> None:
        self.failed += 1
        self._report(f"Error: {error}")

    def remarks(self) -> list[str]:
        """Each remark once, after the names of its instances unless it holds for all."""
        kinds: dict[str, list[str]] = defaultdict(list)
        for remark in self._remarks:
            kinds[_NUMBER.sub("", remark)].append(remark)
        lines = []
        for alike in kinds.values():
            for remark in alike[:_MOST_ALIKE]:
                names = self._remarks[remark]
                lines.append(
                    remark if len(names) == self.written else f"{listed(names, 4)}: {remark}"
                )
            if others := [name for remark in alike[_MOST_ALIKE:] for name in self._remarks[remark]]:
                lines.append(f"{listed(others, 4)}: the same, with other numbers.")
        return lines
