"""What a family supplies to get `search`, `exact`, `cpsat` and `mip`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from wsbench.core.arrays import TOLERANCE
from wsbench.core.solver import Budget, InstanceT, Plan
from wsbench.optimize.model import Formulation

NO_MODEL = "the problem has no useful linear model"


@dataclass(frozen=True)
class Walk:
    """A local search in progress. The moves are the family's; the loop is `search.anneal`."""

    advance: Callable[[int, float], float]  # (moves, progress from 0 to 1) -> the best value yet
    best_plan: Callable[[], Plan]
    batch: int  # moves that take about a tenth of a millisecond


@dataclass(frozen=True)
class Methods(Generic[InstanceT]):
    value: Callable[[InstanceT, Plan], float]
    value_step: Callable[[InstanceT], float]  # every value is a multiple of it; 0 for real values
    start: Callable[[InstanceT, Budget], Plan]  # the best quick heuristic
    quick_bound: Callable[[InstanceT], float]
    walk: Callable[[InstanceT, Plan, int, Budget], Walk]  # from a plan, with a seed
    default_moves: int  # about 0.1 s at the papers' sizes
    strong_model: Callable[[InstanceT], Formulation] | None = None
    paper_model: Callable[[InstanceT], Formulation] | None = None
    tolerance: float = TOLERANCE  # the relative gap that counts as optimal

    @property
    def models(self) -> dict[str, Callable[[InstanceT], Formulation]]:
        models = {"strong": self.strong_model, "paper": self.paper_model}
        return {name: model for name, model in models.items() if model}
