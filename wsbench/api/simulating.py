"""`simulate`: solvers as the schedulers of frame after frame."""

import contextlib
import dataclasses
import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Solver, Source
from wsbench.api.comparison import data_frame
from wsbench.api.running import pool_for
from wsbench.api.study_reports import report_study
from wsbench.campaign.config import campaign_of
from wsbench.campaign.keys import digest
from wsbench.campaign.playing import Player
from wsbench.campaign.settings import RunSettings
from wsbench.campaign.simulations import Plan, output_of, read_settings, simulation_named
from wsbench.campaign.store import Store
from wsbench.core.errors import InputError, unknown
from wsbench.core.json_values import json_value
from wsbench.core.progress import progress_bar, say
from wsbench.core.schema import parse
from wsbench.core.solver import DEFAULT_TIME_LIMIT
from wsbench.families import family_of
from wsbench.readers.rates.options import RateOptions
from wsbench.report import render
from wsbench.report.campaign_page import PAGE_NAME
from wsbench.report.study_page import run_records
from wsbench.run import code
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.simulation import definition
from wsbench.simulation.definition import Inputs, Study

if TYPE_CHECKING:
    import pandas


@dataclasses.dataclass(frozen=True, repr=False)
class SimulationResult:
    """What `wsbench.simulate` returns."""

    _study: Study

    def to_dict(self) -> dict[str, Any]:
        """The study as `simulate --format json` prints it."""
        return dict(msgspec.json.decode(msgspec.json.encode(output_of(self._study).document)))

    def to_pandas(self) -> "pandas.DataFrame":
        """One row per setting, solver and run, with each swept setting and each measure."""
        return data_frame(run_records(self._study))

    def report(
        self,
        folder: PathLike,
        *,
        against: str | None = None,
        highlight: str | None = None,
        name: str | None = None,
    ) -> Path:
        """Write what `wsbench report` writes into the folder, and give the path of its page."""
        report_study(self._study, page := Path(folder, PAGE_NAME), (), against, highlight, name)
        return page

    def __repr__(self) -> str:
        tables = render.markdown(output_of(self._study).tables)
        return "\n".join([tables, *map(str, self._study.failures)])

    def _repr_html_(self) -> str:
        return render.html(output_of(self._study).tables)


def simulate(
    model: str,
    solvers: Solver | Iterable[Solver] | Mapping[str, Solver] | None = None,
    *,
    instance: Source | Iterable[Source] = (),
    trace: PathLike | Iterable[PathLike] = (),
    config: PathLike | None = None,
    optimum: bool = False,
    against: str | None = None,
    time_limit: float | None = None,
    exact_time_limit: float | None = None,
    memory_limit: float | None = None,
    warm_up: bool | None = None,
    startup_limit: float | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    rerun: str | Iterable[str] = (),
    watch: PathLike | Iterable[PathLike] = (),
    cluster: str | None = None,
    **settings: Any,
) -> SimulationResult:
    """Run solvers as the schedulers of a model: "nr", "links", "relay", "ofdma" or "cognitive".

    `instance` gives the networks, as instances, files or suites. The `settings` are those of
    `wsbench simulate MODEL`, with underscores, and a list sweeps one.
    """
    asked = arguments.given_settings(
        against=against,
        time_limit=time_limit,
        exact_time_limit=exact_time_limit,
        memory_limit=memory_limit,
        warm_up=warm_up,
        startup_limit=startup_limit,
        jobs=jobs,
        watch=[os.fspath(path) for path in arguments.listed(watch)],
    )
    own, named = parse(asked, RunSettings), [] if solvers is None else arguments.solvers_of(solvers)
    given = {name: json_value(value) for name, value in settings.items() if value is not None}
    inputs = inputs_of(arguments.listed(instance), list(map(Path, arguments.listed(trace))))
    values, named = with_files(model, given, named, Path(config) if config else None)
    plan = plan_of(model, values, inputs, named, own, optimum)
    study = run_plan(plan, own, Path(out) if out else None, arguments.listed(rerun), cluster)
    for failure in study.failures:
        say(f"Error: {failure}")
    return SimulationResult(study)


def inputs_of(
    sources: Sequence[Source], traces: Sequence[Path] = (), options: RateOptions | None = None
) -> Inputs:
    found = []
    if sources:
        listed = list(dict.fromkeys(arguments.sources_of(sources)))
        for case in campaign_of(listed, {"solvers": []})[0].cases:
            instance = dataclasses.replace(case.load(), name=case.name)
            found.append(definition.Source(instance, family_of(instance), case.path or case.name))
    return Inputs(found, traces=traces, trace_options=options or RateOptions())


def with_files(
    model: str, given: Mapping[str, Any], solvers: Sequence[SolverSpec], config: Path | None
) -> tuple[dict[str, Any], list[SolverSpec]]:
    """The settings and the solvers. What is given wins over the config, and that over a preset."""
    simulation, given = simulation_named(model), dict(given)
    files = [config] if config else []
    if preset := given.pop("preset", None):
        if preset not in simulation.presets:
            raise unknown("preset", preset, simulation.presets)
        files.insert(0, simulation.presets[preset])
    values, named = read_settings(files, simulation.settings, with_solvers=not solvers)
    return values | given, list(solvers or named or map(parse_solver, simulation.default_solvers))


def plan_of(
    model: str,
    values: Mapping[str, Any],
    inputs: Inputs,
    solvers: Sequence[SolverSpec],
    own: RunSettings,
    optimum: bool,
) -> Plan:
    takes = simulation_named(model).takes
    if (inputs.sources and "files" not in takes) or (inputs.traces and takes != "traces"):
        raise InputError(
            f"the {model} simulation takes no {'traces' if inputs.traces else 'instance'}"
        )
    seconds = own.exact_time_limit or own.time_limit or DEFAULT_TIME_LIMIT
    plan = Plan(model, values, inputs, solvers, own.against, seconds if optimum else None)
    for remark in dict.fromkeys(inputs.remarks):
        say(remark)
    return plan


def run_plan(
    plan: Plan, own: RunSettings, out: Path | None, rerun: Sequence[str], cluster: str | None
) -> Study:
    solvers = {solver.text: solver for solver in plan.solvers}
    again = [plan.solver_named(name, "solver to run again") for name in rerun]
    with (
        contextlib.closing(Store(out)) as store,
        contextlib.closing(pool_for(own.jobs, cluster)) as pool,
    ):
        for solver in again:
            store.discard_runs(solver.canonical, solver.digest * (solver.kind == "callable"))
        player = Player(solvers, own.limits, pool, store, list(map(Path, own.watch)))
        with progress_bar("Simulating", plan.frames) as player.advance:
            study = plan.carry_out(player)
        study.machines = store.machines(player.keys)
        if out:
            name = digest(plan.model, [result.identity for result in study.results], list(solvers))
            store.begin_campaign(name, {"code": code.of_wsbench(), "simulation": study})
    if out and player.reused:
        say(f"Reused {player.reused.total():,} of {player.played:,} parts of the study from {out}.")
        for name in filter(player.reused.get, study.own_solvers):
            advice = f"To run it again: --rerun {shlex.quote(name)}"
            say(f"{name}: its code and files are unchanged. {advice}")
    return study
