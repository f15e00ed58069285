"""The words of a paper for this family."""

from typing import Any

from wsbench.core.wording import Wording, settings_without
from wsbench.families.sinr.generate import SinrSettings, square_side
from wsbench.radio.estimation import ESTIMATE_WORDS

_LAYOUTS = {
    "uniform": "Transmitters are uniform in a square.",
    "clustered": "Transmitters are uniform in discs, whose centres are uniform in a square.",
    "lattice": "Transmitters stand on a square lattice.",
}
_PAIRINGS = {
    "own": "Each has its own receiver, in a uniform direction and at a uniform distance.",
    "all-pairs": "They also receive, and any two whose distance is an allowed length form links.",
}
_POWERS = {"linear": "all", "mean": "half (in dB)", "uniform": "none"}


def _model(settings: SinrSettings) -> str:
    return (
        f"{_LAYOUTS[settings.layout]} {_PAIRINGS[settings.pairing]} The path loss is a power law "
        "from the reference loss at 1 m, without fading. The SNR is that of a link of the greatest "
        f"length, and the transmit power makes up for {_POWERS[settings.power]} of the differences "
        "in path loss. Weights are uniform whole numbers from 1 to their maximum."
    )


def _in_effect(settings: SinrSettings) -> dict[str, Any]:
    unused = [] if settings.layout == "clustered" else ["clusters", "cluster_radius"]
    if settings.layout != "lattice":
        unused.append("floors")
    return settings_without(settings, *unused, side=square_side(settings))


WORDING = Wording(
    title=lambda instance: "link scheduling with an SINR threshold",
    model=_model,
    in_effect=_in_effect,
    estimate=ESTIMATE_WORDS,
)
