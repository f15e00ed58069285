"""Carrying out a campaign in the user's sight."""

from collections.abc import Iterator
from pathlib import Path

from wsbench.api.arguments import solver_files
from wsbench.campaign.definition import Campaign
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.progress import announce_compiling, progress_bar
from wsbench.families import family_named
from wsbench.problems.family import problem_files
from wsbench.run.host.compiling import compile_ahead
from wsbench.run.host.pool import LocalPool, Pool


class InterruptedCampaign(KeyboardInterrupt):
    def __init__(self, runner: Runner) -> None:
        self.runner = runner  # with the runs that had finished


def pool_for(jobs: int, cluster: str | None) -> Pool:
    if cluster:
        from wsbench.run.host.cluster import ClusterPool

        return ClusterPool(cluster)
    return LocalPool(jobs, announce_compiling)


def carry_out(campaign: Campaign, jobs: int, cluster: str | None, store: Store | None) -> Runner:
    if not cluster:
        compile_ahead(campaign.solvers_by_family, announce_compiling)
    runner = Runner(campaign, pool_for(jobs, cluster), store)
    try:
        with progress_bar("Running", campaign.run_count) as runner.advance:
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
