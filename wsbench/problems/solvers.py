"""The solvers of a problem: the base's heuristics, its own baselines, `search` and `exact`."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from wsbench.core.errors import Infeasible, InputError, ProblemError, quoted
from wsbench.core.instance import Instance
from wsbench.core.schema import parse_settings
from wsbench.core.solver import Budget, NoOptions, Outcome, Plan, Solver
from wsbench.problems.annealing import anneal, try_plain_points
from wsbench.problems.branching import Tree, wrong_bound
from wsbench.problems.definition import parameters_of
from wsbench.problems.family import Problem
from wsbench.problems.guard import LONGEST_CALL, guarded
from wsbench.problems.space import NOTHING, Best, Space
from wsbench.run.answer import portable, read_answer
from wsbench.run.task import Failure
from wsbench.solving.standard import SearchOptions

_STANDARD = ("search", "exact", "cpsat", "mip")
_MOVES_PER_ENTRY, _MOST_MOVES = 400, 20_000  # of `search` without a time limit
_MODEL_ROUNDING = 1e-6  # CP-SAT scales an objective whose coefficients are not whole


def solvers_of(problem: Problem) -> tuple[Solver[Any], ...]:
    def generic(
        name: str, summary: str, method: Callable[..., Outcome], options: Any
    ) -> Solver[Any]:
        def run(instance: Instance, chosen: Any, budget: Budget) -> Outcome:
            return guarded(lambda: method(Space(problem, instance), chosen, budget))

        # Else a call that hangs would be stopped from outside, and blamed on this solver.
        return Solver(name, summary, run, options, warm_up=warm_up, overtime=LONGEST_CALL + 5)

    def warm_up(tiny: Instance, options: Any) -> None:
        if "model" in problem.definition.parts:
            import wsbench.optimize.cpsat  # noqa: F401
        for solver in _heuristics(problem):
            if not solver.skip_reason(tiny):
                solver.run(tiny, parse_settings({}, solver.options), Budget())

    return (
        *_heuristics(problem),
        *(_baseline(problem, name) for name in problem.description.solvers),
        generic("search", "Simulated annealing on the objective.", search, SearchOptions),
        generic("exact", "Prove the optimum by model, bound or enumeration.", exact, NoOptions),
    )


def _heuristics(problem: Problem) -> Iterator[Solver[Any]]:
    """Their guarantees and bounds are about another objective."""
    for solver in problem.shaped_by.solvers if problem.shaped_by else ():

        def run(*arguments: Any, own: Solver[Any] = solver) -> Outcome:
            return replace(own.run(*arguments), bound=None, proven=False)

        if solver.name not in (*_STANDARD, *problem.description.solvers):
            yield replace(solver, run=run, guarantee=None, guarantee_text="")


def _baseline(problem: Problem, name: str) -> Solver[Any]:
    def run(instance: Instance, options: Any, budget: Budget) -> Outcome:
        function = problem.definition.solvers[name]
        offered = {"seed": budget.seed, "time_limit": budget.limit}
        keywords = {key: one for key, one in offered.items() if key in parameters_of(function)}
        np.random.seed(budget.seed)
        answer = function(instance, **keywords | problem.definition.options_for(function))
        try:
            return Outcome(cast(Plan, read_answer(problem.family, instance, portable(answer))[0]))
        except ProblemError:
            raise
        except InputError as error:
            raise Failure("invalid", f"the schedule is malformed: {error}") from None

    def load(tiny: Instance, options: Any) -> None:
        _ = problem.definition

    return Solver(name, "One of the problem's own baselines.", run, warm_up=load)


def search(space: Space, options: SearchOptions, budget: Budget) -> Outcome:
    moves, deadline = options.iterations, budget.started + budget.limit
    if moves is None and budget.given_limit is None:
        moves = _usual_moves(space)
    best, root, random = _started(space, budget, deadline)
    if best.point is None and moves != 0:
        if "model" in space.definition.parts:
            solve_model(best, budget, until_feasible=True)
        elif space.has_bound:
            Tree(best).search(root, (time.perf_counter() + deadline) / 2, until_feasible=True)
    anneal(best, random, moves, deadline, root)
    return _outcome(best, root)


def exact(space: Space, options: Any, budget: Budget) -> Outcome:
    deadline, has_model = budget.started + budget.limit, "model" in space.definition.parts
    best, root, random = _started(space, budget, budget.started + budget.limit / 4)
    moves = int(min(_usual_moves(space) // (10 if has_model else 4), space.count / 10))
    began = time.perf_counter()
    anneal(best, random, moves, budget.started + budget.limit / 4, root)
    if root <= best.enough:
        return _outcome(best, root)
    if has_model:
        return _outcome(best, min(root, solve_model(best, budget)))
    pace = (time.perf_counter() - began) / max(moves, 1)
    is_hopeless = space.count > 1000 and space.count * pace > 20 * budget.remaining()
    if space.has_bound or (not space.is_continuous and space.domain.is_closed_downward):
        return _outcome(best, Tree(best).search(root, deadline))
    if space.is_continuous or is_hopeless:
        anneal(best, random, 2 * _usual_moves(space), deadline, root)
        return _outcome(
            best, root, "too many schedules to enumerate; a bound or a model would help"
        )
    for point in space.points():
        if time.perf_counter() > deadline:
            return _outcome(best, root)
        best.offer(point)
    return _outcome(best, best.score)


def _usual_moves(space: Space) -> int:
    return min(_MOVES_PER_ENTRY * len(space.low), _MOST_MOVES)


def _started(
    space: Space, budget: Budget, deadline: float
) -> tuple[Best, float, np.random.Generator]:
    """The best of the heuristics' schedules and of some plain ones, and the first bound."""
    best, random, family = Best(space), np.random.default_rng(budget.seed), space.problem.family
    for solver in _heuristics(space.problem):
        is_usable = solver.by_default and not solver.skip_reason(space.instance)
        if is_usable and time.perf_counter() < deadline:
            brief = Budget(budget.seed, max(deadline - time.perf_counter(), 0) / 4)
            with contextlib.suppress(Failure):
                plan = solver.run(space.instance, parse_settings({}, solver.options), brief).plan
                if plan is not None:
                    array = space.form.to_array(space.instance, family.schedule(plan))
                    best.offer(space.point(array))
    try_plain_points(best, random, deadline)
    return best, space.bound(space.low, space.high), random


