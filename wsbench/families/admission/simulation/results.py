"""The paper's two figures of merit, from the tallies of the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsbench.core.measure import Estimate, Measure, mean_of, ratio_of_sums
from wsbench.families.admission.simulation.play import COUNTS
from wsbench.families.admission.simulation.state import ONE_BAND, SCENARIOS
from wsbench.simulation.definition import Result, Trial
from wsbench.simulation.figures import Figure
from wsbench.simulation.frames import Tally

GAIN = Measure("throughput_gain", "throughput gain", least=-1, decimals=1, percent=True)
REDUCTION = Measure("blocking_reduction", "blocking reduction", "factor", least=0, decimals=2)
THROUGHPUT = Measure("throughput", "throughput", "kbit/s", least=0, decimals=0)
_OF_A_RUN: tuple[Any, ...] = ("throughput", "kbit/s", "more"), ("blocked", "", "less")


@dataclass(frozen=True)
class Scenario:
    throughput: Estimate
    throughput_gain: Estimate  # equation (3)
    blocking_reduction: Estimate  # equation (4)
    by_type: dict[str, dict[str, float]]  # for each of `COUNTS`, the mean users a run

    def users(self, count: str) -> float:
        return sum(counts[count] for counts in self.by_type.values())


def scenarios_of(result: Result, trial: Trial) -> dict[str, Scenario]:
    """By name. The first has one band, and is the reference of the others."""
    kbit, blocked = (
        np.concatenate([run[name] for run in trial.runs]).T for name in ("kbit", "blocked")
    )
    means = (np.sum([run["counts"] for run in trial.runs], axis=0) / kbit.shape[1]).tolist()
    return {
        name: Scenario(
            THROUGHPUT.cut(mean_of(kbit[index] / result.settings["seconds"])),
            GAIN.cut(ratio_of_sums(kbit[index] - kbit[ONE_BAND], kbit[ONE_BAND])),
            REDUCTION.cut(ratio_of_sums(blocked[ONE_BAND], blocked[index])),
            {
                kind["name"]: dict(zip(COUNTS, counts, strict=True))
                for kind, counts in zip(result.settings["types"], means[index], strict=True)
            },
        )
        for index, name in enumerate(SCENARIOS)
    }


def figures(settings: Mapping[str, Any]) -> list[Figure]:
    """Of single runs, for pairing solvers, for the gate and for `to_pandas`."""
    return [
        Figure(
            Measure(f"{noun}_{name.replace('-', '_')}", f"{noun}, {name}", unit, better=better),
            "Runs",
            is_headline=True,
        )
        for noun, unit, better in _OF_A_RUN
        for name in SCENARIOS
    ]


def single_runs(trial: Trial) -> list[Tally]:
    names = [figure.measure.name for figure in figures({})]
    return [
        dict(zip(names, [*(one / batch["seconds"] for one in kbit), *blocked], strict=True))
        | {"info": batch["info"]}
        for batch in trial.runs
        for kbit, blocked in zip(batch["kbit"], batch["blocked"], strict=True)
    ]
