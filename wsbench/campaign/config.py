"""Campaigns from what the user names: TOML files, instances, folders and suites."""

import contextlib
import dataclasses
import glob
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from wsbench.campaign.cases import Case, cases_at, dataset_order, sweep, with_unique_names
from wsbench.campaign.datasets.layout import SUFFIXES
from wsbench.campaign.datasets.reading import dataset_cases
from wsbench.campaign.definition import Campaign
from wsbench.campaign.grouping import groups
from wsbench.campaign.settings import RunSettings
from wsbench.campaign.suites import case_with_record, first_look_cases, suite_cases, suites
from wsbench.core import limits
from wsbench.core.errors import InputError, located, unknown
from wsbench.core.instance import Instance
from wsbench.core.schema import Count, Positive, Record, Seed, parse
from wsbench.families import family_of
from wsbench.problems.family import (
    Problem,
    family_from,
    problem_behind,
    problem_of,
    registered,
    under_problem,
)
from wsbench.problems.source import names_a_problem
from wsbench.readers.documents import read_toml, require_format
from wsbench.run.spec import SolverSpec, parse_solver

FORMAT = "wsbench-config/1"


class _Full(Record, frozen=True):
    """What `reproduce --full` changes."""

    seeds: Count
    time_limit: Positive
    more_solvers: tuple[str, ...] = ()


class _ConfigFile(RunSettings, frozen=True):
    files: tuple[str, ...] = ()
    suites: tuple[str, ...] = ()
    generate: tuple[dict[str, Any], ...] | dict[str, Any] = ()
    full: _Full | None = None
    problem: str | None = None


class _SweepHead(Record, frozen=True):
    family: str
    seeds: Count | tuple[Seed, ...] = 1
    first_seed: Seed = 0
    together: tuple[str, ...] = ()


@dataclass
class Config:
    cases: list[Case] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    problem: Problem | None = None
    sources: list[Path] = field(default_factory=list)


def campaign_of(
    sources: Sequence[str | Path | Instance], overrides: Mapping[str, Any]
) -> tuple[Campaign, RunSettings]:
    """`overrides` are fields of RunSettings, and `rerun`; they win over a config's.

    Their `solvers` may be parsed already.
    """
    overrides = dict(overrides)
    problem = _problem_among(sources, overrides.pop("problem", None))
    sources = [one for one in sources if isinstance(one, Instance) or not names_a_problem(one)]
    config, others = Config(), [] if sources else _first_look(problem)
    for source in sources:
        if isinstance(source, Instance):
            others.append(case_with_record(source))
        elif Path(source).suffix.lower() != ".toml":
            others += _named_cases(Path(source))
        elif config.path:
            raise InputError(f"{source}: only one config can be given, and {config.path} is one")
        else:
            config = read_config(Path(source), problem=problem)
    if problem := problem or config.problem:
        config.cases, others = _of_problem(config.cases, problem), _of_problem(others, problem)
    config.cases += others
    config.sources += [Path(source) for source in sources if not isinstance(source, Instance)]
    return campaign_from(config, overrides)


def _problem_among(sources: Sequence[str | Path | Instance], given: object) -> Problem | None:
    """The one that is given; else the one that the sources name or belong to, as it is now."""
    if given is not None:
        return problem_of(given)
    for source in sources:
        if isinstance(source, Instance) and source._own_family:
            return problem_behind(family_of(under_problem(source)))
        if not isinstance(source, Instance) and names_a_problem(source):
            return problem_of(source)
    return None


def _first_look(problem: Problem | None) -> list[Case]:
    if problem and problem.base:
        return suite_cases(f"{problem.base.name}-smoke")
    return list(sweep(problem.family, {}, range(5))) if problem else first_look_cases()


def _of_problem(cases: Sequence[Case], problem: Problem) -> list[Case]:
    """A record holds only for the objective under which it was made."""

    def adopted(case: Case) -> Case:
        if case.family not in (problem.name, problem.description.base):
            problem.adopted(case.load())  # which says why not
        return dataclasses.replace(
            case,
            family=problem.name,
            load=lambda: problem.adopted(case.load()),
            record=case.record if case.family == problem.name else None,
        )

    return list(map(adopted, cases))


