"""`compare`: many runs, and their ratios."""

import contextlib
import os
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path

from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Solver, Source
from wsbench.api.comparison import Comparison
from wsbench.api.running import carry_out
from wsbench.campaign.config import campaign_of
from wsbench.campaign.results import Provenance
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.progress import say
from wsbench.problems.family import problem_of
from wsbench.report.findings import Findings


def compare(
    sources: Source | Iterable[Source],
    solvers: Solver | Iterable[Solver] | Mapping[str, Solver] | None = None,
    *,
    problem: object = None,
    against: str | None = None,
    by: str | Iterable[str] | None = None,
    highlight: str | None = None,
    time_limit: float | None = None,
    exact_time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int | None = None,
    repeats: int | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    exact: bool | None = None,
    out: PathLike | None = None,
    rerun: str | Iterable[str] = (),
    watch: PathLike | Iterable[PathLike] = (),
    warm_up: bool | None = None,
    startup_limit: float | None = None,
    cluster: str | None = None,
) -> Comparison:
    """Run solvers on instances, files, folders, suites, datasets or a config.

    A solver is a name or a callable, and a dict gives each a label. The other arguments are the
    options of `wsbench compare`.
    """
    asked = arguments.given_settings(
        against=against,
        by=None if by is None else arguments.listed(by),
        highlight=highlight,
        time_limit=time_limit,
        exact_time_limit=exact_time_limit,
        memory_limit=memory_limit,
        seed=seed,
        repeats=repeats,
        threads=threads,
        jobs=jobs,
        exact=exact,
        rerun=arguments.listed(rerun),
        watch=[os.fspath(path) for path in arguments.listed(watch)],
        warm_up=warm_up,
        startup_limit=startup_limit,
    )
    listed = arguments.sources_of(sources)
    if problem is not None:
        asked["problem"] = problem_of(problem).source  # first, since it names its own solvers
    if solvers is not None:
        asked["solvers"] = arguments.solvers_of(solvers)
    campaign, settings = campaign_of(listed, asked)
    store = Store(Path(out) if out else None)
    with contextlib.ExitStack() as unless_kept:
        unless_kept.callback(store.close)
        runner = carry_out(campaign, settings.jobs, cluster, store)
        for line in runner.reuse_remarks(lambda name: f"rerun={name!r} (--rerun)"):
            say(line)
        findings = findings_of(runner)
        if findings.faults:
            raise RuntimeError(findings.faults[0])
        weakref.finalize(findings, unless_kept.pop_all().close)  # `report` draws its schedules
    return Comparison(findings.runs, [row.to_dict() for row in findings.rows], findings)


def findings_of(runner: Runner, brief: bool = False) -> Findings:
    campaign, store = runner.campaign, runner.store
    cases = {case.name: case for case in campaign.cases}
    keys = (entry.key for case in runner.results for entry in case.entries.values())
    provenance = Provenance(
        settings=dict.fromkeys((one.text for one in campaign.listed_solvers), runner.settings()),
        machines=store.machines(keys) if store and not brief else (),
        instance=lambda info: cases[info.name].load(),
        solution=(lambda entry: store.solution(entry.key)) if store else None,
    )
    return Findings(
        runner.results, campaign.against, brief, highlight=campaign.highlight, provenance=provenance
    )
