"""Many runs, from the library."""

import contextlib
import os
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Solver, Source
from wsbench.api.comparison import Comparison
from wsbench.campaign.config import campaign_of
from wsbench.campaign.datasets import writing
from wsbench.campaign.definition import Campaign
from wsbench.campaign.results import Provenance
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.progress import CompileNews, has_progress_bars, progress_bar, say
from wsbench.report.findings import Findings
from wsbench.run.host.compiling import compile_ahead
from wsbench.run.host.pool import LocalPool


def compare(
    sources: Source | Iterable[Source],
    solvers: Solver | Iterable[Solver] | Mapping[str, Solver] | None = None,
    *,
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
    if solvers is not None:
        asked["solvers"] = arguments.solvers_of(solvers)
    campaign, settings = campaign_of(listed, asked)
    store = Store(Path(out) if out else None)
    with contextlib.ExitStack() as unless_kept:
        unless_kept.callback(store.close)
        runner = _carried_out(campaign, settings.jobs, store)
        cases = {case.name: case for case in campaign.cases}
        provenance = Provenance(
            settings=dict.fromkeys(
                (one.text for one in campaign.listed_solvers), runner.settings()
            ),
            machines=store.machines(
                entry.key for case in runner.results for entry in case.entries.values()
            ),
            instance=lambda info: cases[info.name].load(),
            solution=lambda entry: store.solution(entry.key),
        )
        findings = Findings(
            runner.results, campaign.against, highlight=campaign.highlight, provenance=provenance
        )
        if findings.faults:
            raise RuntimeError(findings.faults[0])
        weakref.finalize(findings, unless_kept.pop_all().close)  # `report` draws its schedules
    return Comparison(findings.runs, [row.to_dict() for row in findings.rows], findings)


def dataset(
    sources: Source | Iterable[Source],
    path: PathLike | None = None,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
) -> dict[str, NDArray[Any]]:
    """The arrays of `wsbench dataset`: the instances, and `solution`, `value`, `bound`, `proven`.

    With a `path`, they are also written to that .npz, .mat or .h5 file.
    """
    asked = writing.LABELLING | arguments.given_settings(time_limit=time_limit, jobs=jobs)
    campaign, settings = campaign_of(arguments.sources_of(sources), asked)
    writing.require_dataset(campaign.cases, Path(path) if path else None)
    with contextlib.closing(Store(Path(out) if out else None)) as store:
        runner = _carried_out(campaign, settings.jobs, store)
        arrays = writing.dataset_arrays(campaign.cases, runner.results, store)
    if path:
        writing.save_dataset(arrays, Path(path))
    return arrays


def _carried_out(campaign: Campaign, jobs: int, store: Store) -> Runner:
    news = CompileNews(quiet=not has_progress_bars())
    compile_ahead(campaign.solvers_by_family, news)
    runner = Runner(campaign, LocalPool(jobs, news), store)
    with progress_bar("Running", campaign.run_count) as runner.advance:
        runner.run()
    for line in runner.reuse_remarks(lambda name: f"rerun={name!r} (--rerun)"):
        say(line)
    return runner