def campaign_from(config: Config, overrides: Mapping[str, Any]) -> tuple[Campaign, RunSettings]:
    if not config.cases:
        raise InputError(f"{config.path}: names no instances: give files, suites or [[generate]]")
    given = dict(overrides)
    rerun, named = given.pop("rerun", ()), given.pop("solvers", None)
    settings = parse(config.settings | given, RunSettings, noun="setting")
    family = config.cases[0].family
    with _located_in(None if "by" in overrides else config.path):
        cases = _grouped(with_unique_names(config.cases), settings.by)
    proves_again = overrides.get("exact") is True
    if proves_again:  # a dataset may have been edited
        cases = [
            dataclasses.replace(case, record=None, record_source="") if case.record_source else case
            for case in cases
        ]
    home = config.path if named is None else None  # the file that named the solvers
    with _located_in(home):
        solvers = [
            one if isinstance(one, SolverSpec) else parse_solver(one, home and home.parent, family)
            for one in (settings.solvers if named is None else named)
        ]
        # Answers without names follow a dataset. Other campaigns keep the released order of runs.
        if any(solver.kind == "answers" for solver in solvers):
            cases = [cases[at] for at in dataset_order(cases)]
        campaign = Campaign(
            cases,
            solvers,
            settings.limits,
            settings.seed,
            settings.repeats,
            settings.exact,
            exact_seconds=settings.exact_time_limit,
            watched=[Path(path) for path in (*config.settings.get("watch", ()), *settings.watch)],
            rerun=rerun,
            proves_again=proves_again,
            sources=config.sources,
        )
    chosen: dict[str, Any] = {}
    for key, purpose in (("against", "test against"), ("highlight", "highlight")):
        if name := getattr(settings, key):
            with _located_in(None if key in overrides else config.path):
                chosen[key] = campaign.solver_named(name, f"solver to {purpose}").text
    return dataclasses.replace(campaign, **chosen) if chosen else campaign, settings


def _grouped(cases: list[Case], by: str | Sequence[str]) -> list[Case]:
    if not by:
        return cases
    found = zip(cases, groups(by, cases, lambda case: case.load()), strict=True)
    return [dataclasses.replace(case, group=group) for case, group in found]


def _located_in(path: Path | None) -> contextlib.AbstractContextManager[None]:
    return located(path) if path else contextlib.nullcontext()


def _named_cases(path: Path) -> list[Case]:
    if not path.exists() and not path.suffix:
        if str(path) in suites():
            return suite_cases(str(path))
        raise InputError(
            f"{path}: no such file or folder, and an {unknown('suite', str(path), suites())}"
        )
    return _cases_at(path)


def _cases_at(path: Path) -> list[Case]:
    return dataset_cases(path) if path.suffix.lower() in SUFFIXES else cases_at(path)


def read_config(path: Path, full: bool = False, problem: Problem | None = None) -> Config:
    """`problem` takes the place of the config's own."""
    with located(path):
        return _config_from(read_toml(path), path, full, problem)


def _config_from(
    document: Mapping[str, Any], path: Path, full: bool, problem: Problem | None
) -> Config:
    """Paths in it start from its own folder."""
    fields = _with_underscores(document)
    require_format(fields.pop("format", FORMAT), FORMAT)
    file = parse(fields, _ConfigFile, noun="key")
    if file.problem and not problem:
        problem = problem_of(file.problem, path.parent)
    config = Config(path=path, problem=problem)
    config.settings = {name: getattr(file, name) for name in RunSettings.__struct_fields__}
    config.settings["watch"] = [str(path.parent / Path(one).expanduser()) for one in file.watch]
    for pattern in file.files:
        place = path.parent / Path(pattern).expanduser()
        matches = [] if place.exists() else sorted(glob.glob(pattern, root_dir=path.parent))  # noqa: PTH207
        for match in [path.parent / name for name in matches] or [place]:
            config.cases += _cases_at(match)
            config.sources.append(match)
    for name in file.suites:
        config.cases += suite_cases(name)
    listed = [file.generate] if isinstance(file.generate, dict) else file.generate
    tables = list(map(_with_underscores, listed))
    if full and file.full:
        config.settings["time_limit"] = file.full.time_limit
        config.settings["solvers"] += file.full.more_solvers
        tables = [table | {"seeds": file.full.seeds} for table in tables]
    for number, table in enumerate(tables):
        with located(f"generate[{number}]"):
            config.cases += _swept(dict(table), tables, path.parent, problem)
        limits.require_at_most(len(config.cases), limits.RUNS, "instances")
    return config


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    return {name.replace("-", "_"): value for name, value in table.items()}


def _swept(
    table: dict[str, Any],
    tables: Sequence[Mapping[str, Any]],
    folder: Path,
    problem: Problem | None,
) -> list[Case]:
    own = {name: table.pop(name) for name in _SweepHead.__struct_fields__ if name in table}
    head = parse(own, _SweepHead, noun="key")
    if "seed" in table:
        raise unknown("key", "seed", msgspec.structs.asdict(head))
    if isinstance(head.seeds, tuple) and head.first_seed:
        raise InputError("first_seed: it goes with a number of seeds, not with a list of them")
    first = head.first_seed
    seeds = range(first, first + head.seeds) if isinstance(head.seeds, int) else head.seeds
    siblings = [other for other in tables if other.get("family") == head.family]
    family = family_from(head.family, folder)
    if problem and family.name == problem.name:
        family = registered(problem.description).family  # its options hold
    return list(sweep(family, table, seeds, siblings, head.together))
