"""The words of a paper for this family."""

from typing import Any

from wsbench.core.citation import Citation
from wsbench.core.wording import Wording, settings_without
from wsbench.families.subband.generate import DEFAULTS, SubbandSettings
from wsbench.radio import d2d
from wsbench.radio.estimation import ESTIMATE_WORDS

SISA = Citation(
    "li2023subband",
    ("Li, Dong", "Khosravirad, Saeed R.", "Tao, Tao", "Baracca, Paolo"),
    "Advanced Frequency Resource Allocation for Industrial Wireless Control in 6G Subnetworks",
    2023,
    conference="IEEE Wireless Communications and Networking Conference",
    confirmed=False,
)
_MODELS = {
    "factory": (
        "Subnetwork controllers are uniform in a square, at least 1 m from the walls and 2 m from "
        "each other. Each has one transmitting device, 0.8 to 1 m away. The path loss is that of "
        "the indoor factory with dense clutter in 3GPP TR 38.901, at 6 GHz. Shadowing has a "
        "standard deviation of 7.2 dB and a correlation distance of 5 m. Each band has 10 MHz, "
        "with a noise density of -174 dBm/Hz and a noise figure of 5 dB."
    ),
    "underlay": (
        f"{d2d.MODEL_WORDS} These links are 2 to 65 m long. Each band also has one cellular user, "
        "which is uniform in the square and sends at full power to a base station at its centre. "
        "The carrier is 2.4 GHz, and antennas are 1.5 m high with a gain of 2.5 dB. Each band has "
        "5 MHz, with a noise density of -169 dBm/Hz."
    ),
}
_RATES = (
    "Any fading is independent between bands. A link's rate is log₂(1 + SINR). Weights are 1, or "
    "uniform between 0 and 1 if they are random."
)


def _in_effect(settings: SubbandSettings) -> dict[str, Any]:
    filled_in = {name: settings.in_effect(name) for name in DEFAULTS[settings.model]}
    return settings_without(settings, **filled_in)


WORDING = Wording(
    title=lambda instance: "sub-band allocation",
    model=lambda settings: f"{_MODELS[settings.model]} {_RATES}",
    in_effect=_in_effect,
    estimate=ESTIMATE_WORDS,
    throughput_unit="bit/s/Hz",
)
