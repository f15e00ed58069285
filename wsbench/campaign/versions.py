"""Which version of a solver made a run. The store and the report both decide by this."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from wsbench.run.host.files_read import UNKNOWN_CONTENT


@dataclass(frozen=True)
class SolverVersion:
    code: str  # the digest of the user's code, or of wsbench's for a built-in solver
    release: str = ""  # of wsbench; empty for a built-in solver
    watched: str = ""  # the digest of the files under --watch, if there are any
    place: str = ""  # the digest of the folders from which it found the files that it read
    files: Mapping[str, str] = field(default_factory=dict)  # the digest of each of those

    @classmethod
    def parse(cls, text: str) -> Self:
        head, _, files = text.partition("\n")
        code, release, watched, place = [*head.split(" "), "", "", ""][:4]
        return cls(code, release, watched, place, json.loads(files or "{}"))

    def __str__(self) -> str:
        """As the store keeps it."""
        head = f"{self.code} {self.release} {self.watched} {self.place}".strip()
        return f"{head}\n{self.files_text}".strip()

    @property
    def files_text(self) -> str:
        return json.dumps(self.files, sort_keys=True) if self.files else ""

    @property
    def is_builtin(self) -> bool:
        return not self.release

    def agrees_with(self, other: "SolverVersion") -> bool:
        """Whether their runs may stand in one mean."""
        if self.is_builtin or other.is_builtin:  # it stays the same solver in a new wsbench
            return self.is_builtin == other.is_builtin
        if (self.code, self.watched) != (other.code, other.watched):
            return False
        contents, other_contents = set(self.files.values()), set(other.files.values())
        if (contents | other_contents) & UNKNOWN_CONTENT:
            return False
        if any(self.files.get(path, digest) != digest for path, digest in other.files.items()):
            return False
        # In one place, it may read other files for other instances. A copy must read equal ones.
        return (bool(self.place) and self.place == other.place) or contents == other_contents
