"""`dataset`: instances with their optimal schedules, as arrays."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from wsbench.api import arguments
from wsbench.api.arguments import PathLike, Source
from wsbench.api.running import carry_out, input_files
from wsbench.campaign.cases import Case
from wsbench.campaign.config import campaign_of
from wsbench.campaign.datasets import writing
from wsbench.campaign.datasets.columns import Columns, as_array
from wsbench.campaign.datasets.layout import Arrays
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.files import refuse_overwrite
from wsbench.core.instance import Instance
from wsbench.core.progress import progress_bar, say
from wsbench.report.findings import Findings
from wsbench.report.tables import remarks


class Written(NamedTuple):
    columns: Columns
    runner: Runner | None  # None if the instances were not solved
    findings: Findings


def dataset(
    sources: Source | Iterable[Source],
    path: PathLike | None = None,
    *,
    exact: bool = True,
    problem: object = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    cluster: str | None = None,
) -> dict[str, NDArray[Any]]:
    """The arrays of `wsbench dataset`: the instances, and `solution`, `value`, `bound`, `proven`.

    With a `path`, they are also written to that .npz, .mat or .h5 file. With `exact=False`, the
    instances are not solved, and those four arrays are left out.
    """
    asked = arguments.given_settings(
        time_limit=time_limit, memory_limit=memory_limit, threads=threads, jobs=jobs
    )
    asked |= {"exact": exact, "problem": problem}
    output, folder = Path(path) if path else None, Path(out) if out else None
    found = write_dataset(arguments.sources_of(sources), asked, output, folder, cluster)
    if found.findings.faults:
        raise RuntimeError(found.findings.faults[0])
    return {name: as_array(column) for name, column in found.columns.items()}


def write_dataset(
    sources: Sequence[Instance | Path],
    asked: Mapping[str, Any],
    output: Path | None,
    out: Path | None,
    cluster: str | None,
) -> Written:
    """Solve the instances, write the dataset, and say which runs failed."""
    given = {name: value for name, value in asked.items() if name != "exact"}
    campaign, settings = campaign_of(sources, {**writing.LABELLING, **given})
    refuse_overwrite(output, *input_files(campaign))
    cases = campaign.cases
    writing.require_dataset(cases, output)
    if not asked.get("exact", True):
        return Written(write_unsolved(cases, output), None, Findings(()))
    with contextlib.closing(Store(out)) as store:
        runner = carry_out(campaign, settings.jobs, cluster, store)
        rows = writing.labelled_rows(cases, runner.results, store)
        columns = writing.write_dataset(cases[0].family, rows, output)
    findings = Findings(runner.results)
    for line in remarks(findings.runs):
        say(line)
    return Written(columns, runner, findings)


def write_unsolved(cases: Sequence[Case], output: Path | None) -> Columns:
    def rows() -> Iterator[Arrays]:
        with progress_bar("Writing", len(cases)) as advance:
            for row in writing.unlabelled_rows(cases):
                yield row
                advance(1)

    return writing.write_dataset(cases[0].family, rows(), output)
