"""A comparison as tables for people."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from wsbench.campaign.cases import shown
from wsbench.core.run import Run
from wsbench.core.table import Table, counted, duration
from wsbench.report.findings import Findings
from wsbench.report.statistics import shifted_geometric_mean
from wsbench.report.summary import Row

_FEWEST_FOR_INTERVALS = 5  # instances
_NONE = "–"

Columns = dict[str, Callable[[Row], str]]


def ratio_text(low: float, high: float) -> str:
    """One figure only if both ends agree; and never 1 for less than the optimum."""
    if low == high:
        return f"{low if low == 1 else min(low, 0.9999):.4f}"
    return f"{math.floor(low * 1000) / 1000:.3f}–{math.ceil(high * 1000) / 1000:.3f}"


def comparison_tables(findings: Findings) -> list[Table]:
    return [table for family in findings.families for table in family_tables(findings, family)]


def family_tables(findings: Findings, family: str) -> Iterator[Table]:
    every_row = [row for row in findings.rows if row.family == family]
    rows = [row for row in every_row if row.runs]
    cases = [case for case in findings.cases if case.info.family == family]
    proven = sum(case.proven for case in cases)
    notes = [f"Optima proven: {proven:,} of {counted(len(cases), 'instance')}."]
    if proven < len(cases):
        notes.append("An interval runs from value / upper bound to value / best known value.")
    notes += _skips(every_row)
    notes += [
        f"New record: {run.solver} reached {run.value} on {run.instance}, beating {record}."
        for run, record in findings.new_records
        if run.family == family
    ]
    ratios: Columns = {
        "mean": lambda row: ratio_text(*row.mean),
        "worst": lambda row: ratio_text(*row.worst),
        "guarantee": lambda row: f"{row.guarantee:.3g}" if row.guarantee else _NONE,
        "optima": lambda row: f"{row.optima}/{len(row.runs)}",
        "failed": lambda row: str(row.failures),
    }
    for name in rows[0].metrics if rows else ():
        ratios[name] = lambda row, name=name: f"{row.metrics[name]:.3f}"  # type: ignore[misc]
    yield _table(f"{family}: ratio to the optimum", rows, ratios, notes)
    if rows:
        yield _table(f"{family}: time for a run", rows, _TIMES)
    telling = any(row.paired or len(row.by_instance) >= _FEWEST_FOR_INTERVALS for row in rows)
    if telling and not findings.brief:
        yield _statistics(family, rows, findings.against)


_TIMES: Columns = {
    "median": lambda row: duration(statistics.median(row.times)),
    "shifted mean": lambda row: duration(shifted_geometric_mean(row.times)),
    "longest": lambda row: duration(max(row.times)),
    "memory": lambda row: _NONE if row.peak_memory_mb is None else f"{row.peak_memory_mb:.0f} MB",
}


def _statistics(family: str, rows: list[Row], against: str | None) -> Table:
    columns: Columns = {
        "95% interval": lambda row: ratio_text(*row.interval) if row.interval else _NONE
    }
    notes = ["The interval is a bootstrap of the mean ratio over instances."]
    if any(row.paired for row in rows):
        for at, name in enumerate(("wins", "ties", "losses")):
            columns[name] = lambda row, at=at: str(row.paired[at]) if row.paired else _NONE  # type: ignore[misc]
        columns["p"] = lambda row: _NONE if row.holm_p is None else f"{row.holm_p:.2g}"
        notes.append(f"Paired against {against}; p is Wilcoxon's, corrected by Holm's method.")
    return _table(f"{family}: statistics", rows, columns, notes)


def _table(title: str, rows: list[Row], columns: Columns, notes: Sequence[str] = ()) -> Table:
    axes = list(dict.fromkeys(name for row in rows for name in row.group))
    cells = [
        [
            *(shown(row.group.get(axis, _NONE)) for axis in axes),
            row.solver,
            *(cell(row) for cell in columns.values()),
        ]
        for row in rows
    ]
    return Table(title, [*axes, "solver", *columns], cells, notes, labels=len(axes) + 1)


def _skips(rows: list[Row]) -> list[str]:
    """A line for the solvers that were skipped as often, and for the same reason."""
    skips = Counter((run.solver, run.message) for row in rows for run in row.skipped)
    alike: dict[tuple[int, str | None], list[str]] = {}
    for (solver, reason), count in skips.items():
        alike.setdefault((count, reason), []).append(solver)
    return [
        f"Skipped {', '.join(solvers)} on {counted(count, 'run')}: {reason}."
        for (count, reason), solvers in alike.items()
    ]


def remarks(runs: Sequence[Run], most: int = 10) -> list[str]:
    """Failures and solvers' own messages, each once, failures first."""
    alike: dict[tuple[str, str, str], list[Run]] = {}
    for run in sorted(runs, key=lambda run: not run.failed):
        if run.message and run.status != "skipped":
            alike.setdefault((run.solver, run.status, run.message), []).append(run)
    lines = []
    for (solver, status, message), group in list(alike.items())[:most]:
        more = f" and {len(group) - 1} more" if len(group) > 1 else ""
        verdict = f" ({status})" if group[0].failed else ""
        lines.append(f"{solver} on {group[0].instance}{more}{verdict}: {message}")
    if len(alike) > most:
        lines.append(f"... and {len(alike) - most} other messages, which --format json lists.")
    return lines
