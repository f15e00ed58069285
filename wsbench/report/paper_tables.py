"""A comparison as papers print it: settings against solvers, one measure per table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from wsbench.core.table import NO_FIGURE, Cell, Table
from wsbench.report.findings import Findings, tolerance_note
from wsbench.report.measures import (
    OPEN_NOTE,
    REPEAT_SPREAD,
    REPORTED_MARK,
    REPORTED_NOTE,
    TIME,
    Statistic,
    count_range,
    info_statistics,
    metric_statistics,
    percent_statistic,
    ratio_statistic,
    setting_text,
    setting_words,
    swept,
    value_statistic,
)
from wsbench.report.printed import best_places
from wsbench.report.summary import Row
from wsbench.report.tables import p_value_text, paired_note, skips

Setting = tuple[str, ...]
Cells = dict[tuple[Setting, str], Cell | str]  # by setting and solver


def paper_tables(findings: Findings) -> list[Table]:
    return [table for name in findings.families for table in family_paper_tables(findings, name)]


def family_paper_tables(findings: Findings, family: str) -> Iterator[Table]:
    for table in _tables(findings, family):
        yield replace(table, title=f"{table.title}: {findings.title_of(family)}")


def _tables(findings: Findings, family: str) -> Iterator[Table]:
    if not (rows := findings.rows_of(family)):
        yield Table("No solver ran", ["solver"], [], skips(findings, family))
        return
    # An `exact` that ran only for the denominator, and proved each one, would be a column of ones.
    ones = all(row.optima == len(row.runs) and not row.named for row in rows if row.is_exact)
    rivals = [row for row in rows if not (row.is_exact and ones)] or rows
    notes = [*skips(findings, family), tolerance_note(findings.cases_of(family))]
    yield replace(_means(rivals, ratio_statistic(rows)), notes=list(filter(None, notes)))
    others = [row for row in rows if row.solver != findings.against]
    if any(row.percent for row in others):
        yield _means(others, percent_statistic(family, str(findings.against)))
    yield _means(rows, value_statistic(family))
    for statistic in (TIME, REPEAT_SPREAD, *metric_statistics(family), *info_statistics(rows)):
        if measured := [row for row in rows if statistic.of(row)]:
            yield _means(measured, statistic)
    if paired := [row for row in rows if row.paired]:
        title, note = f"Wins/ties/losses against {findings.against}", paired_note(findings.against)
        caption = f"The counts are of {sample_size(paired)}. {note} Each p-value is in brackets."
        yield _texts(paired, "tests", title, caption, _test_text)
    if failing := {row.solver for row in rows if row.failures}:
        caption = f"The counts are of the runs on {sample_size(rows)}. No other solver failed."
        own = [row for row in rows if row.solver in failing]
        yield _texts(own, "failures", "Failed runs", caption, _failures_text)


def _test_text(row: Row) -> str:
    return "/".join(map(str, row.paired[:3] if row.paired else ())) + f" ({p_value_text(row)})"


def _failures_text(row: Row) -> str:
    return f"{row.failures} of {len(row.runs)}"


def sample_size(rows: Sequence[Row]) -> str:
    """Such as "20 instances per setting"."""
    rows = [row for row in rows if row.runs]
    text = count_range([len(row.by_instance) for row in rows], "instance")
    text += " per setting" * (len({repr(row.group) for row in rows}) > 1)
    repeats = max(len(row.runs) // len(row.by_instance) for row in rows)
    return text + f", with {repeats:,} runs on each" * (repeats > 1)


def _setting(row: Row, names: Sequence[str]) -> Setting:
    return tuple(setting_text(row, name) for name in names)


def _means(rows: Sequence[Row], statistic: Statistic) -> Table:
    names, cells, measure = swept(rows), Cells(), statistic.measure
    found = [(row, figure) for row in rows if (figure := statistic.of(row))]
    for row, figure in found:
        setting = _setting(row, names)
        # A solver that crashes is not the quickest, nor the cheapest.
        competes = not row.is_exact and not (measure.better == "less" and row.failures)
        mark = REPORTED_MARK * (statistic is TIME and row.seconds_reported)
        cells[setting, row.solver] = Cell(measure, figure, setting if competes else None, mark)
    title = " ".join(filter(None, ["median" * (statistic is TIME), measure.words]))
    table = _pivoted(rows, measure.name, title[:1].upper() + title[1:], cells)
    has_margins = any(figure.margin is not None for _, figure in found)
    is_open = any(figure.upper is not None for _, figure in found)
    has_exact = any(row.is_exact for row in rows)
    sentences = {
        f"Each entry is a {statistic.average} over {sample_size(rows)}.": statistic.average,
        f"The unit is {measure.unit}.": measure.unit,  # a caption's capitals would change it
        "± gives its 95% confidence interval.": has_margins,
        OPEN_NOTE: is_open,
        "The ± applies to both a and b.": is_open and has_margins,
        measure.meaning: measure.meaning,
        "A failed run counts as 0.": measure.better == "more" and any(r.failures for r in rows),
        "The best is in bold" + ", leaving exact aside" * has_exact + ".": best_places(table),
    }
    caption = " ".join(sentence for sentence, applies in sentences.items() if applies)
    marked = statistic is TIME and any(row.seconds_reported for row, _ in found)
    return replace(table, caption=caption, notes=[REPORTED_NOTE] * marked)


def _texts(
    rows: Sequence[Row], name: str, title: str, caption: str, text: Callable[[Row], str]
) -> Table:
    names = swept(rows)
    cells: Cells = {(_setting(row, names), row.solver): text(row) for row in rows}
    return replace(_pivoted(rows, name, title, cells), caption=caption)


def _pivoted(rows: Sequence[Row], name: str, title: str, cells: Cells) -> Table:
    """A row per setting and a column per solver; or the other way round if that is narrower."""
    family = rows[0].family
    words = [setting_words(family, one) for one in swept(rows)]
    settings = list(dict.fromkeys(setting for setting, _ in cells))
    solvers = list(dict.fromkeys(solver for _, solver in cells))
    if len(settings) == 1 or (len(words) == 1 and len(settings) < len(solvers)):
        headings = [", ".join(map(" = ".join, zip(words, one, strict=True))) for one in settings]
        columns = ["solver", *(one or title[:1].lower() + title[1:] for one in headings)]
        labels: list[Setting] = [(solver,) for solver in solvers]
        keys = [[(setting, solver) for setting in settings] for solver in solvers]
    else:
        columns, labels = [*words, *solvers], settings
        keys = [[(setting, solver) for solver in solvers] for setting in settings]
    return Table(
        title,
        columns,
        [
            [*label, *(cells.get(key, NO_FIGURE) for key in line)]
            for label, line in zip(labels, keys, strict=True)
        ],
        labels=len(labels[0]),
        label=f"{family}-{name}",
        cuts_intervals=False,
    )
