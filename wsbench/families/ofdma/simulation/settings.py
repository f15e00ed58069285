"""The generator's cell, and how profits change from frame to frame."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Seed, about
from wsbench.families.ofdma.generate import OfdmaSettings
from wsbench.simulation.definition import Rounds, Runs

ProfitRule = Literal["fixed", "proportional", "aged"]


class OfdmaSimulation(OfdmaSettings, frozen=True):
    profits: Annotated[
        tuple[ProfitRule, ...],
        Meta(min_length=1),
        about("the rules for the users' profits that are compared"),
    ] = ("fixed", "proportional", "aged")
    frames: Annotated[Rounds, about("the number of frames in each run")] = 200
    runs: Annotated[Runs, about("the number of runs for each rule, each in a new cell")] = 1
    seed: Annotated[Seed, about("the random seed")] = 0

    @property
    def rules(self) -> tuple[ProfitRule, ...]:
        return tuple(dict.fromkeys(self.profits))
