"""Each solver under each rule for profits: what it delivers, and how fairly."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wsbench.core.errors import InputError
from wsbench.core.instance import fingerprint
from wsbench.core.measure import Measure
from wsbench.core.schema import parse_settings
from wsbench.core.table import Chart, Series
from wsbench.families.ofdma.generate import OfdmaSettings
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.families.ofdma.simulation.model import OfdmaModel
from wsbench.families.ofdma.simulation.settings import OfdmaSimulation
from wsbench.simulation.definition import (
    Case,
    Inputs,
    Output,
    Result,
    Scenario,
    Simulation,
    Study,
    refuse_changes,
    require_family,
    settings_in_effect,
)
from wsbench.simulation.figures import Figure
from wsbench.simulation.frames import Play
from wsbench.simulation.output import Presenter


class _Cell(Scenario):
    family = "ofdma"

    def __init__(self, own: OfdmaSimulation, given: OfdmaInstance | None) -> None:
        self.own, self.given = own, given
        self.seed, self.runs, self.frames = own.seed, own.runs, own.frames
        self.settings = settings_in_effect(own)
        if given:
            self.name, self.content = given.name, fingerprint(given)
            unused = OfdmaSettings.__struct_fields__
            self.settings = settings_in_effect(own, *unused, instance=given.name)

    def model(self, case: Case, run: int) -> OfdmaModel:
        return OfdmaModel(self.own, self.given, case["profits"], run)

    def cases(self, play: Play) -> list[Case]:
        return [{"profits": rule} for rule in self.own.rules]

    def most_cases(self) -> int:
        return len(self.own.rules)


def _scenarios(given: Mapping[str, Any], inputs: Inputs) -> list[Scenario]:
    settings = parse_settings(given, OfdmaSimulation)
    for source in inputs.sources:
        require_family(source, "ofdma")
        if not len(source.instance.demands):
            raise InputError(f"{source.place}: has no users")
        reason = f"the cell comes from {source.place}"
        refuse_changes(settings, OfdmaSettings.__struct_fields__, reason)
        inputs.remarks.append("The rates of the file hold in every frame.")
    return [_Cell(settings, one.instance) for one in inputs.sources] or [_Cell(settings, None)]


def _figures(settings: Mapping[str, Any]) -> list[Figure]:
    sent = "Throughput is the sum of the demands of the users served in a frame."
    starved = "Starvation is the most frames in a row in which some user is not served."
    throughput = Measure(
        "throughput", "throughput", meaning=sent, better="more", least=0, decimals=1
    )
    share = Measure("served_share", "users served", better="more", least=0, most=1, decimals=1)
    starvation = Measure(
        "longest_starvation",
        "starvation",
        "frames",
        meaning=starved,
        better="less",
        least=0,
        decimals=1,
    )
    jain = Measure("jain_index", "Jain's index", better="more", least=0, most=1, decimals=3)
    return [
        Figure(throughput, "Throughput", is_headline=True),
        Figure(replace(share, percent=True), "Throughput"),
        Figure(jain, "Fairness", is_headline=True),
        Figure(starvation, "Fairness"),
    ]


def _output(study: Study, figures: Sequence[Figure]) -> Output:
    output = Presenter(study, figures, OfdmaSimulation, "an OFDMA cell").output()
    return (
        replace(output, charts=_over_time(study.results[0])) if len(study.results) == 1 else output
    )


def _over_time(result: Result) -> list[Chart]:
    frames, charts = range(1, result.settings["frames"] + 1), []
    for rule in dict.fromkeys(trial.case["profits"] for trial in result.trials):
        for title, y_label, name in (
            ("Throughput", "mean so far (demand per frame)", "throughput_by_frame"),
            ("Fairness", "Jain's index so far", "jain_index_by_frame"),
        ):
            lines = [
                Series(
                    one.solver,
                    frames,
                    np.array([run[name] for run in one.runs], float).mean(0).tolist(),
                )
                for one in result.trials
                if one.case["profits"] == rule
            ]
            charts.append(
                Chart(f"{title}, {rule} profits", "time (frames)", y_label, lines, steps=True)
            )
    return charts


SIMULATION = Simulation(
    help="""Measure the throughput and fairness of an OFDMA cell.

    The users' profits are fixed, or proportionally fair, or fall with the number of frames in which
    a user was served. The cell is generated, or comes from the ofdma instances of the sources.

    \b
    Example:
      wsbench simulate ofdma --cell lte --profits fixed,proportional --runs 5
    """,
    settings=OfdmaSimulation,
    default_solvers=("set-allocation", "profit-greedy", "cheapest-first"),
    scenarios=_scenarios,
    figures=_figures,
    output=_output,
    sections={"Fairness": "profits", "The cell": "*"},
    takes="optional files",
)
