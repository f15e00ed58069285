"""The named contents of an array file."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.readers.formats.wording import listed, natural_order

Array = Any  # a NumPy array, or a SciPy sparse array in COO form
_LEAST_BYTES = 512  # what even an empty array costs


@dataclass(frozen=True)
class Unread:
    kind: str  # what it is, for the user


@dataclass(eq=False)
class Variables:
    # A list stands for a cell array, or for one field of a struct array.
    arrays: dict[str, Array | list[Array]] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)  # name: kind

    def add(self, name: str, value: Any) -> None:
        """Add an array, an `Unread`, or a tree of them: a dict is a struct and a list a cell."""
        for suffix, leaf in _leaves(value).items():
            if isinstance(leaf, Unread):
                self.unread[name + suffix] = leaf.kind
            else:
                self.arrays[name + suffix] = leaf

    def with_series_joined(self) -> "Variables":
        """With arrays such as `A1`, `A2`, ... joined into one list named `A#`."""
        series: dict[str, list[str]] = {}
        for name in sorted(self.arrays, key=natural_order):
            series.setdefault(re.sub(r"[0-9]+", "#", name), []).append(name)
        joined = Variables(unread=dict(self.unread))
        for pattern, names in series.items():
            if len(names) == 1:
                joined.add(names[0], self.arrays[names[0]])
            else:
                joined.add(pattern, [self.arrays[name] for name in names])
        return joined

    def unused(self, used: Collection[str | None]) -> list[str]:
        """The remark on the other variables, if there are any."""
        others = [name for name in self.arrays if name not in used]
        others += [f"{name} ({kind})" for name, kind in self.unread.items()]
        return [f"Left out the other variables: {listed(others, 40)}."] if others else []


def _leaves(value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return {
            f".{name}{suffix}": leaf
            for name, member in value.items()
            for suffix, leaf in _leaves(member).items()
        } or {"": Unread("an empty struct")}
    if not isinstance(value, list):
        return {"": value}
    members = [_leaves(member) for member in value]
    if not members or any(member.keys() != members[0].keys() for member in members):
        return {"": Unread("a cell array of mixed contents" if members else "an empty cell array")}
    return {suffix: _joined([member[suffix] for member in members]) for suffix in members[0]}


def _joined(members: list[Any]) -> Any:
    arrays = [it for member in members for it in (member if isinstance(member, list) else [member])]
    if any(isinstance(it, Unread) for it in arrays):
        return Unread("a cell array of objects")
    if all(it.dtype.kind == "U" and it.size <= 1 for it in arrays):
        return np.array([it.item() if it.size else "" for it in arrays])
    return arrays


class UnpackedSize:
    """Counts what a file unpacks to, before the memory is taken."""

    def __init__(self) -> None:
        self.bytes = 0

    def add(self, entries: int, bytes_each: int) -> None:
        limits.require_at_most(entries, limits.CELLS, "entries")
        self.bytes += max(entries * bytes_each, _LEAST_BYTES)
        limits.require_at_most(self.bytes, limits.FILE_BYTES, "unpacked bytes")


def checked_sparse(matrix: Any) -> Array:
    """A compressed matrix in COO form. SciPy would follow a damaged file's indices unchecked."""
    if matrix.format in ("csr", "csc", "bsr"):
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("the pointers of a sparse matrix fall")
        matrix.check_format(full_check=True)
    import scipy.sparse

    return scipy.sparse.coo_array(matrix)
