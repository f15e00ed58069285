"""The words of a paper for this family."""

from typing import Any

from wsbench.core.wording import Wording, settings_without
from wsbench.families.ofdma.generate import OfdmaSettings, mean_demand
from wsbench.radio.channel import CELL_WORDS

_CELLS = {
    "paper": "Users are uniform in a disc. A user's rate on each resource block (unit) and in each "
    "MIMO mode is drawn uniformly from the rate levels.",
    "lte": f"{CELL_WORDS} Rayleigh fading is correlated between neighbouring resource blocks "
    "(units), and rates in kbit/s follow from the CQI table of LTE.",
}
_USERS = (
    "Demands are uniform within the demand spread around their mean. Profits are uniform whole "
    "numbers from 1 to their maximum."
)
_LTE_ONLY = ("edge_snr_db", "path_loss_exponent", "shadowing_db", "correlation")


def _in_effect(settings: OfdmaSettings) -> dict[str, Any]:
    unused = ["rate_levels"] if settings.cell == "lte" else [*_LTE_ONLY]
    if settings.reuse_distance is None:
        unused.append("radius")
    return settings_without(settings, *unused, demand=mean_demand(settings))


WORDING = Wording(
    title=lambda instance: "OFDMA scheduling",
    model=lambda settings: f"{_CELLS[settings.cell]} {_USERS}",
    in_effect=_in_effect,
)
