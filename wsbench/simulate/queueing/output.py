"""Sweeps of loads as tables, charts, JSON and CSV."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wsbench.core.table import NO_FIGURE, Chart, Series, Table, best_of, counted
from wsbench.simulate.estimates import Estimate, csv_fields, json_fields, series_of
from wsbench.simulate.output import Output, averaged_over, document_of
from wsbench.simulate.queueing.relay import FROM_THE_FILE
from wsbench.simulate.queueing.settings import LinksSimulation, RelaySimulation, Sweep
from wsbench.simulate.queueing.study import LoadResult, LoadStudy, bracket

_UNITS = {"throughput": "packets per frame", "backlog": "packets", "delay": "frames"}
_LOAD_NOTE = "The load is the mean number of new packets per frame for each link."


def relay_output(settings: RelaySimulation, study: LoadStudy) -> Output:
    output = _output("relay", settings, [study])
    shown = output.document["settings"]
    shown["loads"] = study.first_loads
    if study.network.name:
        for name in FROM_THE_FILE:
            del shown[name]
        shown["instance"] = study.network.name
    return output


def links_output(settings: LinksSimulation, studies: Sequence[LoadStudy]) -> Output:
    return _output("links", settings, studies)


def _output(model: str, settings: Sweep, studies: Sequence[LoadStudy]) -> Output:
    failures = [failure for study in studies for failure in study.failures]
    document = document_of(
        model,
        settings,
        failures,
        results=list(_rows(studies, json_fields)),
        largest_bounded_load=_stable_everywhere(studies),
    )
    finished = [study for study in studies if study.results]
    return Output(
        [table for study in finished for table in _tables(settings, study)],
        [chart for study in finished for chart in _charts(study, several=len(studies) > 1)],
        document,
        list(_rows(studies, csv_fields)),
        failures,
    )


def _stable_everywhere(studies: Sequence[LoadStudy]) -> dict[str, float | None]:
    """For each solver that never failed, the least of its largest stable loads."""
    return {
        solver: min((bracket(one.results[solver])[0] for one in studies), key=lambda x: x or 0)
        for solver in studies[0].results
        if all(solver in study.results for study in studies)
    }


def _all_results(study: LoadStudy) -> list[LoadResult]:
    return [result for sweep in study.results.values() for result in sweep]


def _figures(result: LoadResult) -> dict[str, Estimate]:
    return {"throughput": result.throughput, "backlog": result.backlog, "delay": result.delay}


def _rows(
    studies: Sequence[LoadStudy], spelled: Callable[..., dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    for study in studies:
        for result in _all_results(study):
            yield {
                **({"instance": study.network.name} if study.network.name else {}),
                "solver": result.solver,
                "load": result.load,
                **spelled(**_figures(result)),
                "growth": result.growth,
                "bounded": result.bounded,
                "arrived": result.arrived,
                "delivered": result.delivered,
                "left": result.left,
                "largest_bounded_load": bracket(study.results[result.solver])[0],
            }


def _tables(settings: Sweep, study: LoadStudy) -> list[Table]:
    network, results = study.network, _all_results(study)
    place = counted(len(network.routes), "link") + (f" of {network.name}" if network.name else "")
    length = counted(settings.frames, "frame")
    caption = averaged_over(settings.runs, length)
    brackets = {solver: bracket(sweep) for solver, sweep in study.results.items()}
    return [
        Table(
            f"Throughput and delay on {place}",
            ["solver", "load", "throughput", "delay (frames)"],
            [
                [one.solver, f"{one.load:.4g}", _sized(one.throughput), one.delay.text(",.2f")]
                for one in results
            ],
            [_LOAD_NOTE, "Throughput is in packets per frame, for all links together."],
            labels=2,
            caption=caption,
        ),
        Table(
            f"Queues on {place}",
            ["solver", "load", "backlog (packets)", "growth", "stable"],
            [
                [
                    one.solver,
                    f"{one.load:.4g}",
                    _sized(one.backlog),
                    f"{one.growth:z,.2f}",
                    "yes" if one.bounded else "no",
                ]
                for one in results
            ],
            ["Growth is the backlog's rise in packets per frame, over the second half of a run."],
            labels=2,
            caption=caption,
        ),
        Table(
            f"Largest stable load on {place}",
            ["solver", "stable up to", "unstable at"],
            [
                [solver, *(NO_FIGURE if load is None else f"{load:.4g}" for load in ends)]
                for solver, ends in brackets.items()
            ],
            [_LOAD_NOTE]
            + ["A dash means that no such load was tried."]
            * any(None in ends for ends in brackets.values()),
            caption=f"Estimated from {counted(settings.runs, 'run')} of {length} at each load.",
            bold=[(row, 1) for row in best_of([ends[0] for ends in brackets.values()])],
        ),
    ]


def _sized(estimate: Estimate) -> str:
    """With at least three digits, since loads run from hundredths to hundreds."""
    value = estimate.value or 0
    return estimate.text(",.0f" if value >= 100 else ".1f" if value >= 10 else ".2f")


def _charts(study: LoadStudy, several: bool) -> list[Chart]:
    """With several networks, only the delay of each."""
    charts = [
        Chart(
            study.network.name if several else figure.capitalize(),
            "load (packets per frame per link)",
            f"{figure} ({unit})",
            [
                series_of(solver, [one.load for one in own], [_figures(one)[figure] for one in own])
                for solver, own in study.results.items()
            ],
        )
        for figure, unit in _UNITS.items()
        if figure == "delay" or not several
    ]
    if several:
        return charts
    # Solvers differ most at the first load that one of them cannot carry.
    shared = set.intersection(*({one.load for one in own} for own in study.results.values()))
    growing = {result.load for result in _all_results(study) if not result.bounded}
    load = min(shared & growing, default=max(shared))
    lines = [
        Series(one.solver, range(len(one.backlog_by_frame)), one.backlog_by_frame.tolist())
        for one in _all_results(study)
        if one.load == load
    ]
    title = f"Backlog at load {load:.4g}"
    return [*charts, Chart(title, "time (frames)", "backlog (packets)", lines, steps=True)]
