"""What every importer gives back."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from wsbench.core.errors import printable
from wsbench.core.instance import Instance

InstanceT = TypeVar("InstanceT", bound=Instance)


@dataclass(frozen=True)
class Imported(Generic[InstanceT]):
    instance: InstanceT
    remarks: list[str]  # what was understood, assumed and left out


def imported(
    instance: InstanceT, path: Path, origin: Mapping[str, object], remarks: list[str]
) -> Imported[InstanceT]:
    """The instance named after its file, with a record of how it was made."""
    origin = {"file": printable(path.name), **origin}
    named = dataclasses.replace(instance, name=printable(path.stem), origin=origin)
    return Imported(named, remarks)
