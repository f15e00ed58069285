"""The generator's cell, and how profits change from frame to frame."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Seed, about
from wsbench.families.ofdma.generate import OfdmaSettings
from wsbench.simulate.config import Rounds, Runs

ProfitRule = Literal["fixed", "proportional", "aged"]


class OfdmaSimulation(OfdmaSettings, frozen=True):
    profits: Annotated[
        tuple[ProfitRule, ...], Meta(min_length=1), about("the rules for profits to try")
    ] = ("fixed", "proportional", "aged")
    frames: Annotated[Rounds, about("frames in each run")] = 200
    runs: Annotated[Runs, about("for each rule, each in a cell of its own")] = 1
    seed: Annotated[Seed, about("of all draws")] = 0

    @property
    def rules(self) -> tuple[ProfitRule, ...]:
        return tuple(dict.fromkeys(self.profits))
