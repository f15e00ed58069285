"""A sweep of loads as tables, charts, JSON and CSV."""

from collections.abc import Callable
from typing import Any

from wsbench.core.table import Chart, Series, Table, counted
from wsbench.simulate.estimates import Estimate, csv_fields, json_fields, series_of
from wsbench.simulate.output import INTERVAL_NOTE, Output, document_of
from wsbench.simulate.relay.study import LoadResult, RelayStudy, bracket


def relay_output(study: RelayStudy) -> Output:
    largest = {solver: bracket(sweep)[0] for solver, sweep in study.results.items()}
    document = document_of(
        "relay",
        study.settings,
        study.failures,
        results=[_fields(result, json_fields) for result in _all_results(study)],
        largest_bounded_load=largest,
    )
    document["settings"]["loads"] = study.settings.sweep
    records = [
        {**_fields(result, csv_fields), "largest_bounded_load": largest[result.solver]}
        for result in _all_results(study)
    ]
    tables = [_load_table(study), _capacity_table(study)] if study.results else []
    return Output(tables, _charts(study), document, records, study.failures)


def _all_results(study: RelayStudy) -> list[LoadResult]:
    return [result for sweep in study.results.values() for result in sweep]


def _figures(result: LoadResult) -> dict[str, Estimate]:
    return {"throughput": result.throughput, "backlog": result.backlog, "delay": result.delay}


def _fields(result: LoadResult, spelled: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    return {
        "solver": result.solver,
        "load": result.load,
        **spelled(**_figures(result)),
        "growth": result.growth,
        "bounded": result.bounded,
        "arrived": result.arrived,
        "delivered": result.delivered,
        "left": result.left,
    }


def _load_table(study: RelayStudy) -> Table:
    settings = study.settings
    traffic = "forwarded down" if settings.traffic == "forward" else "arriving at"
    length = f"{counted(settings.runs, 'run')} of {counted(settings.frames, 'frame')}"
    notes = [
        "Load (for each node), throughput and growth are in packets a frame.",
        "Backlog is in packets, and delay in frames.",
    ]
    return Table(
        f"Packets {traffic} {counted(settings.nodes - 1, 'link')}, {length}",
        ["solver", "load", "throughput", "backlog", "delay", "growth", "queues"],
        [
            [
                result.solver,
                f"{result.load:g}",
                result.throughput.text(",.1f"),
                result.backlog.text(",.0f"),
                result.delay.text(",.2f"),
                f"{result.growth:z,.2f}",
                "bounded" if result.bounded else "growing",
            ]
            for result in _all_results(study)
        ],
        [*notes, INTERVAL_NOTE] if settings.runs > 1 else notes,
    )


def _capacity_table(study: RelayStudy) -> Table:
    rows = [
        [solver, *("none tried" if load is None else f"{load:g}" for load in bracket(sweep))]
        for solver, sweep in study.results.items()
    ]
    columns = ["solver", "bounded up to", "growing at"]
    return Table("Largest load with bounded queues", columns, rows)


def _charts(study: RelayStudy) -> list[Chart]:
    if not study.results:
        return []
    charts = [
        Chart(
            figure.capitalize(),
            "load, packets a frame for each node",
            unit,
            [
                series_of(solver, [one.load for one in own], [_figures(one)[figure] for one in own])
                for solver, own in study.results.items()
            ],
        )
        for figure, unit in (
            ("throughput", "packets a frame"),
            ("backlog", "packets"),
            ("delay", "frames"),
        )
    ]
    # Solvers differ most at the first load that one of them cannot carry.
    shared = set.intersection(*({one.load for one in own} for own in study.results.values()))
    growing = {result.load for result in _all_results(study) if not result.bounded}
    load = min(shared & growing, default=max(shared))
    traces = [
        Series(result.solver, range(study.settings.frames), result.backlog_by_frame.tolist())
        for result in _all_results(study)
        if result.load == load
    ]
    return [*charts, Chart(f"Backlog at load {load:g}", "frame", "packets", traces, steps=True)]
