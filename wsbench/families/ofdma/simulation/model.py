"""One run of an OFDMA cell."""

from dataclasses import replace
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.measure import jain_index
from wsbench.families.ofdma.generate import frame_rates, generate, place_users
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.families.ofdma.simulation.settings import OfdmaSimulation, ProfitRule
from wsbench.simulation.frames import Decision, Tally, state_of


class OfdmaModel:
    """A generated cell fades anew in each frame. A given one has no positions, so it does not."""

    def __init__(
        self, settings: OfdmaSimulation, given: OfdmaInstance | None, rule: ProfitRule, run: int
    ) -> None:
        self.settings, self.rule, self.run = settings, rule, run
        self.random = np.random.RandomState([settings.seed, run])
        self.cell = given or generate(settings, self.random)
        # The generator places its users first, so the same seed finds them again.
        again = np.random.RandomState([settings.seed, run])
        self.mean_snr_db = None if given else place_users(settings, again)[1]
        users = len(self.cell.demands)
        self.frames_served, self.last_served = np.zeros(users, np.int64), np.full(users, -1)
        self.throughput, self.jain_index = np.empty((2, settings.frames))
        self.longest_starvation = 0

    def next_instance(self, frame: int) -> OfdmaInstance:
        rates = self.cell.rates
        if self.mean_snr_db is not None:
            rates = frame_rates(self.settings, self.mean_snr_db, self.random)
        name = f"{self.rule} profits, run {self.run}, frame {frame}"
        # A user wants service in every frame, so it waits from the frame after its last.
        waits, served = frame - 1.0 - self.last_served, self.frames_served * self.cell.demands
        changes: dict[str, Any] = {"profits": self._profits(rates, frame), "estimate": None}
        return replace(
            self.cell, name=name, rates=rates, state=state_of(frame, waits, served), **changes
        )

    def _profits(self, rates: Floats, frame: int) -> Floats:
        if self.rule == "fixed":
            return self.cell.profits
        if self.rule == "aged":
            return self.cell.profits / (1 + self.frames_served)
        # Everyone starts as if served in one earlier frame, so that no throughput is 0.
        throughput = self.cell.demands * (1 + self.frames_served) / (1 + frame)
        with np.errstate(over="ignore"):
            rates_now = rates.sum(axis=2).max(axis=1)
            return np.asarray(np.minimum(rates_now / throughput, limits.MAGNITUDE))

    def update(self, frame: int, decision: Decision) -> None:
        served = [grant["user"] for grant in decision.schedule["grants"]]
        self.frames_served[served] += 1
        self.last_served[served] = frame
        self.longest_starvation = max(self.longest_starvation, frame - int(self.last_served.min()))
        delivered = self.frames_served * self.cell.demands
        self.throughput[frame] = delivered.sum() / (frame + 1)
        self.jain_index[frame] = jain_index(delivered)

    def tally(self) -> Tally:
        indices = [None if np.isnan(index) else index for index in self.jain_index.tolist()]
        return {
            "throughput": float(self.throughput[-1]),
            "served_share": float(self.frames_served.mean()) / self.settings.frames,
            "longest_starvation": self.longest_starvation,
            "jain_index": indices[-1],
            # For each frame, over all frames up to it.
            "throughput_by_frame": self.throughput.tolist(),
            "jain_index_by_frame": indices,
        }
