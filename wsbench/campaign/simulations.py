"""A study of schedulers over time: its settings and sweeps, and the order of its work."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from wsbench.campaign.keys import digest
from wsbench.campaign.playing import Player
from wsbench.core import limits
from wsbench.core.errors import InputError, located, unknown
from wsbench.core.lazy import Lazy
from wsbench.core.schema import Record, parse, parse_settings, settings_of
from wsbench.families import family_named, family_names
from wsbench.readers.documents import read_toml, require_format
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.simulation.definition import (
    Case,
    Inputs,
    Output,
    Result,
    Scenario,
    Simulation,
    Study,
    Trial,
)
from wsbench.simulation.figures import Figure
from wsbench.simulation.frames import Piece

FORMAT = "wsbench-simulation/1"
_Wanted = tuple[int, str, Case]  # the number of a scenario, a solver and a case


class _Named(Record, frozen=True):
    solvers: Annotated[list[str], Meta(min_length=1)]


@cache
def simulations() -> dict[str, Lazy[Simulation]]:
    found = {"links": Lazy[Simulation]("wsbench.simulation.links:SIMULATION")}
    for name in family_names():
        found |= family_named(name).simulations
    return dict(sorted(found.items()))


def simulation_named(name: str) -> Simulation:
    if name not in simulations():
        raise unknown("simulation", name, simulations())
    return simulations()[name].load()


def read_settings(
    paths: Sequence[Path], schema: type[Record], with_solvers: bool = True
) -> tuple[dict[str, Any], list[SolverSpec]]:
    """Each file overrides those before it."""
    values, solvers = dict[str, Any](), list[SolverSpec]()
    for path in paths:
        with located(path):
            document = read_toml(path)
            require_format(document.pop("format", FORMAT), FORMAT)
            if "solvers" in document:
                named = parse({"solvers": document.pop("solvers")}, _Named).solvers
                solvers = [parse_solver(text, path.parent) for text in named if with_solvers]
            values |= {name.replace("-", "_"): value for name, value in document.items()}
            for point, _ in _points(values, schema):  # now, so that an error names this file
                parse_settings(point, schema)
    return values, solvers


def _points(
    given: Mapping[str, Any], schema: type[Record]
) -> Iterator[tuple[dict[str, Any], list[str]]]:
    """Each combination of the swept settings, and their names. A sweep is a list, or has commas."""
    values, axes = dict(given), dict[str, list[Any]]()
    for setting in settings_of(schema):
        value = values.get(setting.name)
        if setting.many:
            if isinstance(value, int | float):
                values[setting.name] = [value]
        elif isinstance(value, list) or (isinstance(value, str) and "," in value):
            listed = value if isinstance(value, list) else map(str.strip, value.split(","))
            axes[setting.name] = list({repr(one): one for one in listed}.values())
            if not axes[setting.name]:
                raise InputError(f"{setting.name}: the list is empty")
    limits.require_at_most(math.prod(map(len, axes.values())), 10_000, "settings in a sweep")
    for chosen in itertools.product(*axes.values()):
        yield values | dict(zip(axes, chosen, strict=True)), list(axes)


@dataclass
class Plan:
    """All is examined here, before any work is done."""

    model: str
    given: Mapping[str, Any]
    inputs: Inputs
    solvers: Sequence[SolverSpec]
    against: str | None = None
    optimum_seconds: float | None = None  # the limit of each proof, if the optimum is wanted
    scenarios: list[tuple[Scenario, dict[str, Any]]] = field(init=False)  # with the swept settings

    def __post_init__(self) -> None:
        simulation, names = simulation_named(self.model), set[str]()
        for solver in self.solvers:
            if solver.kind == "answers":
                raise InputError(f"solver {solver.text}: a file of answers cannot run a simulation")
            if {solver.text, solver.identity} & names:
                raise InputError(f"solver {solver.text}: is named twice")
            names |= {solver.text, solver.identity}
        self.inputs.solvers = {one.text: one.name * (one.kind == "builtin") for one in self.solvers}
        self.scenarios = [
            (scenario, {name: scenario.settings.get(name, point[name]) for name in swept})
            for point, swept in _points(self.given, simulation.settings)
            for scenario in simulation.scenarios(point, self.inputs)
        ]
        for family in {scenario.family for scenario, _ in self.scenarios}:
            for solver in self.solvers:
                if solver.kind == "builtin":
                    solver.builtin(family_named(family))
        if self.against:
            self.against = self.solver_named(self.against, "solver to compare against").text
        runs = sum(one.most_cases() * one.runs for one, _ in self.scenarios) * len(self.solvers)
        limits.require_at_most(runs, limits.RUNS, "runs in all")
        limits.require_at_most(self.frames, limits.CELLS, "frames in all")

    @property
    def frames(self) -> int:
        """At most."""
        played = sum(one.most_cases() * one.runs * one.frames for one, _ in self.scenarios)
        return played * len(self.solvers) + sum(piece.frames for _, piece in self._proofs())

    def solver_named(self, name: str, kind: str) -> SolverSpec:
        for solver in sorted(self.solvers, key=lambda solver: solver.text != name):
            if solver.answers_to(name):
                return solver
        raise unknown(kind, name, (solver.text for solver in self.solvers))

    def _proofs(self) -> list[tuple[int, Piece]]:
        """Of the optimum over many frames, each with the number of its scenario."""
        if not (seconds := self.optimum_seconds):
            return []
        numbered = enumerate(scenario for scenario, _ in self.scenarios)
        return [(at, piece) for at, one in numbered for piece in one.optimum_pieces(seconds)]

    def carry_out(self, player: Player) -> Study:
        names = [solver.text for solver in self.solvers]
        results, wanted = list[Result](), list[_Wanted]()
        for at, (scenario, swept) in enumerate(self.scenarios):
            cases = scenario.cases(lambda pieces: player.play(pieces, [0] * len(pieces)))
            wanted += [(at, name, case) for name in names for case in cases]
            results.append(
                Result(scenario.name, swept, scenario.settings, digest(scenario.identity()), [])
            )
        is_first = True
        while wanted:
            self._play_trials(player, wanted, results, is_first)
            wanted, is_first = [], False
            for at, name in itertools.product(range(len(results)), names):
                own = [trial for trial in results[at].trials if trial.solver == name]
                if name not in player.failures and (
                    case := self.scenarios[at][0].further_case(own)
                ):
                    wanted.append((at, name, case))
        for result in results:
            sound = (trial for trial in result.trials if trial.solver not in player.failures)
            result.trials = sorted(
                sound, key=lambda one: (names.index(one.solver), one.case.get("load", 0))
            )
        proofs = self._proofs()
        tallies = player.play([piece for _, piece in proofs], [0] * len(proofs))
        for (at, _), ends in zip(proofs, tallies, strict=True):
            results[at].optima += [(ends["low"], ends["high"])] if ends else []
        own_solvers = [solver.text for solver in self.solvers if solver.kind != "builtin"]
        return Study(self.model, results, list(player.failures.values()), self.against, own_solvers)

    def _play_trials(
        self, player: Player, wanted: Sequence[_Wanted], results: Sequence[Result], is_first: bool
    ) -> None:
        groups = [self.scenarios[at][0].pieces(name, case) for at, name, case in wanted]
        seeds = [
            self.scenarios[at][0].seed
            for (at, _, _), own in zip(wanted, groups, strict=True)
            for _ in own
        ]
        tallies = iter(player.play([piece for own in groups for piece in own], seeds))
        for (at, name, case), own in zip(wanted, groups, strict=True):
            if runs := list(filter(None, itertools.islice(tallies, len(own)))):
                results[at].trials.append(Trial(name, case, runs, is_first))


def figures_of(study: Study) -> list[Figure]:
    """Those of every setting; a sweep over the kind of traffic has more than each of its points."""
    figures: dict[str, Figure] = {}
    for result in study.results:
        for figure in simulation_named(study.model).figures(result.settings):
            if figure.table or figure.measure.name not in figures:
                figures[figure.measure.name] = figure
    return list(figures.values())


def output_of(study: Study) -> Output:
    return simulation_named(study.model).output(study, figures_of(study))
