"""What a solver is given, and what it gives back."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import msgspec
from numpy.typing import NDArray

from wsbench.core.citation import Citation
from wsbench.core.instance import Instance
from wsbench.core.schema import Record

InstanceT = TypeVar("InstanceT", bound=Instance)

Plan = NDArray[Any]  # a schedule as the family's array; `Family.schedule` gives its file form

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Outcome:
    plan: Plan | None  # None: nothing found in time; or if `proven`, nothing is feasible
    bound: float | None = None
    proven: bool = False
    message: str | None = None


@dataclass(frozen=True)
class Budget:
    """A run's seed, threads and clock, which starts when the budget is made."""

    seed: int = 0
    given_limit: float | None = None  # None: the user set no limit, and the default holds
    threads: int = 1
    # Hands over an answer to fall back on, should the solver be stopped from outside.
    publish: Callable[[Outcome], None] = lambda outcome: None
    started: float = field(default_factory=time.perf_counter)

    @property
    def limit(self) -> float:
        return DEFAULT_TIME_LIMIT if self.given_limit is None else self.given_limit

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        return self.limit - self.elapsed()


@dataclass(frozen=True)
class Guarantee:
    """The share of the optimum that is proven on one instance, and the figures behind it."""

    ratio: float | None
    details: Mapping[str, float] = field(default_factory=dict)


class NoOptions(Record, frozen=True):
    pass


@dataclass(frozen=True)
class Solver(Generic[InstanceT]):
    name: str
    summary: str
    run: Callable[[InstanceT, Any, Budget], Outcome]  # instance, options, budget
    options: type[Record] = NoOptions
    guarantee: Callable[..., Guarantee] | None = None  # instance, **options
    guarantee_text: str = ""
    source: Citation | None = None
    skip_reason: Callable[[InstanceT], str | None] = lambda instance: None
    by_default: bool = True  # `compare` runs it when no solver is named
    # Untimed preparation on a tiny instance, for a solver whose run there would skip some stages.
    warm_up: Callable[[InstanceT, Any], None] | None = None
    overtime: float = 0.0  # seconds past the usual cutoff, after which it is stopped from outside


def heuristic(name: str, rule: Callable[..., Plan], **details: Any) -> Solver[Any]:
    """A solver from a function `rule(instance, **options)`, summarised by its docstring."""

    def run(instance: Instance, options: Record, budget: Budget) -> Outcome:
        return Outcome(rule(instance, **msgspec.structs.asdict(options)))

    return Solver(name, (rule.__doc__ or "").partition("\n")[0], run, **details)
