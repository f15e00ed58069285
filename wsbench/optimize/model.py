"""An integer program held as arrays: maximise gains·x subject to rows·x ≤ limits, 0 ≤ x ≤ upper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.limits import MODEL_ENTRIES, require_at_most
from wsbench.core.solver import Plan

ABSENT = -1  # in an array of variables: there is none here


class Cut(NamedTuple):
    columns: Ints
    coefficients: Floats
    limit: float


@dataclass(frozen=True)
class Model:
    """The entries are sorted by row, then column.

    A variable that is not integer is a *credit*: it has gain 1, and coefficient 1 in each row
    where it stands, alone among credits. That lets a back end rescale it with the objective.
    """

    gains: Floats
    upper: Floats
    integer: Flags
    rows: Ints
    columns: Ints
    coefficients: Floats
    limits: Floats
    ill_conditioned: bool = False  # its builder knows that rounding errors can hide a better point

    @property
    def starts(self) -> Ints:
        """Where each row's entries begin."""
        return np.searchsorted(self.rows, np.arange(len(self.limits) + 1))

    def with_cut(self, cut: Cut) -> "Model":
        order = np.argsort(cut.columns)
        return replace(
            self,
            rows=np.append(self.rows, np.full(len(order), len(self.limits))),
            columns=np.append(self.columns, cut.columns[order]),
            coefficients=np.append(self.coefficients, cut.coefficients[order]),
            limits=np.append(self.limits, cut.limit),
        )


@dataclass(frozen=True)
class Formulation:
    """A model that admits every feasible schedule, and the way between its points and plans."""

    model: Model
    decode: Callable[[Floats], Plan]  # always feasible: it repairs what tolerances let through
    encode: Callable[[Plan], Floats]
    # Rows that exclude a point which the model admits but the checker would refuse.
    cuts: Callable[[Floats], Sequence[Cut]] = lambda point: ()


class Answer(NamedTuple):
    point: Floats | None
    bound: float  # infinite when the back end has none


def require_room(entries: float) -> None:
    """Refuse a model before building it."""
    require_at_most(entries, MODEL_ENTRIES, "coefficients in the model")


def chosen_in(point: Floats, variables: Ints) -> Flags:
    """Which of an array of binary variables are 1."""
    return np.append(point, 0.0)[variables] > 0.5


def point_of(model: Model, *assignments: tuple[Ints, ArrayLike]) -> Floats:
    point = np.zeros(len(model.gains) + 1)  # the spare entry takes what goes to ABSENT
    for variables, values in assignments:
        point[variables] = values
    return point[:-1]


class ModelBuilder:
    def __init__(self) -> None:
        self._variables: list[tuple[Any, ...]] = [(np.empty(0), np.empty(0), np.empty(0, np.bool_))]
        self._entries: list[tuple[Any, ...]] = [(*np.empty((2, 0), np.int64), np.empty(0))]
        self._limits: list[Floats] = [np.empty(0)]
        self._variable_count = self._row_count = self._entry_count = 0

    def variables(
        self, wanted: Flags, gains: ArrayLike = 0.0, upper: ArrayLike = 1.0, integer: bool = True
    ) -> Ints:
        """A variable wherever `wanted` is set; their numbers, in an array of that shape."""
        count = int(wanted.sum())
        numbers = np.full(wanted.shape, ABSENT)
        numbers[wanted] = self._variable_count + np.arange(count)
        self._variable_count += count
        own = (np.broadcast_to(values, wanted.shape)[wanted] for values in (gains, upper))
        self._variables.append((*own, np.full(count, integer)))
        return numbers

    def add_rows(self, limits: ArrayLike, *terms: tuple[Ints, ArrayLike]) -> None:
        """A row for each line of the terms, which are (variables, coefficients), 1-D or 2-D."""
        parts = []
        for variables, coefficients in terms:
            factors = np.broadcast_to(coefficients, variables.shape)
            places = np.nonzero((variables != ABSENT) & (factors != 0))
            parts.append((places[0], variables[places], factors[places]))
        rows, columns, factors = map(np.concatenate, zip(*parts, strict=True))
        self.add_entries(rows, columns, factors, np.broadcast_to(limits, len(terms[0][0])))

    def add_entries(self, rows: Ints, columns: Ints, coefficients: Any, limits: Any) -> None:
        """Rows given entry by entry, numbered from 0. One with no entry is left out."""
        self._entry_count += len(rows)
        require_room(self._entry_count)
        used = np.bincount(rows, minlength=len(limits)) > 0
        numbers = self._row_count + np.cumsum(used) - 1
        self._entries.append((numbers[rows], columns, np.broadcast_to(coefficients, len(rows))))
        self._limits.append(limits[used])
        self._row_count += int(used.sum())

    def at_most_one(self, groups: Ints, members: Ints, variables: Ints) -> None:
        """One row for each group and each column of `variables`; `members[i]` is in `groups[i]`."""
        copies = variables.shape[1] if variables.ndim == 2 else 1
        require_room(len(members) * copies)
        columns = variables[members].ravel()
        rows = (groups[:, None] * copies + np.arange(copies)).ravel()
        sizes = np.bincount(rows[columns != ABSENT], minlength=rows.max(initial=0) + 1)
        kept = (columns != ABSENT) & (sizes[rows] > 1)
        self.add_entries(rows[kept], columns[kept], 1.0, np.ones(len(sizes)))

    def not_both(self, pairs: Ints, variables: Ints) -> None:
        self.at_most_one(np.arange(pairs.size) // 2, pairs.ravel(), variables)

    def build(self) -> Model:
        gains, upper, integer = map(np.concatenate, zip(*self._variables, strict=True))
        rows, columns, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(rows * len(gains) + columns, kind="stable")
        entries = rows[order], columns[order], coefficients[order]
        return Model(gains, upper, integer, *entries, np.concatenate(self._limits))
