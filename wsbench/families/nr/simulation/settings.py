"""The generator's cell, and how its channels, traffic and weights change from slot to slot."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Fraction, Positive, Seed, about
from wsbench.families.nr.generate import CellSettings
from wsbench.simulation.definition import Rounds, Runs

USUAL_SLOTS = 500
_MOST_RUNS, _SLOTS_IN_ALL = 10, 10_000  # by default


class NrSimulation(CellSettings, frozen=True):
    time_correlation: Annotated[
        Fraction, about("the correlation of the fading in consecutive slots")
    ] = 0.99
    traffic: Annotated[
        Literal["full", "bursty"], about("full buffers, or bursts that arrive at random")
    ] = "full"
    load: Annotated[
        float,
        Meta(ge=0, le=1e6),
        about("bursty: the traffic offered to each user, in Mbit/s", unit="Mbit/s"),
    ] = 4
    burst_bits: Annotated[int, Meta(ge=1, le=10**10), about("bursty: the size of a burst")] = (
        100_000
    )
    delay_budget: Annotated[
        Positive,
        about("bursty: report the share of bursts that are sent within this time", unit="s"),
    ] = 0.02
    window: Annotated[
        float, Meta(ge=1, le=1e9), about("a user's throughput is averaged over this many slots")
    ] = 100
    slot_duration: Annotated[
        float,
        Meta(ge=1e-6, le=10),
        about("the duration of a slot, such as 500us or 0.0005", unit="s"),
    ] = 0.0005
    deadline: Annotated[
        Positive | None,
        about(
            "report the decision times, and the share of slots that were scheduled within "
            "this time, such as 500us or 0.0005",
            unit="s",
        ),
    ] = None
    slots: Annotated[
        Rounds | None,
        about(f"the slots in each run. Default: {USUAL_SLOTS}, or those of the shortest trace"),
    ] = None
    runs: Annotated[
        Runs | None,
        about(
            "the number of runs, each with newly placed users. Default: 10, fewer if they "
            "are long, or 1 with traces"
        ),
    ] = None
    seed: Annotated[Seed, about("the random seed")] = 0


def usual_runs(slots: int) -> int:
    return max(1, min(_MOST_RUNS, _SLOTS_IN_ALL // slots))
