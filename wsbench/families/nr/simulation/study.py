"""An NR cell over many slots, and the best that any scheduler could do in it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.core.family import Schedule
from wsbench.core.schema import parse_settings
from wsbench.families.nr.check import sent_bits
from wsbench.families.nr.instance import NrInstance
from wsbench.families.nr.simulation.channels import (
    FADING_SETTINGS,
    faded_channels,
    measured_channels,
)
from wsbench.families.nr.simulation.model import NrModel, observe, prioritised
from wsbench.families.nr.simulation.output import nr_figures, nr_output
from wsbench.families.nr.simulation.settings import NrSimulation
from wsbench.simulation import optimum
from wsbench.simulation.definition import (
    Case,
    Inputs,
    Scenario,
    Simulation,
    refuse_changes,
    settings_in_effect,
)
from wsbench.simulation.frames import Controls, Piece, Scheduler, Tally


class _Cell(Scenario):
    family = "nr"

    def __init__(self, given: Mapping[str, Any], inputs: Inputs) -> None:
        self.own = own = parse_settings(given, NrSimulation)
        self.channels = measured_channels(own, inputs) if inputs.traces else faded_channels(own)
        users, self.content = self.channels.users, self.channels.digest
        self.seed, self.runs, self.frames = own.seed, self.channels.runs, self.channels.slots
        filled: dict[str, Any] = {"users": users, "slots": self.frames, "runs": self.runs}
        if inputs.traces:
            blocks = int(self.channels.group_sizes.sum())
            filled |= {"traces": list(map(str, inputs.traces)), "blocks": blocks}
        self.settings = settings_in_effect(own, *FADING_SETTINGS * bool(inputs.traces), **filled)
        rewards = ("geometric_mean", "throughput")
        if own.traffic == "full":
            refuse_changes(own, ("load", "burst_bits", "delay_budget"), "it needs --traffic bursty")
        else:
            limits.require_at_most(self.frames * users, limits.CELLS, "slots times users")
        self.controls = Controls(observe, prioritised, rewards[own.traffic != "full" :])
        if own.deadline is not None and own.deadline >= 1:
            inputs.remarks.append(
                f"Warning: --deadline {own.deadline:g} is {own.deadline:g} seconds. For "
                f"microseconds, write {own.deadline:g}us; for milliseconds, {own.deadline:g}ms."
            )

    def model(self, case: Case, run: int) -> NrModel:
        return NrModel(self.own, self.channels, run)

    def optimum_pieces(self, seconds: float) -> list[Piece]:
        if self.own.traffic != "full":
            raise InputError("--optimum: it is known only for full buffers, not --traffic bursty")
        return [
            Piece("", self.family, self.identity("optimum", run, seconds), play, self.frames)
            for run in range(self.runs)
            for play in [partial(self._optimum, run, seconds)]
        ]

    def _optimum(self, run: int, seconds: float, scheduler: Scheduler) -> Tally:
        model = self.model({}, run)
        slots = [model.next_instance(frame) for frame in range(self.frames)]
        groups = list(range(len(self.channels.group_sizes)))
        alone = [[sent_bits(one, user, groups) for user in range(len(one.cqi))] for one in slots]
        frames = [optimum.Frame(partial(_weighted, slot), _bits) for slot in slots]
        ends = optimum.geometric_mean(frames, np.array(alone), seconds, scheduler)
        return {name: bits / (1e6 * self.own.slot_duration) for name, bits in ends.items()}


def _weighted(slot: NrInstance, weights: Floats) -> tuple[NrInstance, float]:
    return replace(slot, weights=weights, state=None), 1.0


def _bits(slot: Any, schedule: Schedule) -> Floats:
    sent = np.zeros(len(slot.weights))
    for grant in schedule["grants"]:
        sent[grant["user"]] = sent_bits(slot, grant["user"], grant["groups"])
    return sent


SIMULATION = Simulation(
    help="""Run a 5G NR cell under proportional fairness.

    In each slot the channels fade, and each user's weight is 1 over its average throughput. The
    results are the long-run throughput, fairness and delay of each solver.

    \b
    Example:
      wsbench simulate nr --solver greedy --solver exact --slots 200 --optimum
      wsbench simulate nr --traffic bursty --load 2,4,6 --solver greedy --solver m-lwdf
      wsbench simulate nr --solver search --time-limit 0.0005 --deadline 500us
      wsbench simulate nr --trace ue-*.log
    """,
    settings=NrSimulation,
    default_solvers=("greedy", "wideband", "max-rate", "round-robin"),
    scenarios=lambda given, inputs: [_Cell(given, inputs)],
    figures=nr_figures,
    output=nr_output,
    sections={
        "The channels": "trace time-correlation correlation edge-snr-db path-loss-exponent "
        "shadowing-db",
        "The cell and its traffic": "*",
    },
    takes="traces",
)
