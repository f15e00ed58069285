"""The report of a simulation, and its runs for pandas and for the gate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsbench import __version__
from wsbench.campaign.keys import digest
from wsbench.campaign.simulations import figures_of, output_of, simulation_named
from wsbench.core.citation import Citation
from wsbench.core.files import write_atomically
from wsbench.core.table import Chart, listed, shown
from wsbench.families import family_named, family_names
from wsbench.report import method, render
from wsbench.report.baseline import GatedRun, cause_of
from wsbench.report.page import Section, files_beside, machine_table, write_page
from wsbench.report.plots import Plot, marks_note
from wsbench.run.machine import machine_words
from wsbench.run.spec import canonical_name
from wsbench.simulation.definition import Study
from wsbench.simulation.output import lines_of

_MOST_GATED_RUNS = 30  # of one trial; more are gated by their mean


def write_study_report(study: Study, page: Path, prefix: str, highlight: str | None) -> None:
    output, files = output_of(study), files_beside(page)
    highlight = highlight or next(iter(study.own_solvers), None)
    figures: dict[tuple[str, str], list[Chart]] = {}
    for chart in output.charts:
        series = [replace(one, highlighted=one.name == highlight) for one in chart.series]
        figures.setdefault((chart.y_label, chart.x_label), []).append(replace(chart, series=series))
    plots = [
        Plot(
            f"{study.model}-{y.partition(' (')[0]}-by-{x.partition(' (')[0]}",
            panels,
            f"{y[:1].upper()}{y[1:]} versus {x}.",
            marks_note(panels),
        )
        for (y, x), panels in figures.items()
    ]
    credits = _credits(study)
    paragraph, typeset = method.typeset_paragraph(list(_sentences(study)), credits, prefix)
    write_atomically(files / f"{prefix}method.tex", typeset)
    write_atomically(files / f"{prefix}references.bib", method.bibtex(credits, prefix))
    write_atomically(files / f"{prefix}summary.csv", render.csv_text(output.records))
    write_atomically(files / f"{prefix}runs.csv", render.csv_text(run_records(study)))
    sections = [
        Section(study.model, [], output.tables, plots, messages=list(map(str, study.failures))),
        Section(
            "Method", [paragraph], details=[machine_table(study.machines)] if study.machines else []
        ),
    ]
    introduction = f"The folder {files.name} holds the tables as LaTeX, and the plots as PDF."
    write_page(page, f"wsbench: simulation of {study.model}", [introduction], sections, prefix)


def _credits(study: Study) -> dict[Citation, list[str]]:
    families = [one for one in map(family_named, family_names()) if study.model in one.simulations]
    credits: dict[Citation, list[str]] = {}
    for solver in (solver for family in families for solver in family.solvers):
        if solver.source and solver.name in study.solvers:
            credits.setdefault(solver.source, []).append(solver.name)
    return credits


def _sentences(study: Study) -> Iterator[str]:
    used, schema = [one.settings for one in study.results], simulation_named(study.model).settings
    plain = [
        {name: one for name, one in own.items() if "{" not in str(one) and one != []}
        for own in used
    ]
    yield (
        f"We ran {listed(study.solvers) or 'no solver'} in the {study.model} simulation of wsbench "
        f"{__version__}, with {listed(method.settings_text(plain, schema))}."
    )
    yield "All solvers met the same channels and arrivals, and a checker verified every schedule."
    if study.machines:
        yield f"The runs were made on {listed(dict.fromkeys(map(machine_words, study.machines)))}."
    if any(result.optima for result in study.results):
        yield (
            "The optimum over many frames is given as an interval. Its lower end is reached by a "
            "mixture of checked schedules, and its upper end follows from bounds on single frames."
        )
    yield "Confidence intervals are Student's 95% intervals over the runs."


def run_records(study: Study) -> list[dict[str, Any]]:
    """One for each setting, solver and run."""
    figures, single_runs = figures_of(study), simulation_named(study.model).single_runs
    return [
        {"solver": line.trial.solver, "run": number, **line.place}
        | {figure.measure.name: figure.of_run(run) for figure in figures}
        | {f"info_{name}": mean for name, mean in run["info"].items()}
        | _ends(line.result.optima, number)
        for line in lines_of(study)
        for number, run in enumerate(single_runs(line.trial))
    ]


def _ends(optima: Sequence[tuple[float, float]], run: int) -> dict[str, float]:
    names = "optimum_low", "optimum_high"
    return dict(zip(names, optima[min(run, len(optima) - 1)], strict=True)) if optima else {}


def gated_study(study: Study) -> list[GatedRun]:
    """Each headline figure of each run. A solver that failed has one run, without a value."""
    gated = [
        GatedRun(
            canonical_name(one.solver), one.round, 0, "", None, cause_of(one.status, one.message)
        )
        for one in study.failures
    ]
    single_runs = simulation_named(study.model).single_runs
    figures = [figure for figure in figures_of(study) if figure.is_headline]
    for line in (line for line in lines_of(study) if line.trial.is_gated):
        runs, place = single_runs(line.trial), [f"{k}={shown(v)}" for k, v in line.place.items()]
        groups = [runs] if len(runs) > _MOST_GATED_RUNS else [[run] for run in runs]
        for figure in figures:
            name = ", ".join([*place, figure.measure.name])
            mark = digest(line.result.identity, line.trial.case, figure.measure.name)
            solver, minimises = canonical_name(line.trial.solver), figure.measure.better == "less"
            gated += [
                GatedRun(solver, name, number, mark, value, minimises=minimises)
                for number, group in enumerate(groups)
                if (value := figure.of(group).value) is not None
            ]
    return gated
