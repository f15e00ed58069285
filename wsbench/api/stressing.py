"""`stress`: the search for a solver's worst instance."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wsbench.adversary import study
from wsbench.adversary.study import Stress
from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Solver, Source
from wsbench.api.running import input_files
from wsbench.campaign.config import campaign_of
from wsbench.core.errors import InputError
from wsbench.core.files import refuse_overwrite, require_writable
from wsbench.core.json_values import json_value
from wsbench.core.progress import announce_compiling
from wsbench.core.schema import parse, parse_settings
from wsbench.families import family_names, family_of
from wsbench.families.files import save_instance
from wsbench.problems.family import family_from, problem_files, problem_of
from wsbench.problems.source import names_a_problem


def stress(
    start: Source | Iterable[Source],
    solver: Solver,
    *,
    problem: object = None,
    budget: float = study.DEFAULT_BUDGET,
    seed: int = 0,
    jobs: int = 1,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    warm_up: bool = False,
    startup_limit: float | None = None,
    output: PathLike | None = None,
    **settings: Any,
) -> Stress:
    """Search for `budget` seconds for the instance on which a solver does worst.

    `start` is a family's name, with its generator's `settings`; or instances, files or a suite.
    The worst instance is written to `output` if that is given, also when you interrupt the search.
    """
    asked = arguments.given_settings(
        budget=budget,
        seed=seed,
        jobs=jobs,
        time_limit=time_limit,
        memory_limit=memory_limit,
        warm_up=warm_up,
        startup_limit=startup_limit,
    )
    own, path = parse(asked, study.StressSettings), Path(output) if output else None
    inputs: list[str | Path | None] = []
    if _names_a_generator(start):
        family = family_from(start)
        if problem is not None:
            own_problem = problem_of(problem)
            own_problem.adopted(family.generate(0, family.tiny))  # or it says why not
            family = own_problem.family
        chosen = parse_settings(json_value(settings), family.settings)
        starts = study.generated_starts(family, chosen, own.seed)
    elif settings:
        raise InputError(f"{', '.join(settings)}: settings go with a family's name, not instances")
    else:
        campaign, _ = campaign_of(arguments.sources_of(start), {"solvers": [], "problem": problem})
        instances, inputs = [case.load() for case in campaign.cases], list(input_files(campaign))
        family, starts = family_of(instances[0]), study.given_starts(instances)
    spec = arguments.solver_of(solver, family.name)
    if spec.kind == "builtin":
        spec.builtin(family)
    if path:
        refuse_overwrite(path, *inputs, *problem_files(family), *arguments.solver_files(spec))
        require_writable(path)
    try:
        result = study.stress(starts, spec, own, announce_compiling)
    except study.InterruptedStress as interrupt:
        if path and interrupt.result:
            save_instance(interrupt.result.instance, path)
        raise
    if path:
        save_instance(result.instance, path)
    return result


def _names_a_generator(start: object) -> bool:
    if isinstance(start, str | os.PathLike):
        return start in family_names() or names_a_problem(start)
    return hasattr(start, "value") or hasattr(start, "cost")
