"""What all instances share: a name, an origin, read-only arrays and a file form."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from wsbench.core.arrays import plain_lists, plain_number, real_parts
from wsbench.core.notebook import html_fields

if TYPE_CHECKING:
    from wsbench.core.family import Family

FORMAT = "wsbench-instance/1"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """One scheduling problem. Each family's subclass adds its fields as read-only arrays."""

    family: ClassVar[str]
    _own_family: ClassVar["Family[Any] | None"] = None  # set if that is a user's problem

    name: str = "instance"
    origin: Mapping[str, Any] | None = None
    labels: tuple[str, ...] | None = None  # the user's own ids for nodes, users or vertices
    estimate: "Instance | None" = None  # this instance as solvers see it, with imperfect knowledge
    state: Mapping[str, Any] | None = None  # in a simulation: `frame`, `waits` and `averages`

    def __post_init__(self) -> None:
        # One memory layout, so that each kernel is compiled once.
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                array = np.ascontiguousarray(value).view()
                array.setflags(write=False)
                object.__setattr__(self, name, array)

    def __repr__(self) -> str:
        return f"<{self.family} instance {self.name!r}>"

    def _repr_html_(self) -> str:
        return html_fields(f"{self.family} instance {self.name}", self._fields())

    def __getstate__(self) -> dict[str, Any]:
        return {name: one for name, one in vars(self).items() if name in self.__dataclass_fields__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    def _fields(self) -> dict[str, Any]:
        """The family's fields under their names in the file; None is left out."""
        raise NotImplementedError

    def _filled_fields(self) -> dict[str, Any]:
        """The same with the defaults spelled out, for compiled code."""
        return self._fields()

    def to_dict(self) -> dict[str, Any]:
        """The instance as its JSON file holds it."""
        head = {"format": FORMAT, "family": self.family, "name": self.name, "origin": self.origin}
        fields = {name: _plain(value) for name, value in self._fields().items()}
        document = {**head, "labels": self.labels and list(self.labels), **fields}
        for name, group in _groups(self).items():
            document[name] = {field: _plain(value) for field, value in group.items()}
        return {name: value for name, value in document.items() if value is not None}

    def label(self, index: int) -> str:
        """The user's id for a node, user or vertex; its index if it has none."""
        return self.labels[index] if self.labels else str(index)

    def named(self, index: int) -> str:
        """For messages: the index, with the user's id if there is one."""
        return f"{index} ({self.labels[index]})" if self.labels else str(index)


def estimated_fields(instance: Instance) -> dict[str, Any]:
    """Those fields of the estimate that differ from the true ones."""
    if instance.estimate is None:
        return {}
    true, seen = instance._fields(), instance.estimate._fields()
    return {name: one for name, one in seen.items() if not np.array_equal(one, true.get(name, ()))}


def as_estimated(instance: Instance) -> Instance:
    """With the estimated fields in place of the true ones, of which it keeps nothing."""
    if instance.estimate is None:
        return instance
    return replace(
        instance.estimate,
        name=instance.name,
        origin=instance.origin,
        labels=instance.labels,
        state=instance.state,
        estimate=None,
    )


def _groups(instance: Instance) -> dict[str, Mapping[str, Any]]:
    groups = {"estimate": estimated_fields(instance), "state": instance.state}
    return {name: group for name, group in groups.items() if group}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return plain_lists(value)
    return plain_number(value) if isinstance(value, float) else value


def fresh(instance: Instance) -> Any:
    """A copy that has derived nothing yet, so that no timed run gains from an earlier one."""
    copy = object.__new__(type(instance))
    copy.__dict__.update(instance.__getstate__())
    return copy


def fingerprint(instance: Instance) -> str:
    """A digest of the problem itself; name, origin and labels play no part."""
    digest = hashlib.sha256(instance.family.encode())
    fields = instance._fields()
    for prefix, group in _groups(instance).items():
        fields |= {f"{prefix}_{name}": value for name, value in group.items()}
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            digest.update(f"{name}{value.shape}".encode())
            # The sum turns -0.0 into 0.0.
            digest.update(np.add(real_parts(value), 0.0, dtype="<f8").tobytes())
        elif value is not None:
            digest.update(f"{name}{_plain(value)!r}".encode())
    data, problem = digest.hexdigest()[:32], instance._own_family
    return f"{data}-{problem.digest}" if problem else data


def data_part(fingerprint: str) -> str:
    """What stays the same when the file of a user's problem is edited."""
    return fingerprint.partition("-")[0]
