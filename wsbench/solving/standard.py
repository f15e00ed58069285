"""The four solvers that every family lists after its own."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from msgspec import Meta

from wsbench.core.schema import Record, about
from wsbench.core.solver import Budget, InstanceT, Outcome, Solver
from wsbench.optimize.solve import Backend
from wsbench.solving.exact import Stage, prove, warm_up_stages
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import NO_MODEL, Methods
from wsbench.solving.search import anneal

_SHORT_LIMIT = 0.01  # seconds
_LONGEST_SET_UP = 4e-4  # seconds, of a walk on an instance whose start fits in a short limit
_LATE_START = "the first schedule alone took all of the time limit"


class SearchOptions(Record, frozen=True):
    iterations: Annotated[
        Annotated[int, Meta(ge=0, le=10**15)] | None,
        about("makes this many moves, so that the result repeats"),
    ] = None


class CpsatOptions(Record, frozen=True):
    model: Annotated[
        Literal["strong", "paper"], about("chooses our strong formulation or the textbook one")
    ] = "strong"


class MipOptions(CpsatOptions, frozen=True):
    backend: Annotated[
        Literal["highs", "scip"], about("chooses the integer programming solver")
    ] = "highs"


def _search_in_a_hurry(incumbent: Incumbent[Any]) -> Outcome:
    """Leave out the bound, or the walk too, if it would not fit in the time left.

    Neither can be interrupted. The time of the first schedule is the measure for both.
    """
    instance, methods, budget = incumbent.instance, incumbent.methods, incumbent.budget
    incumbent.offer(methods.start(instance, budget))
    first = budget.elapsed()
    if first > budget.limit:
        return incumbent.outcome(_LATE_START)
    if budget.remaining() > 5 * first:
        incumbent.tighten(methods.quick_bound(instance))
    if budget.remaining() > min(2 * first, _LONGEST_SET_UP):
        anneal(incumbent)
    return incumbent.outcome()


def standard_solvers(
    methods: Methods[InstanceT], stages: Sequence[Stage[InstanceT]]
) -> tuple[Solver[InstanceT], ...]:
    def search(instance: InstanceT, options: SearchOptions, budget: Budget) -> Outcome:
        moves = options.iterations
        if moves is None and budget.given_limit is None:
            moves = methods.default_moves
        incumbent = Incumbent(instance, methods, budget)
        if moves is None and budget.limit < _SHORT_LIMIT:
            return _search_in_a_hurry(incumbent)
        incumbent.begin()
        if moves is None and budget.remaining() < 0:
            return incumbent.outcome(_LATE_START)
        cut_short = not anneal(incumbent, moves=moves) and moves is not None
        return incumbent.outcome("the time limit ended the search early" if cut_short else None)

    def alone(instance: InstanceT, model: str, backend: Backend, budget: Budget) -> Outcome:
        incumbent = Incumbent(instance, methods, budget)
        incumbent.solve(methods.models[model](instance), backend)
        return incumbent.outcome()

    def without_model(instance: InstanceT) -> str | None:
        return None if methods.models else NO_MODEL

    def walk_once(instance: InstanceT, options: Any) -> None:
        budget = Budget()
        methods.walk(instance, methods.start(instance, budget), 0, budget).advance(1, 1.0)
        methods.quick_bound(instance)

    return (
        Solver(
            "search",
            "Improve a heuristic's schedule by simulated annealing.",
            search,
            SearchOptions,
            warm_up=walk_once,
        ),
        Solver(
            "exact",
            "Prove the optimum. At the time limit, give the best schedule and an upper bound.",
            lambda instance, _, budget: prove(instance, methods, stages, budget),
            warm_up=lambda instance, _: warm_up_stages(instance, methods, stages),
        ),
        Solver(
            "cpsat",
            "Give the integer program, if the family has one, to CP-SAT.",
            lambda instance, options, budget: alone(instance, options.model, "cpsat", budget),
            CpsatOptions,
            skip_reason=without_model,
            by_default=False,
        ),
        Solver(
            "mip",
            "Give the integer program, if the family has one, to HiGHS or SCIP.",
            lambda instance, options, budget: alone(
                instance, options.model, options.backend, budget
            ),
            MipOptions,
            skip_reason=without_model,
            by_default=False,
        ),
    )
