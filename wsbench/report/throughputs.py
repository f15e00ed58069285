"""What each link or user gets under the stored schedules, as the checker computes it."""

import numpy as np

from wsbench.campaign.results import Scored
from wsbench.core.arrays import Floats
from wsbench.core.measure import Estimate, Measure, jain_index, mean_of
from wsbench.core.table import Cell, Chart, Series, Table, counted
from wsbench.families import family_named
from wsbench.report.charts import finished_plot
from wsbench.report.findings import Findings
from wsbench.report.measures import setting_text, setting_words, swept
from wsbench.report.plots import Plot
from wsbench.report.summary import Row

_MOST_INSTANCES = 200  # of one setting; each schedule is checked again
_MOST_PANELS, _MOST_STEPS = 6, 400
_JAIN = Measure("jain_index", "Jain's index", better="more", least=0, most=1, decimals=3)
_ACTIVE = Measure("active", "active", least=0, most=1, decimals=1, percent=True)
Samples = list[tuple[Row, list[Floats]]]  # for each row, the throughputs of each run


def throughput_results(findings: Findings, family: str) -> tuple[list[Table], list[Plot]]:
    """Empty unless the schedules were stored."""
    rows, cases = findings.rows_of(family), findings.cases_of(family)
    found: dict[tuple[str, str], list[Floats]] = {}
    for group in dict.fromkeys(repr(row.group) for row in rows):
        for case in [case for case in cases if repr(case.info.group) == group][:_MOST_INSTANCES]:
            for solver, amounts in _throughputs(findings, case):
                found.setdefault((group, solver), []).append(amounts)
    samples = [(row, own) for row in rows if (own := found.get((repr(row.group), row.solver)))]
    if not samples:
        return [], []
    title = findings.title_of(family)
    plot = finished_plot(_distribution(family, samples), family, title, findings.highlight)
    return [_table(family, title, samples)], [plot]


def _throughputs(findings: Findings, case: Scored) -> list[tuple[str, Floats]]:
    family, provenance = family_named(case.info.family), findings.provenance
    if family.digest:  # a store never runs a problem's code
        family = family_named(family.base) if family.base else family
        if (
            family.digest
            or family.schedule_schema != family_named(case.info.family).schedule_schema
        ):
            return []
    if not (provenance.instance and provenance.solution):
        return []
    instance = provenance.instance(case.info)
    schedules = [
        (entry.run.solver, provenance.solution(entry))
        for entry in case.entries
        if entry.run.value is not None
    ]
    checked = ((name, family.check(instance, one).throughputs) for name, one in schedules if one)
    return [(solver, np.array(amounts)) for solver, amounts in checked if amounts]


def _table(family: str, title: str, samples: Samples) -> Table:
    own, names = family_named(family), swept([row for row, _ in samples])
    fifth = Measure("fifth", "5th percentile", own.wording.throughput_unit, better="more", digits=3)

    def cells(row: Row, runs: list[Floats]) -> list[Cell | str]:
        indices = [jain_index(amounts) for amounts in runs if amounts.any()]
        figures = {
            fifth: Estimate(float(np.percentile(np.concatenate(runs), 5))),
            _JAIN: Estimate(mean_of(indices).value),
            _ACTIVE: Estimate(mean_of([float((amounts > 0).mean()) for amounts in runs]).value),
        }
        labels = [*(setting_text(row, name) for name in names), row.solver]
        return [*labels, *(Cell(one, figure, repr(row.group)) for one, figure in figures.items())]

    headings = [*(setting_words(family, name) for name in names), "solver", fifth.heading]
    runs = counted(max(len(runs) for _, runs in samples), "run")
    return Table(
        f"Throughput and fairness: {title}",
        [*headings, _JAIN.words, f"active {own.items}"],
        [cells(*sample) for sample in samples],
        labels=len(names) + 1,
        caption=f"From up to {runs} for each row, without those that failed. The percentile is "
        f"over the {own.items} of all these runs. The other two figures are means over the runs.",
        label=f"{family}-fairness",
    )


def _distribution(family: str, samples: Samples) -> Plot:
    own, names = family_named(family), swept([row for row, _ in samples])
    if len({repr(row.group) for row, _ in samples}) > _MOST_PANELS:
        names = []
    panels: dict[str, dict[str, list[Floats]]] = {}
    for row, runs in samples:
        title = ", ".join(
            f"{setting_words(family, one)} = {setting_text(row, one)}" for one in names
        )
        panels.setdefault(title, {}).setdefault(row.solver, []).extend(runs)
    labels = Measure("", "throughput", own.wording.throughput_unit).heading, "cumulative share"
    charts = [
        Chart(title, *labels, [cumulative(*line) for line in lines.items()], steps=True)
        for title, lines in panels.items()
    ]
    caption = f"Distribution of the throughput over the {own.items}"
    return Plot("throughput-distribution", charts, caption)


def cumulative(name: str, runs: list[Floats]) -> Series:
    """The empirical distribution function over all the runs."""
    amounts = np.sort(np.concatenate(runs))
    steps = np.unique([*amounts[:: 1 + len(amounts) // _MOST_STEPS], amounts[-1]])
    shares = np.searchsorted(amounts, steps, side="right") / len(amounts)
    return Series(name, steps.tolist(), shares.tolist())
