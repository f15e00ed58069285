"""A comparison as tables for the screen: one row per setting and solver."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from wsbench.core.run import NO_FEASIBLE_SCHEDULE, Run
from wsbench.core.table import NO_FIGURE, Table, counted, duration
from wsbench.report.findings import Findings, bound_sources, tolerance_note
from wsbench.report.measures import (
    OPEN_NOTE,
    REPEAT_SPREAD,
    REPORTED_MARK,
    REPORTED_NOTE,
    Statistic,
    info_statistics,
    metric_statistics,
    percent_statistic,
    ratio_statistic,
    ratio_text,
    setting_text,
    setting_words,
    swept,
)
from wsbench.report.printed import without_empty_columns
from wsbench.report.summary import Row

_FEWEST_FOR_STATISTICS = 5  # instances
_NOTABLE_MEMORY = 5  # MB; less is within the noise of a Python process

Cell = Callable[[Row], str]
Columns = list[tuple[str, Cell]]


def comparison_tables(findings: Findings) -> list[Table]:
    return [table for family in findings.families for table in family_tables(findings, family)]


def family_tables(findings: Findings, family: str) -> Iterator[Table]:
    rows, cases = findings.rows_of(family), findings.cases_of(family)
    proven = sum(case.proven for case in cases)
    notes = [OPEN_NOTE] * any(row.ratio.upper is not None for row in rows)
    notes += [REPORTED_NOTE] * any(row.seconds_reported and row.times for row in rows)
    notes += skips(findings, family)
    notes += [
        f"New record: {run.solver} reached {run.value} on {run.instance}, beating {record}."
        for run, record in findings.new_records
        if run.family == family
    ]
    percent = [percent_statistic(family, findings.against)] if findings.against else []
    has_bounds = all(row.has_bounds for row in rows)
    noun, ends = ("ratio", (0, 1)) if has_bounds else ("share", (1, 1))

    def interval(both: tuple[float, float]) -> str:
        return ratio_text(both[ends[0]], both[ends[1]])

    columns: Columns = [
        (f"mean {noun}", lambda row: interval(row.mean)),
        *map(_mean_column, percent),
        (f"worst {noun}", lambda row: interval(row.worst)),
        ("guarantee", lambda row: f"{row.guarantee:.3g}" if row.guarantee else NO_FIGURE),
        ("optimal", lambda row: f"{row.optima}/{len(row.runs)}" if proven else NO_FIGURE),
        ("failed", lambda row: str(row.failures) if any(one.failures for one in rows) else ""),
        *map(_mean_column, metric_statistics(family)),
        ("median time", _time(statistics.median)),
    ]
    if any((row.peak_memory_mb or 0) >= _NOTABLE_MEMORY for row in rows):
        columns.append(("memory", _memory))
    feasible = sum(not case.is_infeasible for case in cases)
    optima = f"Optima proven: {proven:,} of {counted(feasible, 'instance')}."
    optima = optima if has_bounds else "There is no bound, so the optimum may be better."
    words = ratio_statistic(rows).measure.words
    title = f"{family}: {words}. {optima} {bound_sources(cases)}".strip()
    yield _table(title, rows, columns, [*notes, *filter(None, [tolerance_note(cases)])])
    if info := list(map(_mean_column, info_statistics(rows))):
        title = f"{family}: means of the figures that the solvers reported"
        yield _table(title, [row for row in rows if row.info], info)
    telling = any(
        row.paired or row.repeat_ratios or len(row.by_instance) >= _FEWEST_FOR_STATISTICS
        for row in rows
    )
    if telling and not findings.brief:
        yield _statistics(family, rows, findings.against)


def _mean_column(statistic: Statistic) -> tuple[str, Cell]:
    def cell(row: Row) -> str:
        return statistic.measure.text(found.value) if (found := statistic.of(row)) else NO_FIGURE

    return statistic.measure.words, cell


def _time(average: Callable[[list[float]], float]) -> Cell:
    def cell(row: Row) -> str:
        mark = REPORTED_MARK * row.seconds_reported
        return duration(average(row.times)) + mark if row.times else NO_FIGURE

    return cell


def _memory(row: Row) -> str:
    return NO_FIGURE if row.peak_memory_mb is None else f"{row.peak_memory_mb:.0f} MB"


def _confidence_interval(row: Row) -> str:
    if not (interval := row.ratio.within(0, 1).interval):
        return NO_FIGURE
    low, high = interval
    return f"[{math.floor(low * 1e3 + 1e-9) / 1e3:.3f}, {math.ceil(high * 1e3 - 1e-9) / 1e3:.3f}]"


def p_value_text(row: Row) -> str:
    if row.holm_p is None:
        return NO_FIGURE
    return f"{row.holm_p:.2g}" if row.holm_p >= 1e-4 else "< 0.0001"


def paired_note(against: str | None) -> str:
    return (
        f"Each solver is compared with {against}, instance by instance. The p-value is that of "
        "Wilcoxon's two-sided signed-rank test, corrected by Holm's method."
    )


def _statistics(family: str, rows: list[Row], against: str | None) -> Table:
    columns: Columns = [("95% confidence interval", _confidence_interval)]
    notes = ["[a, b] is Student's confidence interval for the mean ratio over the instances."]
    notes *= any(len(row.by_instance) > 1 for row in rows)
    if notes and any(row.ratio.upper is not None for row in rows):
        notes.append("It includes the uncertainty of the optima that are not proven.")
    if any(row.repeat_ratios for row in rows):
        columns.append(_mean_column(REPEAT_SPREAD))
        notes.append("The spread is the standard deviation of the repeats' mean ratios.")
    if any(row.paired for row in rows):
        for at, name in enumerate(("wins", "ties", "losses")):
            columns.append((name, lambda row, at=at: str((row.paired or NO_FIGURE * 3)[at])))  # type: ignore[misc]
        columns.append(("p-value", p_value_text))
        notes.append(paired_note(against))
    columns.append(("longest time", _time(max)))
    title = f"{family}: statistics" + f", and tests against {against}" * any(r.paired for r in rows)
    return _table(title, rows, columns, notes)


def _table(title: str, rows: list[Row], columns: Columns, notes: Sequence[str] = ()) -> Table:
    settings = swept(rows)
    headings = [setting_words(rows[0].family, name) for name in settings]
    cells = [
        [
            *(setting_text(row, name) for name in settings),
            row.solver,
            *(cell(row) for _, cell in columns),
        ]
        for row in rows
    ]
    headings += ["solver", *(heading for heading, _ in columns)]
    table = Table(title, headings, cells, notes, labels=len(settings) + 1)
    return without_empty_columns(table, needed=set(headings) - {"failed"})[0]


def skips(findings: Findings, family: str) -> list[str]:
    """A line for the solvers that were skipped as often, and for the same reason."""
    rows = (row for row in findings.rows if row.family == family)
    counts = Counter((run.solver, run.message) for row in rows for run in row.skipped)
    alike: dict[tuple[int, str | None], list[str]] = {}
    for (solver, reason), count in counts.items():
        alike.setdefault((count, reason), []).append(solver)
    infeasible = [case.info.name for case in findings.cases_of(family) if case.is_infeasible]
    left_out = f"Left out, since no schedule is feasible: {', '.join(infeasible)}."
    return [left_out] * bool(infeasible) + [
        f"Skipped {', '.join(solvers)} on {counted(count, 'run')}: {reason}."
        for (count, reason), solvers in alike.items()
        if reason != NO_FEASIBLE_SCHEDULE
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
