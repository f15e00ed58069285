"""What can be said of a problem without running its code. A store keeps this for `report`."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np

from wsbench.core.errors import quoted, unknown
from wsbench.core.instance import Instance
from wsbench.core.json_values import json_value
from wsbench.families import family_names
from wsbench.problems.definition import Definition, keywords_of, parameters_of
from wsbench.problems.source import Source

_TAKEN_SETTINGS = ("seed", "seeds", "first_seed", "count", "output", "family", "together", "help")
_TAKEN_FIELDS = {
    "format",
    "family",
    *dir(Instance),
    *(f.name for f in dataclasses.fields(Instance)),
}
_TAKEN_FIELDS |= {"names", "fingerprints", "details", "solution", "value", "bound", "proven"}


class Description(msgspec.Struct, frozen=True):
    name: str
    typed: str  # as the user named it, with its options
    digest: str
    base: str | None
    minimises: bool
    parts: list[str]  # those that it defines
    solvers: list[str]
    tolerance: float | None
    settings: dict[str, Any]  # the keywords of `generate`, with their defaults
    fields: dict[str, str]  # without a base: the NumPy kind of each of an instance's arrays


def described(source: Source, definition: Definition) -> Description:
    """Also refuses a problem whose parts do not fit together."""
    parts, base = definition.parts, definition.parts.get("base")
    if source.name.lower() in family_names():
        raise definition.fault(f"'{source.name}' is a built-in family; give yours another name")
    if base is not None and base not in family_names():
        raise definition.fault(f"base: {unknown('family', base, family_names())}")
    if base and "generate" in parts:
        raise definition.fault("it has both base and generate, but can use only one generator")
    if not base and not {"generate", "choices"} <= parts.keys():
        raise definition.fault('it needs a base, such as "sumrate", or both generate and choices')
    tolerance = parts.get("tolerance")
    if tolerance is not None and not (isinstance(tolerance, int | float) and 0 <= tolerance < 1):
        raise definition.fault(f"tolerance must be a number from 0 to 1, not {quoted(tolerance)}")
    for name in definition.solvers:
        if name in ("exact", "search") or not str(name).replace("-", "_").isidentifier():
            raise definition.fault(f"solvers: {quoted(name)} cannot be the name of a baseline")
    settings = {} if base else _settings(definition)
    drawn = {} if base else drawn_arrays(definition, np.random.RandomState(0), settings)
    return Description(
        name=source.name,
        typed=source.spec.typed,
        digest=source.digest,
        base=base,
        minimises=definition.sense.minimises,
        parts=list(parts),
        solvers=list(definition.solvers),
        tolerance=tolerance,
        settings=settings,
        fields={name: array.dtype.kind for name, array in drawn.items()},
    )


def _settings(definition: Definition) -> dict[str, Any]:
    generate = definition.parts["generate"]
    defaults = keywords_of(generate)
    for name, parameter in list(parameters_of(generate).items())[1:]:
        if name in _TAKEN_SETTINGS:
            raise definition.fault(f"generate: wsbench itself uses the setting '{name}'; rename it")
        if name not in defaults and parameter.kind is not parameter.VAR_KEYWORD:
            raise definition.fault(f"generate: '{name}' needs a default, as in {name}=10")
    return {name: json_value(default) for name, default in defaults.items()}


def drawn_arrays(
    definition: Definition, random: np.random.RandomState, settings: Mapping[str, Any]
) -> dict[str, Any]:
    given = definition.generate(random, settings)
    if not isinstance(given, Mapping) or not given:
        raise definition.fault(f"generate must return a dict of arrays, not {quoted(given)}")
    arrays = {}
    for name, value in given.items():
        if name in _TAKEN_FIELDS or not str(name).isidentifier() or name.startswith("_"):
            raise definition.fault(f"generate: {quoted(name)} cannot be the name of an array")
        try:
            arrays[name] = np.array(value)
            is_sound = arrays[name].dtype.kind in "biufc" and np.isfinite(arrays[name]).all()
        except ValueError:
            is_sound = False
        if not is_sound:
            raise definition.fault(f"generate: '{name}' is not an array of finite numbers")
    return arrays
