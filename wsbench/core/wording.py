"""How a paper speaks of a family: in captions, and in the paragraph on the method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import msgspec

from wsbench.core.schema import Record


def settings_without(settings: Record, *unused: str, **filled_in: object) -> dict[str, Any]:
    """For `Wording.in_effect`."""
    every = msgspec.structs.asdict(settings) | filled_in
    return {name: value for name, value in every.items() if name not in unused}


@dataclass(frozen=True)
class Wording:
    """Each part may be left out."""

    # From an instance, the field's name for its problem, such as "power control".
    title: Callable[[Any], str] | None = None
    # From the generator's settings, sentences on how it draws an instance, without their values.
    model: Callable[[Any], str] = lambda settings: ""
    # Those of the settings that bear on the instance, with the value that a None stands for.
    in_effect: Callable[[Any], Mapping[str, Any]] = settings_without
    estimate: str = ""  # a sentence on how the generator draws a channel estimate
    bound: str = ""  # a sentence on whose bound proves the optima, if it is not that of wsbench
    throughput_unit: str = ""  # of `Verdict.throughputs`
