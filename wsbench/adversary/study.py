"""One use of `stress`: its starts, its jobs, and its result."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import msgspec
from msgspec import Meta

from wsbench.adversary.search import Search, Start
from wsbench.adversary.trials import Judge, Trial
from wsbench.campaign.settings import RunSettings
from wsbench.core.errors import InputError
from wsbench.core.family import Family
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.mutation import Move
from wsbench.core.notebook import html_fields
from wsbench.core.progress import progress_bar
from wsbench.core.run import Run
from wsbench.core.schema import Record, parse_settings
from wsbench.families import family_of
from wsbench.run.host.pool import LocalPool
from wsbench.run.host.workers import Worker
from wsbench.run.spec import SolverSpec

FORMAT = "wsbench-stress/1"
DEFAULT_BUDGET = 30.0

_RANDOM_STARTS = 100


class StressSettings(RunSettings, frozen=True):
    budget: Annotated[float, Meta(gt=0, le=1e7)] = DEFAULT_BUDGET


@dataclass(frozen=True)
class Stress:
    """The worst instance found, and the solver's run on it. A failed run is the finding."""

    instance: Instance
    run: Run
    optimum: int | float | None
    mean_ratio: float  # over the seeds on which the solver was judged
    seeds: int
    random_ratio: float | None  # the worst of the instances that the search started from
    starts: int
    evaluations: int

    @property
    def status(self) -> str:
        return self.run.status

    @property
    def ratio(self) -> tuple[float, float]:
        return self.run.ratio or (0.0, 0.0)

    def to_dict(self) -> dict[str, Any]:
        """The result as `stress --format json` prints it."""
        run = self.run.to_dict()
        own = ("family", "solver", "status", "seed", "value", "guarantee", "message")
        found = ("optimum", "mean_ratio", "seeds", "random_ratio", "starts", "evaluations")
        document = {"format": FORMAT, **{name: run[name] for name in own}, "ratio": [*self.ratio]}
        return document | {name: getattr(self, name) for name in found}

    def _repr_html_(self) -> str:
        fields = self.to_dict() | {"format": None, "ratio": self.ratio[0]}
        return html_fields(f"The worst instance found for {self.run.solver}", fields)


class InterruptedStress(KeyboardInterrupt):
    def __init__(self, result: Stress | None) -> None:
        self.result = result  # the worst so far


def generated_starts(family: Family[Any], settings: Record, seed: int) -> Iterator[Start]:
    for number in range(_RANDOM_STARTS):
        instance = family.generate((seed * _RANDOM_STARTS + number) % 2**32, settings)
        yield Start(instance, moves_of(instance, settings))


def given_starts(instances: Sequence[Instance]) -> Iterator[Start]:
    if len(families := dict.fromkeys(instance.family for instance in instances)) > 1:
        raise InputError(f"stress takes one family, but the sources hold {', '.join(families)}")
    return (Start(instance, moves_of(instance, _settings_of(instance))) for instance in instances)


def _settings_of(instance: Instance) -> Record | None:
    """The generator's, if they still give this very instance."""
    family, origin = family_of(instance), instance.origin or {}
    with suppress(InputError, KeyError, AttributeError):
        settings = parse_settings(origin["parameters"], family.settings)
        if fingerprint(family.generate(origin["seed"], settings)) == fingerprint(instance):
            return settings
    return None


def stress(
    starts: Iterator[Start],
    solver: SolverSpec,
    settings: StressSettings,
    on_compile: Callable[[], None] = lambda: None,
) -> Stress:
    """Raises InterruptedStress on Ctrl-C."""
    search = Search(starts, settings.budget, settings.seed)

    def work(number: int, worker: Worker) -> None:
        search.work(Judge(solver, settings.limits, worker), number)

    with closing(LocalPool(settings.jobs, on_compile)) as pool:
        try:
            for number in range(settings.jobs):
                pool.submit(number, partial(work, number))
            _wait_with_progress(pool, settings.jobs, search)
        except KeyboardInterrupt:
            raise InterruptedStress(
                _result(search.worst, search) if search.worst else None
            ) from None
        finally:
            search.stop.set()
    if not search.worst:
        raise InputError(
            "no optimum was proven on the instances to start from; "
            "make them smaller, or raise the budget"
        )
    return _result(search.worst, search)


def _wait_with_progress(pool: LocalPool, running: int, search: Search) -> None:
    total, shown = max(1, round(search.budget)), 0
    with progress_bar("Searching", total) as advance:
        while running:
            if pool.next_finished(0.2):
                running -= 1
            worst, seconds = search.worst, min(int(search.elapsed), total)
            news = f"worst ratio {worst.ratio:.3f} of {search.evaluations:,}" if worst else ""
            advance(seconds - shown, "shrinking a failure" if worst and worst.failure else news)
            shown = seconds


def _result(worst: Trial, search: Search) -> Stress:
    run, optimum = worst.failure or worst.runs[0], worst.optimum
    earlier = dict(worst.instance.origin or {})
    record = {
        "solver": run.solver,
        "solver_seed": run.seed,
        "status": run.status,
        "ratio": run.ratio and run.ratio[0],
        "seed": search.seed,
        "budget": search.budget,
        "evaluations": search.evaluations,
        "start": worst.instance.name,
        "schedule": run.solution,
        "optimal_schedule": optimum and optimum.solution,
    }
    # No longer `generator` and `seed`, which would promise that they give this instance.
    origin = {"stress": record} | {
        key: earlier[key] for key in ("parameters", "places") if key in earlier
    }
    name = f"{worst.instance.family}-{'fails' if run.failed else 'worst'}"
    return Stress(
        dataclasses.replace(worst.instance, name=name, origin=origin),
        msgspec.structs.replace(run, instance=name),
        optimum.value if optimum else None,
        0.0 if run.failed else worst.ratio,
        len(worst.runs) if worst.varies else 1,
        search.worst_start.ratio if search.worst_start else None,
        search.start_count,
        search.evaluations,
    )


def moves_of(start: Instance, settings: Record | None) -> list[Move]:
    family = family_of(start)
    is_empty = not all(family.array_form.shape(start))
    return [] if is_empty else family.moves(start, settings)
