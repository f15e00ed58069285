"""The record of one solver on one instance."""

from typing import Any, Literal

import msgspec

from wsbench.core.notebook import html_fields
from wsbench.core.table import duration

FORMAT = "wsbench-run/1"

NO_FEASIBLE_SCHEDULE = "the instance has no feasible schedule"

Status = Literal["optimal", "feasible", "timeout", "memory", "invalid", "error", "skipped"]


class Run(msgspec.Struct, frozen=True, kw_only=True):
    """One solver on one instance. The value comes from the checker, never from the solver."""

    instance: str
    family: str
    solver: str
    status: Status
    value: int | float | None = None
    bound: int | float | None = None
    seconds: float = 0.0
    seed: int = 0
    peak_memory_mb: float | None = None
    guarantee: float | None = None
    details: dict[str, int | float] = msgspec.field(default_factory=dict)
    message: str | None = None
    solution: dict[str, Any] | None = None
    ratio: tuple[float, float] | None = None  # in a comparison: value / bound, value / best value
    info: dict[str, Any] = msgspec.field(default_factory=dict)  # what a user's solver reported
    seconds_reported: bool = False  # `seconds` is the user's own figure, or 0 if they gave none

    @property
    def failed(self) -> bool:
        return self.value is None and self.status != "skipped"

    @property
    def proves_infeasible(self) -> bool:
        return (self.status, self.message) == ("skipped", NO_FEASIBLE_SCHEDULE)

    def _repr_html_(self) -> str:
        figures: dict[str, object] = {
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
        }
        figures |= {"time": duration(self.seconds), "guarantee": self.guarantee}
        rest = {"message": self.message, "solution": self.solution}
        return html_fields(f"{self.solver} on {self.instance}", {**self.info, **figures, **rest})

    def to_dict(self) -> dict[str, Any]:
        """The run as `solve --format json` prints it."""
        document = {"format": FORMAT, **msgspec.structs.asdict(self)}
        if ratio := document.pop("ratio"):
            document["ratio"] = list(ratio)
        return document
