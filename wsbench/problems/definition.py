"""A problem's own functions, called with its options, and with every answer examined."""

import inspect
import math
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Ints, plain_number
from wsbench.core.errors import Infeasible, ProblemError, quoted, unknown
from wsbench.core.instance import Instance
from wsbench.core.sense import Sense
from wsbench.problems.guard import GuardedThread, guarded
from wsbench.problems.source import Source
from wsbench.run import code
from wsbench.run.options import option_value

_FUNCTIONS = ("value", "cost", "generate", "choices", "model", "bound")


class Definition:
    def __init__(self, source: Source) -> None:
        self.title = f"problem {source.spec.typed}"
        self.parts: dict[str, Any] = self._called("loading it", source.load)
        if ("value" in self.parts) == ("cost" in self.parts):
            raise self.fault("it must define either value(instance, schedule) or cost(...)")
        self.objective = "cost" if "cost" in self.parts else "value"
        self.sense = Sense(minimises=self.objective == "cost")
        self.solvers = self.parts.get("solvers", {})
        if not isinstance(self.solvers, Mapping):
            raise self.fault("solvers must be a dict from names to functions")
        functions = {name: self.parts[name] for name in _FUNCTIONS if name in self.parts}
        for name, function in (*functions.items(), *self.solvers.items()):
            if not callable(function):
                raise self.fault(f"{name} must be a function, not {quoted(function)}")
        self._options = {name: option_value(text) for name, text in source.spec.options.items()}
        self._keywords = {name: self.options_for(one) for name, one in functions.items()}
        takers = [one for name, one in functions.items() if name != "generate"]
        takers += self.solvers.values()
        for option in self._options:
            if not any(option in self.options_for(function) for function in takers):
                known = dict.fromkeys(name for one in takers for name in keywords_of(one))
                raise self.fault(str(unknown("option", option, known)))

    def fault(self, cause: str) -> ProblemError:
        return ProblemError(f"{self.title}: {cause}")

    def options_for(self, function: Callable[..., Any]) -> dict[str, Any]:
        parameters = parameters_of(function)
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        return {name: one for name, one in self._options.items() if takes_any or name in parameters}

    def value(self, instance: Instance, schedule: NDArray[Any]) -> float:
        """Or the cost. Raises Infeasible."""
        given = self._ask(self.objective, instance, schedule.copy())
        number = self._number(self.objective, instance, given)
        if not 0 <= number < math.inf:
            raise self.fault(
                f"{self.objective} returned {number} on {instance.name}, for the schedule "
                f"{quoted(schedule.tolist())}; it must be a finite number of at least 0"
            )
        return plain_number(number)

    def bound(self, instance: Instance, low: NDArray[Any], high: NDArray[Any]) -> float:
        """Raises Infeasible."""
        number = self._number("bound", instance, self._ask("bound", instance, low, high))
        if math.isnan(number) or (number < 0 and not self.sense.minimises):
            raise self.fault(
                f"bound returned {number} on {instance.name}, between {quoted(low.tolist())} and "
                f"{quoted(high.tolist())}; it must be a number of at least 0"
            )
        return max(number, 0.0)

    def choices(self, instance: Instance) -> Ints:
        given = self._ask("choices", instance)
        try:
            counts = np.asarray(given, np.float64)
        except (TypeError, ValueError):
            counts = np.zeros(())
        if not counts.ndim or not ((counts >= 1) & (counts < 2**53) & (counts % 1 == 0)).all():
            raise self.fault(
                f"choices returned {quoted(given)} on {instance.name}; it must be an array of "
                "whole numbers of at least 1"
            )
        return counts.astype(np.int64)

    def model(self, instance: Instance) -> tuple[Any, Any]:
        """Raises Infeasible."""
        given = self._ask("model", instance)
        if not (isinstance(given, tuple | list) and len(given) == 2 and hasattr(given[0], "proto")):
            raise self.fault(f"model must return (CpModel, variables), not {quoted(given)}")
        return given[0], given[1]

    def generate(self, random: np.random.RandomState, settings: Mapping[str, Any]) -> Any:
        return self._called("generate", self.parts["generate"], random, **settings)

    def _ask(self, name: str, instance: Instance, *arrays: NDArray[Any]) -> Any:
        return self._called(name, self.parts[name], instance, *arrays, **self._keywords[name])

    def _called(self, name: str, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        thread = threading.current_thread()
        if not isinstance(thread, GuardedThread):
            return guarded(lambda: self._called(name, function, *arguments, **keywords))
        outer, thread.calling = thread.calling, (f"{self.title}: {name}", time.monotonic())
        try:
            return function(*arguments, **keywords)
        except (Exception, SystemExit) as error:
            if isinstance(error, Infeasible) and name in ("value", "cost", "bound", "model"):
                raise
            on = "".join(f" on {one.name}" for one in arguments[:1] if isinstance(one, Instance))
            cause = f"{type(error).__name__}: {error}"
            raise self.fault(f"{name} raised {cause}{on}{_place_of(error)}") from None
        finally:
            thread.calling = outer

    def _number(self, name: str, instance: Instance, given: Any) -> float:
        try:
            if isinstance(given, str | complex):
                raise TypeError
            return float(given)
        except (TypeError, ValueError, OverflowError):
            raise self.fault(
                f"{name} returned {quoted(given)} on {instance.name}, which is not one number"
            ) from None


def parameters_of(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except ValueError:  # a compiled function may have no signature
        return {}


def keywords_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The parameters that have a default, with that default."""
    parameters = parameters_of(function).items()
    return {name: one.default for name, one in parameters if one.default is not one.empty}


def _place_of(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not code.is_library(frame.filename)]
    return f" (line {own[-1].lineno}, in {own[-1].name})" if own else ""
