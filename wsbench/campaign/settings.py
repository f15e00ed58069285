"""The settings of runs, as a config, the flags and the library give them."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Count, Positive, Record, Seed
from wsbench.run.task import DEFAULT_STARTUP_LIMIT, Limits

_Seconds = Annotated[float, Meta(gt=0, le=1e7)]
_Workers = Annotated[int, Meta(ge=1, le=1024)]


class RunSettings(Record, frozen=True):
    """What both a config and the flags can set."""

    solvers: tuple[str, ...] = ()
    time_limit: _Seconds | None = None
    exact_time_limit: _Seconds | None = None
    startup_limit: _Seconds = DEFAULT_STARTUP_LIMIT
    warm_up: bool = False
    watch: tuple[str, ...] = ()
    memory_limit: Positive | None = None
    threads: _Workers = 1
    jobs: _Workers = 1
    seed: Seed = 0
    repeats: Count = 1
    exact: bool = True
    against: str | None = None
    highlight: str | None = None
    by: tuple[str, ...] | str = ()
    gate: Literal["each", "mean"] = "each"

    @property
    def limits(self) -> Limits:
        start = self.startup_limit, self.warm_up
        return Limits(self.time_limit, self.memory_limit, self.threads, *start)
