"""The words of a paper for this family."""

from typing import Any

from wsbench.core.wording import Wording, settings_without
from wsbench.families.graph.generate import DENSITY_SETTINGS, USUAL_DENSITY, GraphSettings

_MODELS = {
    "erdos-renyi": "The conflict graphs are Erdős–Rényi graphs.",
    "barabasi-albert": "The conflict graphs are Barabási–Albert graphs.",
    "unit-disc": "The conflict graphs are unit-disc graphs of uniform points in a unit square.",
}
_WEIGHTS = "Weights are uniform whole numbers from 1 to their maximum."


def _in_effect(settings: GraphSettings) -> dict[str, Any]:
    others = settings_without(settings, *DENSITY_SETTINGS.values())
    if settings.mean_degree:
        return others
    name = DENSITY_SETTINGS[settings.model]
    density = getattr(settings, name)
    return others | {name: USUAL_DENSITY[name] if density is None else density}


WORDING = Wording(
    title=lambda instance: "conflict-graph scheduling",
    model=lambda settings: f"{_MODELS[settings.model]} {_WEIGHTS}",
    in_effect=_in_effect,
)
