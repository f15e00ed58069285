"""Algorithm 4 of Wan et al., with GLOP."""

import time
from collections import deque
from typing import Annotated, Literal, NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.limits import MODEL_ENTRIES
from wsbench.core.schema import Record, about
from wsbench.core.solver import Budget, Outcome
from wsbench.families.relay.instance import RelayInstance
from wsbench.families.relay.model import conflict_cliques
from wsbench.graphs.adjacency import memberships
from wsbench.graphs.violated_cliques import CliqueSeparator
from wsbench.optimize.first_order import estimates
from wsbench.optimize.linear import LinearProgram, Vertex
from wsbench.optimize.model import ABSENT, Model, ModelBuilder

_ONE = 1 - 1e-6
_NOISE = 1e-9  # a smaller dual value or reduced cost is 0
_ENTRIES_PER_SECOND = 100_000  # of a first LP that the simplex method may solve in time
_ROUGH_SOLVES = 20


class LpRoundingOptions(Record, frozen=True):
    relaxation: Annotated[
        Literal["clique", "pairwise"],
        about("has one constraint per clique, or per pair as in the paper"),
    ] = "clique"
    probe: Annotated[bool, about("runs step 4, which finds variables that can be 1 at no loss")] = (
        True
    )


class _Relaxation(NamedTuple):
    """The LP over the undecided pairs, solved."""

    model: Model
    columns: Ints  # [link][block]
    program: LinearProgram
    optimum: Vertex


