"""The words of a paper for this family."""

from wsbench.core.wording import Wording
from wsbench.families.nr.generate import BACKLOG_SPREAD, WEIGHT_SPREAD, NrSettings
from wsbench.radio.channel import CELL_WORDS
from wsbench.radio.estimation import ESTIMATE_WORDS

_SLOT = (
    "Rayleigh fading is correlated between neighbouring resource blocks. Each user reports one CQI "
    "of TS 38.214 per group of resource blocks. A user's weight is the inverse of its mean "
    f"throughput, times a log-normal factor with σ = {WEIGHT_SPREAD:g}."
)
_BACKLOGS = f"Backlogs are log-normal with σ = {BACKLOG_SPREAD:g}."


def _model(settings: NrSettings) -> str:
    traffic = "Buffers are full." if settings.mean_backlog is None else _BACKLOGS
    return f"{CELL_WORDS} {_SLOT} {traffic}"


WORDING = Wording(
    title=lambda instance: "NR downlink scheduling",
    model=_model,
    estimate=f"{ESTIMATE_WORDS} The reported CQI follows from that gain.",
    throughput_unit="bits per slot",
)
