"""What a network of queues adds to a study's output: stability, and the capacity load."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from wsbench.core.measure import Measure
from wsbench.core.schema import Record
from wsbench.core.table import Cell, Chart, Series, Table, counted
from wsbench.simulation.definition import Output, Study
from wsbench.simulation.figures import Figure, delay_percentiles
from wsbench.simulation.output import Line, Presenter, interval_cell, mean_optimum, shown_settings
from wsbench.simulation.queueing import bracket, mean_backlog, stability

_LOAD = Measure(
    "load", "load", meaning="The load is the mean number of new packets per frame for each link."
)
_GROWTH = Measure("growth", "growth", decimals=2)
_SHARE = Measure("share", "share of the capacity load", decimals=3)


def queue_figures(settings: Mapping[str, Any]) -> list[Figure]:
    throughput = Measure(
        "throughput",
        "throughput",
        "packets per frame",
        meaning=f"{_LOAD.meaning} Throughput is that of all links together.",
        better="more",
        least=0,
    )
    backlog = Measure("backlog", "backlog", "packets", better="less", least=0, digits=3)
    delay = Measure("delay", "delay", "frames", better="less", least=1, decimals=2)
    delay = replace(delay, meaning="The mean delay is that of the delivered packets.")
    return [
        Figure(throughput, "Throughput", is_headline=True),
        Figure(backlog, "Throughput", is_headline=True),
        Figure(delay, "Delay", ("total_delay", "delivered"), is_headline=True),
        *delay_percentiles("frames", "Delay"),
    ]


def _tolerance(line: Line) -> float:
    return float(line.result.settings["growth_tolerance"])


def _bracket(line: Line) -> tuple[float | None, float | None]:
    own = [trial for trial in line.result.trials if trial.solver == line.trial.solver]
    return bracket(own, _tolerance(line))


def _share(line: Line) -> tuple[float, float] | None:
    stable, capacity = _bracket(line)[0], mean_optimum(line.result)
    if stable is None or not capacity or not capacity[0]:
        return None
    return stable / capacity[1], stable / capacity[0]


def _own_fields(line: Line) -> dict[str, Any]:
    runs, (growth, bounded) = line.trial.runs, stability(line.trial, _tolerance(line))
    fields = {
        "growth": growth,
        "bounded": bounded,
        "arrived": sum(run["arrived"] for run in runs),
        "delivered": sum(run["delivered"] for run in runs),
        "left": int(sum(sum(run["left"]) for run in runs)),
        "largest_bounded_load": _bracket(line)[0],
    }
    if capacity := mean_optimum(line.result):
        fields |= {"capacity_load": capacity, "share_of_capacity": _share(line)}
    return fields


def queue_output(study: Study, figures: Sequence[Figure], schema: type[Record]) -> Output:
    trials = (trial for result in study.results for trial in result.trials)
    sizes, names = {len(one.runs[0]["left"]) for one in trials}, {r.instance for r in study.results}
    subject = counted(min(sizes), "link") if len(sizes) == 1 else "several networks"
    subject += f" of {min(names)}" * (len(names) == 1 and all(names)) if names else ""
    axis = replace(_LOAD, unit="packets per frame per link")
    presenter = Presenter(study, figures, schema, subject, axes=[axis])
    lines, stable = presenter.lines, dict[str, list[float | None]]()
    for line in lines:
        stable.setdefault(line.trial.solver, []).append(_bracket(line)[0])
    fields: dict[str, Any] = {
        "largest_bounded_load": {
            name: min(own, key=lambda x: x or 0) for name, own in stable.items()
        }
    }
    if capacities := list(filter(None, map(mean_optimum, study.results))):  # of the weakest
        fields["capacity_load"] = [min(ends) for ends in zip(*capacities, strict=True)]
    first_loads = sorted({line.trial.case["load"] for line in lines if line.trial.is_gated})
    if study.model == "relay":
        fields["settings"] = shown_settings(study) | {"loads": first_loads}
    tables = [_stability_table(presenter), _limit_table(presenter)] if lines else []
    charts = [_backlog_chart(lines)] if lines and len(study.results) == 1 else []
    return presenter.output(_own_fields, tables, charts, **fields)


def _stability_table(presenter: Presenter) -> Table:
    rows: list[tuple[Line, list[Cell | str]]] = []
    for line in presenter.lines:
        growth, bounded = stability(line.trial, _tolerance(line))
        rows.append((line, [Cell(_GROWTH, round(growth, 2) + 0.0), "yes" if bounded else "no"]))
    note = "Growth is the backlog's rise in packets per frame, over the second half of a run."
    return presenter.table("Queues", ["growth", "stable"], rows, note)


def _limit_table(presenter: Presenter) -> Table:
    columns, notes = ["stable up to", "unstable at"], [_LOAD.meaning]
    rows: list[tuple[Line, list[Cell | str]]] = []
    for line in {(id(one.result), one.trial.solver): one for one in presenter.lines}.values():
        stable, unstable = _bracket(line)
        best = Cell(replace(_LOAD, better="more"), stable, id(line.result))
        rows.append((line, [best, Cell(_LOAD, unstable)]))
        notes += ["A dash means that no such load was tried."] * (None in (stable, unstable))
        if capacity := mean_optimum(line.result):
            rows[-1][1].extend(
                [interval_cell(_LOAD, capacity), interval_cell(_SHARE, _share(line))]
            )
    if any(result.optima for result in presenter.study.results):
        columns += ["capacity load", _SHARE.words]
        notes.append(
            "No scheduler carries more than the capacity load. A stable load is an estimate from "
            "runs of finite length, so it can be slightly higher."
        )
    table = presenter.table("Largest stable load", columns, rows, *notes, without="load")
    return replace(table, caption="")


def _backlog_chart(lines: Sequence[Line]) -> Chart:
    """Solvers differ most at the first load that one of them cannot carry."""
    shared = [line for line in lines if line.trial.is_gated]
    growing = [
        one.trial.case["load"] for one in shared if not stability(one.trial, _tolerance(one))[1]
    ]
    load = min(growing, default=max(line.trial.case["load"] for line in shared))
    backlogs = {
        one.trial.solver: mean_backlog(one.trial)
        for one in shared
        if one.trial.case["load"] == load
    }
    series = [Series(name, range(len(own)), own.tolist()) for name, own in backlogs.items()]
    return Chart(
        f"Backlog at load {load:.4g}", "time (frames)", "backlog (packets)", series, steps=True
    )
