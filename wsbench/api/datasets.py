"""`dataset`: instances with their optimal schedules, as arrays."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Source
from wsbench.api.running import carry_out, input_files
from wsbench.campaign.config import campaign_of
from wsbench.campaign.datasets import writing
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.files import refuse_overwrite
from wsbench.core.instance import Instance
from wsbench.core.progress import say
from wsbench.report.findings import Findings
from wsbench.report.tables import remarks


class Labelled(NamedTuple):
    arrays: dict[str, NDArray[Any]]
    runner: Runner
    findings: Findings


def dataset(
    sources: Source | Iterable[Source],
    path: PathLike | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    cluster: str | None = None,
) -> dict[str, NDArray[Any]]:
    """The arrays of `wsbench dataset`: the instances, and `solution`, `value`, `bound`, `proven`.

    With a `path`, they are also written to that .npz, .mat or .h5 file.
    """
    asked = arguments.given_settings(
        time_limit=time_limit, memory_limit=memory_limit, threads=threads, jobs=jobs
    )
    output, folder = Path(path) if path else None, Path(out) if out else None
    found = labelled(arguments.sources_of(sources), asked, output, folder, cluster)
    if found.findings.faults:
        raise RuntimeError(found.findings.faults[0])
    return found.arrays


def labelled(
    sources: Sequence[Instance | Path],
    asked: Mapping[str, Any],
    output: Path | None,
    out: Path | None,
    cluster: str | None,
) -> Labelled:
    """Solve the instances, write the dataset, and say which runs failed."""
    campaign, settings = campaign_of(sources, {**writing.LABELLING, **asked})
    refuse_overwrite(output, *input_files(campaign))
    writing.require_dataset(campaign.cases, output)
    with contextlib.closing(Store(out)) as store:
        runner = carry_out(campaign, settings.jobs, cluster, store)
        arrays = writing.dataset_arrays(campaign.cases, runner.results, store)
    if output:
        writing.save_dataset(arrays, output)
    findings = Findings(runner.results)
    for line in remarks(findings.runs):
        say(line)
    return Labelled(arrays, runner, findings)
