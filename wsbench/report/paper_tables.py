"""A comparison as papers print it: settings against solvers, one measure per table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from wsbench.core.table import NO_FIGURE, Table, best_of
from wsbench.report.findings import Findings
from wsbench.report.measures import (
    OPEN_NOTE,
    RATIO,
    REPORTED_MARK,
    REPORTED_NOTE,
    TIME,
    Measure,
    count_range,
    info_measures,
    metric_measures,
    percent_measure,
    setting_text,
    setting_words,
    swept,
    value_measure,
    with_margin,
)
from wsbench.report.summary import Row
from wsbench.report.tables import p_value_text, paired_note, skips

Setting = tuple[str, ...]
Cells = dict[tuple[Setting, str], str]  # by setting and solver


def paper_tables(findings: Findings) -> list[Table]:
    return [table for name in findings.families for table in family_paper_tables(findings, name)]


def family_paper_tables(findings: Findings, family: str) -> Iterator[Table]:
    if not (rows := findings.rows_of(family)):
        yield Table(
            f"No solver ran on the {family} instances", ["solver"], [], skips(findings, family)
        )
        return
    # An `exact` that ran only for the denominator, and proved each one, would be a column of ones.
    ones = all(row.optima == len(row.runs) and not row.named for row in rows if row.is_exact)
    rivals = [row for row in rows if not (row.is_exact and ones)] or rows
    yield replace(_means(rivals, RATIO), notes=skips(findings, family))
    others = [row for row in rows if row.solver != findings.against]
    if any(row.percent for row in others):
        yield _means(others, percent_measure(str(findings.against)))
    yield _means(rows, value_measure(family))
    for measure in (TIME, *metric_measures(family), *info_measures(rows)):
        if measured := [row for row in rows if measure.of(row)]:
            yield _means(measured, measure)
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


def _means(rows: Sequence[Row], measure: Measure) -> Table:
    names, cells, bold = swept(rows), Cells(), set()
    means = [(row, mean) for row in rows if (mean := measure.of(row))]
    rivals: dict[Setting, list[tuple[str, float, str]]] = {}
    for row, mean in means:
        setting, text = _setting(row, names), measure.text(mean)
        mark = REPORTED_MARK * (measure is TIME and row.seconds_reported)
        cells[setting, row.solver] = with_margin(text, mean.margin) + mark
        # A solver that crashes at once is not the quickest.
        if measure.best and not row.is_exact and not (measure is TIME and row.failures):
            rivals.setdefault(setting, []).append((row.solver, mean.high, text))
    for setting, own in rivals.items():
        for best in best_of([figure for _, figure, _ in own], lowest=measure.best == "lowest"):
            bold |= {(setting, solver) for solver, _, text in own if text == own[best][2]}
    sentences = {
        f"Each entry is a mean over {sample_size(rows)}.": True,
        "± gives its 95% confidence interval.": any(mean.margin is not None for _, mean in means),
        OPEN_NOTE: any(mean.low < mean.high for _, mean in means),
        "The ± applies to both a and b.": any(
            mean.low < mean.high and mean.margin is not None for _, mean in means
        ),
        measure.explanation: bool(measure.explanation),
        "A failed run counts as 0.": measure.best == "highest" and any(r.failures for r in rows),
        "The best is in bold" + ", leaving exact aside" * any(r.is_exact for r in rows) + ".": bold,
    }
    caption = " ".join(sentence for sentence, applies in sentences.items() if applies)
    # A caption is set in capitals, which would change a unit's symbol.
    title = (measure.words[:1].upper() + measure.words[1:]).replace("(ms)", "in milliseconds")
    table = _pivoted(rows, measure.name, title, cells, bold)
    marked = any(cell.endswith(REPORTED_MARK) for cell in cells.values())
    return replace(table, caption=caption, notes=[REPORTED_NOTE] * marked)


def _texts(
    rows: Sequence[Row], name: str, title: str, caption: str, text: Callable[[Row], str]
) -> Table:
    names = swept(rows)
    cells = {(_setting(row, names), row.solver): text(row) for row in rows}
    return replace(_pivoted(rows, name, title, cells, set()), caption=caption)


def _pivoted(
    rows: Sequence[Row], name: str, title: str, cells: Cells, bold: set[tuple[Setting, str]]
) -> Table:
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
        f"{title}, {family} problem",
        columns,
        [
            [*label, *(cells.get(key, NO_FIGURE) for key in line)]
            for label, line in zip(labels, keys, strict=True)
        ],
        labels=len(labels[0]),
        label=f"{family}-{name}",
        bold={
            (row, len(labels[0]) + at)
            for row, line in enumerate(keys)
            for at, key in enumerate(line)
            if key in bold
        },
    )