def _outcome(best: Best, bound: float, message: str | None = None) -> Outcome:
    space, known = best.space, abs(bound) if math.isfinite(bound) else None
    if best.point is None:
        message = None if bound == NOTHING else "it found no feasible schedule in time"
        return Outcome(None, known, proven=bound == NOTHING, message=message)
    if space.beats(best.score, bound):
        raise wrong_bound(space, bound, best.point, best.score)
    return Outcome(cast(Plan, space.schedule(best.point)), known, bound <= best.enough, message)


def solve_model(best: Best, budget: Budget, until_feasible: bool = False) -> float:
    """Offers the model's solution, and gives its bound. Both are held to the objective."""
    from wsbench.optimize.cpsat import solve_given

    space, definition, objective = (
        best.space,
        best.space.definition,
        best.space.definition.objective,
    )

    def fault(cause: str) -> ProblemError:
        return definition.fault(f"model is wrong on {space.instance.name}: {cause}")

    def shown(point: Any) -> str:
        return quoted(space.array(point).tolist())

    try:
        model, variables = definition.model(space.instance)
        deadline = budget.started + budget.limit
        found = solve_given(model, variables, deadline, budget.threads, budget.seed, until_feasible)
    except Infeasible:
        found = None
    except (ValueError, TypeError) as error:
        raise error if isinstance(error, ProblemError) else fault(str(error)) from None
    if found and found.minimises != definition.sense.minimises:
        raise fault(
            f"it must {'minimize' if definition.sense.minimises else 'maximize'} its objective"
        )
    bound = NOTHING if found is None else space.sign * found.bound
    if found and found.values is not None:
        try:
            schedule = space.form.read(space.instance, found.values)
        except InputError as error:
            raise fault(f"its variables are not a schedule: {error}") from None
        verdict = space.problem.family.check(space.instance, schedule)
        given = quoted(found.values.tolist())
        if verdict.value is None:
            raise fault(f"it allows the schedule {given}, but {verdict.violations[0]}")
        excess = space.sign * (found.objective - verdict.value)
        if excess > _MODEL_ROUNDING * verdict.value + 1e-12:
            raise fault(
                f"its objective is {found.objective:.10g} for the schedule {given}, whose "
                f"{objective} is {verdict.value}"
            )
        best.offer(space.point(space.form.to_array(space.instance, schedule)))
    if best.point is None:
        return bound
    if best.score - bound > _MODEL_ROUNDING * abs(best.score) + 1e-12:
        claim = "it has no solution" if found is None else f"its optimum is {abs(bound):.10g}"
        raise fault(f"{claim}, but {shown(best.point)} has the {objective} {abs(best.score)}")
    return best.score if found and found.is_optimal else max(bound, best.score)
