"""Writing imported instances: one file, or a folder in which a bad part stops no other."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from wsbench.core.errors import InputError, located, printable
from wsbench.core.files import refuse_overwrite
from wsbench.core.importer import Importer
from wsbench.core.instance import Instance
from wsbench.core.progress import progress_bar, say
from wsbench.core.schema import Record
from wsbench.families.files import save_instance
from wsbench.readers.contents import Contents
from wsbench.readers.formats.wording import alike_ids, counted, listed
from wsbench.readers.paths import files_among, stem_of

Reader = Callable[[Path], Contents[Any]]

_NUMBER = re.compile(r"[-+]?[0-9][0-9,.e+-]*")
_MOST_ALIKE = 4  # remarks that differ only in their numbers


@dataclass(frozen=True)
class Builder:
    kind: str
    importer: Importer
    settings: Record

    def instance(
        self, found: Contents[Any], index: int, path: Path, remarks: list[str]
    ) -> Instance:
        data = found.parts[index](remarks)
        built = self.importer.build(data, self.settings, remarks)
        remarks += alike_ids(getattr(data, "labels", None) or built.labels or ())
        part = {found.noun: index} if len(found.parts) > 1 else {}
        parameters = {**found.parameters, **msgspec.to_builtins(self.settings)}
        origin = {"file": printable(path.name), **part, "importer": self.kind}
        return dataclasses.replace(built, origin=origin | {"parameters": parameters})


class ImportJob:
    """The files that one import reads, and where it writes. Its methods give how many failed."""

    def __init__(
        self, paths: Sequence[Path], output: str, builder: Builder, also_read: Path | None
    ) -> None:
        remarks: list[str] = []
        self.files = files_among(paths, remarks)
        for remark in remarks:
            say(remark)
        self.is_set = len(paths) > 1 or paths[0].is_dir()
        self._inputs = [*self.files, also_read] if also_read else self.files
        self._output, self._builder = Path(output), builder
        self._wants_folder = output.endswith("/") or self._output.is_dir()

    def run(self, read: Reader) -> int:
        if self.is_set:
            self._require_folder("several files give several instances")
            return self._write_folder(self.files, read)
        with located(self.files[0]):
            found = read(self.files[0])
        return self.write(self.files[0], found)

    def write(self, path: Path, found: Contents[Any]) -> int:
        """Write what has been read from `path`."""
        if (count := len(found.parts)) > 1:
            advice = ", or choose one with --step N" if found.noun == "step" else ""
            cause = f"the data gives {count:,} instances, one per {found.noun}"
            self._require_folder(cause, advice)
        if count > 1 or self._wants_folder:
            return self._write_folder([path], lambda _: found)
        refuse_overwrite(self._output, *self._inputs)
        remarks = list(found.remarks)
        with located(path):
            instance = self._builder.instance(found, 0, path, remarks)
        for remark in dict.fromkeys(remarks):
            say(remark)
        name = printable(self._output.stem) if self._output.suffix else stem_of(path)
        save_instance(dataclasses.replace(instance, name=name), self._output)
        say(f"Wrote {self._output}.")
        return 0

    def _require_folder(self, cause: str, advice: str = "") -> None:
        is_file = self._output.suffix.lower() == ".json" or self._output.exists()
        if is_file and not self._wants_folder:
            raise InputError(f"{self._output}: {cause}; give a folder in -o{advice}")

    def _write_folder(self, paths: list[Path], read: Reader) -> int:
        folder = _Folder(self._output, self._inputs, self._builder)
        with progress_bar("Importing", len(paths)) as advance:
            for path in paths:
                folder.add(path, read)
                advance(1)
        for remark in folder.remarks():
            say(remark)
        ending = f" Left out {folder.failed:,} with an error (see above)." if folder.failed else ""
        say(f"Wrote {counted(folder.written, 'instance')} to {self._output}.{ending}")
        return folder.failed


class _Folder:
    """Writes instances into a folder, and keeps what must be said about them."""

    def __init__(self, folder: Path, inputs: Sequence[Path], builder: Builder) -> None:
        self.written = self.failed = 0
        self._folder, self._builder = folder, builder
        self._inputs = {path.resolve() for path in inputs}
        self._stems: set[str] = set()
        self._names: set[str] = set()
        self._remarks: dict[str, list[str]] = defaultdict(list)  # with the instances they concern
        self._faults: dict[str, list[str]] = defaultdict(list)

    def add(self, path: Path, read: Reader) -> None:
        """Import one file. An error is reported, and stops nothing else."""
        try:
            found = read(path)
        except InputError as error:
            self._fail(str(path), path.name, error)
            return
        stem, count = self._new_stem(path), len(found.parts)
        for index in range(count):
            name = stem if count == 1 else f"{stem}-{index:0{len(str(count - 1))}}"
            remarks = list(found.remarks)
            try:
                self._save(self._builder.instance(found, index, path, remarks), name)
            except InputError as error:
                place = path if count == 1 else f"{path}, {found.noun} {index} (from 0)"
                self._fail(str(place), name, error)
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
            say(f"Named the instances of {path} {stem}, as {stem_of(path)} is taken.")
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

    def _fail(self, place: str, name: str, error: InputError) -> None:
        """A fault that differs from an earlier one only in its numbers is not told again."""
        self.failed += 1
        alike = self._faults[_NUMBER.sub("", str(error))]
        if not alike:
            say(f"Error: {printable(place)}: {error}")
        alike.append(name)

    def remarks(self) -> list[str]:
        """Each remark once, after the names of its instances unless it holds for all."""
        kinds: dict[str, list[str]] = defaultdict(list)
        for remark in self._remarks:
            kinds[_NUMBER.sub("", remark)].append(remark)
        lines = [
            f"The error in {first} is also in {len(others):,} more: {listed(others, 4)}."
            for first, *others in self._faults.values()
            if others
        ]
        for alike in kinds.values():
            for remark in alike[:_MOST_ALIKE]:
                names = self._remarks[remark]
                lines.append(
                    remark if len(names) == self.written else f"{listed(names, 4)}: {remark}"
                )
            if others := [name for remark in alike[_MOST_ALIKE:] for name in self._remarks[remark]]:
                lines.append(f"{listed(others, 4)}: the same, with other numbers.")
        return lines
