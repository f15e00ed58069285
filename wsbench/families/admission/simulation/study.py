"""The engine as a simulation: its cases, cut into batches of runs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from wsbench.core.schema import parse_settings
from wsbench.families.admission.generate import primary_chances
from wsbench.families.admission.simulation.output import cognitive_output
from wsbench.families.admission.simulation.play import play_compiled, play_with
from wsbench.families.admission.simulation.results import figures, single_runs
from wsbench.families.admission.simulation.settings import PRESETS, CognitiveSettings, preset_path
from wsbench.families.admission.simulation.state import Rules
from wsbench.families.admission.simulation.users import population
from wsbench.simulation.definition import Case, Inputs, Scenario, Simulation, settings_in_effect
from wsbench.simulation.frames import InfoMeans, Piece, Play, Scheduler, Tally

_COMPILED_RUNS, _GENERAL_RUNS = 1000, 30
_ROUNDS_A_PIECE = 60_000  # of a compiled batch: some hundredths of a second


class _Engine(Scenario):
    family = "admission"

    def __init__(self, given: Mapping[str, Any], inputs: Inputs) -> None:
        self.own = own = parse_settings(given, CognitiveSettings)
        self.compiled = {
            name for name, builtin in inputs.solvers.items() if builtin == "greedy" and own.compiled
        }
        self.runs = own.runs or (
            _COMPILED_RUNS if self.compiled >= inputs.solvers.keys() else _GENERAL_RUNS
        )
        self.seed, self.frames = own.seed, 1  # progress is counted in runs
        self.settings = settings_in_effect(own, runs=self.runs)

    def cases(self, play: Play) -> list[Case]:
        own = self.own
        urgent = [kind.service == "emergency" for kind in own.types]
        return [
            {
                "users": users,
                "mix": mix,
                "emergency_share": float(np.dot(shares, urgent)),
                "queueing": queueing,
            }
            for queueing in {"off": [False], "on": [True], "both": [False, True]}[own.queueing]
            for mix, shares in enumerate(own.shares)
            for users in sorted(set(own.users))
        ]

    def most_cases(self) -> int:
        return len(self.cases(lambda pieces: []))

    def pieces(self, solver: str, case: Case) -> list[Piece]:
        compiled = solver in self.compiled
        size = max(1, _ROUNDS_A_PIECE // max(self.own.seconds, case["users"])) if compiled else 1
        batches = (
            range(first, min(first + size, self.runs)) for first in range(0, self.runs, size)
        )
        return [
            Piece(
                solver,
                self.family,
                self.identity(case, batch.start, batch.stop),
                partial(self._play_batch, case, compiled, batch),
                len(batch),
            )
            for batch in batches
        ]

    def _play_batch(self, case: Case, compiled: bool, batch: range, scheduler: Scheduler) -> Tally:
        own, noting = self.own, InfoMeans(scheduler)
        rules = rules_of(own, case["queueing"])
        crowd = population(own, case["users"], own.shares[case["mix"]])
        if compiled:
            tally = play_compiled(rules, crowd, own.seed, batch)
        else:
            mix = f", mix {case['mix']}" if own.mixes else ""
            label = f"{case['users']} users{mix}{', queueing' if case['queueing'] else ''}"
            tally = play_with(noting, rules, crowd, own.seed, batch, label)
        counts = {name: array.tolist() for name, array in tally._asdict().items()}
        return counts | {"seconds": own.seconds, "info": noting.means()}


def rules_of(settings: CognitiveSettings, queueing: bool) -> Rules:
    chances = primary_chances(settings.primary_load, settings.band_slots)
    return Rules(settings.seconds, queueing, settings.primary_period, chances)


SIMULATION = Simulation(
    help="""Balance users between a licensed and a shared band.

    This is the engine of Mäkeläinen et al., in which each round is an admission problem. User
    types and their mixes are set in the --config file.

    \b
    Example:
      wsbench simulate cognitive --users 80 --runs 5000 --queue
      wsbench simulate cognitive --preset load --jobs 2 --plot gains.png
    """,
    settings=CognitiveSettings,
    default_solvers=("greedy",),
    scenarios=lambda given, inputs: [_Engine(given, inputs)],
    figures=figures,
    output=cognitive_output,
    sections={"The bands": "band-slots band-rate primary-load primary-period", "The users": "*"},
    without_flags=("types", "mixes"),
    presets={name: preset_path(name) for name in PRESETS},
    switches={"queue": ("queueing", "on", "off")},
    single_runs=single_runs,
)
