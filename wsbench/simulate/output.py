"""What every simulation gives to be printed or drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import msgspec

from wsbench.core.schema import Record
from wsbench.core.table import Chart, Table, best_of, counted
from wsbench.simulate.estimates import Estimate
from wsbench.simulate.parallel import Failure

FORMAT = "wsbench-simulation-result/1"


@dataclass(frozen=True)
class Output:
    tables: Sequence[Table]
    charts: Sequence[Chart]
    document: Mapping[str, Any]  # for JSON
    records: Sequence[Mapping[str, Any]]  # for CSV
    failures: Sequence[Failure]
    warnings: Sequence[str] = ()


class Column(NamedTuple):
    heading: str
    figures: Sequence[Estimate]  # one per row
    form: str
    lowest_is_best: bool = False


def document_of(
    model: str, settings: Record, failures: Sequence[Failure], **fields: Any
) -> dict[str, Any]:
    head = {"format": FORMAT, "model": model, "settings": msgspec.to_builtins(settings)}
    return {**head, **fields, "failures": msgspec.to_builtins(failures)}


def averaged_over(runs: int, length: str) -> str:
    """The caption of a table of estimates. `length` is that of a run, such as "200 frames"."""
    if runs == 1:
        return f"From one run of {length}; confidence intervals need more runs."
    return f"Means over {counted(runs, 'run')} of {length}, with 95% confidence intervals."


def solver_table(
    title: str, solvers: Sequence[str], columns: Sequence[Column], caption: str, *notes: str
) -> Table:
    """One row per solver, with the best figure of each column in bold."""
    rows = [
        [solver, *(column.figures[row].text(column.form) for column in columns)]
        for row, solver in enumerate(solvers)
    ]
    bold = [
        (row, place)
        for place, column in enumerate(columns, 1)
        for row in best_of([one.value for one in column.figures], lowest=column.lowest_is_best)
    ]
    headings = ["solver", *(column.heading for column in columns)]
    if any("[" in cell for row in rows for cell in row[1:]):
        notes += ("[a, b] is a confidence interval that was cut to the range of its measure.",)
    return Table(title, headings, rows, notes, caption=caption, bold=bold)
