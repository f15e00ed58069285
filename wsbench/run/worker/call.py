"""What each kind of solver is turned into: one call that can be timed."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Result(NamedTuple):
    answer: Any
    seconds: float
    child_memory_mb: float = 0.0


Call = Callable[[], Result]
Send = Callable[[str, Any], None]  # tells wsbench of an event
