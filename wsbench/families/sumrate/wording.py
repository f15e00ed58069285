"""The words of a paper for this family."""

from typing import Any

from wsbench.core.wording import Wording, settings_without
from wsbench.families.sumrate.generate import SumrateSettings
from wsbench.radio import d2d
from wsbench.radio.estimation import ESTIMATE_WORDS

_RAYLEIGH = (
    "Every direct and cross channel has independent Rayleigh fading with a mean gain of 1, and the "
    "full transmit power is 1."
)
_RATES = (
    "A link's rate is log₂(1 + SINR / Γ), where Γ is the SNR gap. Weights are 1, or uniform "
    "between 0 and 1 if they are random."
)
_D2D_ONLY = (
    *d2d.D2dRadio.__struct_fields__,
    *("side", "min_length", "max_length", "shadowing_db", "fading"),
)


def _model(settings: SumrateSettings) -> str:
    return f"{_RAYLEIGH if settings.model == 'rayleigh' else d2d.MODEL_WORDS} {_RATES}"


def _in_effect(settings: SumrateSettings) -> dict[str, Any]:
    gap = settings.snr_gap_db
    if settings.model == "rayleigh":
        return settings_without(settings, *_D2D_ONLY, snr_gap_db=gap or 0)
    return settings_without(settings, "noise", snr_gap_db=d2d.SNR_GAP_DB if gap is None else gap)


WORDING = Wording(
    title=lambda instance: "power control" if instance.power_control else "link scheduling",
    model=_model,
    in_effect=_in_effect,
    estimate=ESTIMATE_WORDS,
    throughput_unit="bit/s/Hz",
)