class _Rounding:
    def __init__(self, instance: RelayInstance, relaxation: str, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.over_cliques = relaxation == "clique"
        if self.over_cliques:
            self.groups, self.members = memberships(conflict_cliques(instance))
            self.rates = instance.capped_rates
        else:
            self.members = instance.conflicts.ravel()
            self.groups, self.rates = np.arange(len(self.members)) // 2, instance.rates
        self.most_entries = min(_ENTRIES_PER_SECOND * max(budget.limit, 1), MODEL_ENTRIES / 2)
        self.plan = np.zeros(self.rates.shape, np.bool_)
        self.undecided = np.ones(self.rates.shape, np.bool_)
        worth = instance.queues[:, None] * self.rates
        self.order = np.argsort(-worth, axis=None, kind="stable")  # step 1

    def listed(self) -> list[tuple[int, int]]:
        """The paper's list L: the undecided pairs, most valuable first."""
        waiting = self.order[self.undecided.ravel()[self.order]]
        return [divmod(pair, self.rates.shape[1]) for pair in waiting.tolist()]

    def round(self, link: int, block: int) -> None:
        self.plan[link, block] = True
        self.undecided[link, block] = False
        self.undecided[self.instance.conflict_matrix[link], block] = False

    def model(self, conflicts: bool = True) -> tuple[Model, Ints]:
        """Amounts are shares of the queue, and the objective is scaled, to suit the tolerances."""
        queues = self.instance.queues
        shares = self.rates / np.where(queues > 0, queues, np.inf)[:, None]
        builder = ModelBuilder()
        columns = builder.variables(self.undecided)
        sent = builder.variables(queues >= 0, gains=(queues / (queues.max() or 1)) ** 2)
        builder.add_rows((shares * self.plan).sum(axis=1), (sent, 1.0), (columns, -shares))
        if conflicts:
            builder.at_most_one(self.groups, self.members, columns)
        return builder.build(), columns

    def relax(self, last: _Relaxation | None) -> _Relaxation | None:
        """Step 2. The last LP is solved again while most of it is still undecided."""
        first = last is None
        if first and len(self.members) * self.rates.shape[1] > self.most_entries:
            return None
        if last and 2 * self.undecided.sum() > (last.columns != ABSENT).sum():
            model, columns, program, _ = last
            decided = (columns != ABSENT) & ~self.undecided
            for column, held in zip(columns[decided].tolist(), self.plan[decided], strict=True):
                program.set_range(column, float(held), float(held))
        else:
            model, columns = self.model()
            program, last = LinearProgram(model), None
        reserve = (0.4 if first else 0.05) * self.budget.limit  # for what follows a failure
        optimum = program.solve(self.budget.remaining() - reserve, dual=last is not None)
        return optimum and _Relaxation(model, columns, program, optimum)

    def approximate_values(self, seconds: float) -> Floats | None:
        """Step 2 by a first-order method, which adds clique constraints as they are violated."""
        deadline = time.perf_counter() + seconds
        model, columns = self.model(conflicts=not self.over_cliques)
        separator = CliqueSeparator(self.instance.neighbours, columns)
        last = deque(estimates(model, separator if self.over_cliques else None, deadline), maxlen=1)
        return np.append(last[0].point, 0.0)[columns] if last else None

    def round_ones(self, values: Floats, stop_at_fraction: bool) -> bool:
        """Step 3, or with `stop_at_fraction` off every variable at 1. Say if any was rounded."""
        rounded = False
        for pair in self.listed():
            if self.undecided[pair] and values[pair] >= _ONE:
                self.round(*pair)
                rounded = True
            elif self.undecided[pair] and stop_at_fraction:
                break
        return rounded

    def round_largest(self, values: Floats) -> None:
        """Step 5. Of equal values, the first in the list."""
        if pairs := self.listed():
            self.round(*max(pairs, key=lambda pair: round(float(values[pair]), 7)))

    def probe(self, relaxation: _Relaxation, until: float) -> Floats | None:
        """Step 4: round each variable that can be 1 at no loss. Gives the others' potentials."""
        face = _OptimalFace(relaxation, self.undecided)
        potentials = np.zeros(self.rates.shape)
        for pair in self.listed():
            if not self.undecided[pair]:
                continue
            potential = face.potential(relaxation.columns[pair], until - self.budget.elapsed())
            if potential is None:
                return None
            potentials[pair] = potential
            if potential >= _ONE:
                self.round(*pair)
                face.fix_at_one(relaxation.columns[pair])
        return potentials


class _OptimalFace:
    """All optimal solutions of an LP, as a smaller LP.

    By complementary slackness they are the feasible points that keep each variable with a
    reduced cost at its bound and each row with a price tight, which is the paper's row that
    fixes the utility, without its rounding trouble.
    """

    def __init__(self, relaxation: _Relaxation, undecided: Flags) -> None:
        self.model, columns, _, optimum = relaxation
        self.point = optimum.point.copy()
        self.tight = np.abs(optimum.duals) > _NOISE
        self.free = np.abs(optimum.reduced_costs) <= _NOISE
        self.free[columns[(columns != ABSENT) & ~undecided]] = False
        self.program: LinearProgram | None = None
        self.kept = np.flatnonzero(self.free)
        self.fixes = 0

    def potential(self, column: int, seconds: float) -> float | None:
        """The most that a variable can be; None when time is up."""
        if not self.free[column] or self.point[column] >= _ONE:
            return float(self.point[column])
        if seconds <= 0:
            return None
        if self.program is None or self.fixes > 10 + len(self.kept) // 10:
            self.program = self._shrunk()
        self.program.set_objective([(int(np.searchsorted(self.kept, column)), 1.0)])
        if vertex := self.program.solve(seconds):
            self.point[self.kept] = vertex.point
        return float(self.point[column])

    def fix_at_one(self, column: int) -> None:
        """Its rivals follow: they share a row with it whose limit is 1."""
        if self.program and self.free[column]:
            self.program.set_range(int(np.searchsorted(self.kept, column)), 1.0, 1.0)
        self.free[column], self.point[column] = False, 1.0
        self.fixes += 1

    def _shrunk(self) -> LinearProgram:
        model, count = self.model, len(self.model.limits)
        settled = np.where(self.free, 0.0, self.point)[model.columns] * model.coefficients
        room = model.limits - np.bincount(model.rows, settled, count)
        packing = np.bincount(model.rows, model.coefficients < 0, count) == 0
        self.free[model.columns[(packing & (room < 1e-7))[model.rows]]] = False
        self.kept, self.fixes = np.flatnonzero(self.free), 0
        entries = self.free[model.columns]
        builder = ModelBuilder()
        numbers = builder.variables(self.free)
        rows = model.rows[entries]
        builder.add_entries(
            rows, numbers[model.columns[entries]], model.coefficients[entries], room
        )
        program = LinearProgram(builder.build())
        for row in np.flatnonzero(self.tight[np.unique(rows)]).tolist():
            program.make_equality(row)
        return program


def lp_rounding(instance: RelayInstance, options: LpRoundingOptions, budget: Budget) -> Outcome:
    """Solve the LP relaxation, round some variables to 1, and repeat.

    Algorithm 4 of Wan et al. Each pass rounds the variables that can be 1 at no loss, and then the
    largest other one. With n links and K blocks there are at most nK passes, and each solves up to
    nK + 1 LPs.
    """
    rounding = _Rounding(instance, options.relaxation, budget)
    probing, message = options.probe, None
    relaxation, values = None, np.zeros(instance.rates.shape)
    while rounding.undecided.any():
        if not (relaxation := rounding.relax(relaxation)):
            if not values.any() and not rounding.plan.any():
                return _round_approximately(rounding)
            _finish_by_last_values(rounding, values)
            return Outcome(rounding.plan, message="the time limit cut the rounding short")
        values = np.append(relaxation.optimum.point, 0.0)[relaxation.columns]
        rounded = rounding.round_ones(values, stop_at_fraction=probing)
        if not probing:
            if not rounded:
                rounding.round_largest(values)
        elif (potentials := rounding.probe(relaxation, 0.7 * budget.limit)) is not None:
            rounding.round_largest(potentials)
        else:
            probing, message = False, "near its time limit, it finished without step 4"
    return Outcome(rounding.plan, message=message)


def warm_up(instance: RelayInstance, options: LpRoundingOptions) -> None:
    lp_rounding(instance, options, Budget(given_limit=600))
    _Rounding(instance, options.relaxation, Budget()).approximate_values(600)


def _round_approximately(rounding: _Rounding) -> Outcome:
    """Solve a few LPs roughly, and after each round many of the largest variables at once."""
    budget, values = rounding.budget, None
    for left in range(_ROUGH_SOLVES, 0, -1):
        seconds = (budget.remaining() - 0.1 * budget.limit) / max(left / 2, 1)
        if seconds <= 0 or (latest := rounding.approximate_values(seconds)) is None:
            break
        values, wanted = latest, latest.sum() / left
        for pair in sorted(rounding.listed(), key=lambda pair: -latest[pair]):
            if wanted > 0 and rounding.undecided[pair]:
                rounding.round(*pair)
                wanted -= 1
    if values is None:
        return Outcome(None, message="the first LP was not solved in time")
    _finish_by_last_values(rounding, values)
    message = "the LP was too large for the time limit: it was solved roughly, without step 4"
    return Outcome(rounding.plan, message=message)


def _finish_by_last_values(rounding: _Rounding, values: Floats) -> None:
    for pair in sorted(rounding.listed(), key=lambda pair: -values[pair]):
        if rounding.undecided[pair]:
            rounding.round(*pair)
