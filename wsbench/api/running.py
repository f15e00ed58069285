"""Carrying out a campaign in the user's sight."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from wsbench.api.arguments import solver_files
from wsbench.campaign.definition import Campaign
from wsbench.campaign.results import CaseResult
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.progress import announce_compiling, progress_bar
from wsbench.families import family_named
from wsbench.problems.family import problem_files
from wsbench.run.host.compiling import Compiler
from wsbench.run.host.pool import LocalPool, Pool


class InterruptedCampaign(KeyboardInterrupt):
    def __init__(self, runner: Runner) -> None:
        self.runner = runner  # with the runs that had finished


def pool_for(jobs: int, cluster: str | None) -> Pool:
    if cluster:
        from wsbench.run.host.cluster import ClusterPool

        return ClusterPool(cluster)
    return LocalPool(jobs, announce_compiling)


def carry_out(
    campaign: Campaign,
    jobs: int,
    cluster: str | None,
    store: Store | None,
    on_family: Callable[[list[CaseResult]], None] | None = None,
) -> Runner:
    """`on_family` gets the results of each family but the last, as soon as they are complete."""
    compiler = Compiler([] if cluster else campaign.solvers_by_family, announce_compiling)
    runner = Runner(campaign, pool_for(jobs, cluster), store)
    waiting = Counter(case.family for case in campaign.cases)

    def before_family(family: str) -> None:
        for name, count in list(waiting.items()) if on_family else ():
            results = [result for result in runner.results if result.info.family == name]
            if on_family and len(results) == count:
                del waiting[name]
                on_family(results)
        compiler.prepare(family, runner.advance)

    runner.before_family = before_family
    try:
        with progress_bar("Running", compiler.total + campaign.run_count) as runner.advance:
            runner.run()
    except KeyboardInterrupt:
        raise InterruptedCampaign(runner) from None
    return runner


def input_files(campaign: Campaign) -> Iterator[str | Path | None]:
    """What a campaign reads, and so no output may replace."""
    yield from campaign.sources
    yield from (case.path for case in campaign.cases)
    yield from campaign.watched
    for name in {case.family for case in campaign.cases}:
        yield from problem_files(family_named(name))
    for solver in campaign.solvers:
        yield from solver_files(solver)
