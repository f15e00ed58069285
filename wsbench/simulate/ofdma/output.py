"""A cell's throughput and fairness as tables, charts, JSON and CSV."""

from collections.abc import Callable
from typing import Any

from wsbench.core.table import Chart, Series, Table, counted
from wsbench.simulate.estimates import csv_fields, json_fields
from wsbench.simulate.ofdma.study import OfdmaStudy, RuleResult
from wsbench.simulate.output import INTERVAL_NOTE, Output, document_of


def ofdma_output(study: OfdmaStudy) -> Output:
    results = [_fields(result, json_fields) for result in study.results]
    return Output(
        [_table(study)] if study.results else [],
        _charts(study) if study.results else [],
        document_of("ofdma", study.settings, study.failures, results=results),
        [_fields(result, csv_fields) for result in study.results],
        study.failures,
    )


def _fields(result: RuleResult, spelled: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    figures = spelled(
        throughput=result.throughput,
        served_share=result.served_share,
        longest_starvation=result.longest_starvation,
        jain_index=result.jain_index,
    )
    return {"solver": result.solver, "profits": result.profits, **figures}


def _table(study: OfdmaStudy) -> Table:
    settings = study.settings
    length = f"{counted(settings.runs, 'run')} of {counted(settings.frames, 'frame')}"
    note = "Starvation is the most frames in a row in which some user is not served."
    return Table(
        f"{counted(settings.users, 'user')} on {counted(settings.units, 'unit')}, {length}",
        ["solver", "profits", "throughput", "served", "starvation", "Jain's index"],
        [
            [
                result.solver,
                result.profits,
                result.throughput.text(",.1f"),
                result.served_share.text(".1%"),
                result.longest_starvation.text(",.1f" if settings.runs > 1 else ",.0f"),
                result.jain_index.text(".3f"),
            ]
            for result in study.results
        ],
        [note, INTERVAL_NOTE] if settings.runs > 1 else [note],
        labels=2,
    )


def _charts(study: OfdmaStudy) -> list[Chart]:
    frames, charts = range(1, study.settings.frames + 1), []
    for rule in study.settings.rules:
        results = [result for result in study.results if result.profits == rule]
        sent = [Series(one.solver, frames, one.throughput_by_frame.tolist()) for one in results]
        fair = [Series(one.solver, frames, one.jain_index_by_frame.tolist()) for one in results]
        charts += [
            Chart(f"Throughput, {rule} profits", "frames", "mean so far", sent, steps=True),
            Chart(f"Fairness, {rule} profits", "frames", "Jain's index so far", fair, steps=True),
        ]
    return charts
