"""A cell's throughput and fairness as tables, charts, JSON and CSV."""

from collections.abc import Callable
from typing import Any

from wsbench.core.table import Chart, Series, Table, counted
from wsbench.families.ofdma.generate import OfdmaSettings
from wsbench.simulate.estimates import csv_fields, json_fields
from wsbench.simulate.ofdma.study import OfdmaStudy, RuleResult
from wsbench.simulate.output import Output, averaged_over, document_of


def ofdma_output(study: OfdmaStudy) -> Output:
    results = [_fields(result, json_fields) for result in study.results]
    document = document_of("ofdma", study.settings, study.failures, results=results)
    if study.given:
        for name in OfdmaSettings.__struct_fields__:
            del document["settings"][name]
        document["settings"]["instance"] = study.given.name
    return Output(
        _tables(study) if study.results else [],
        _charts(study) if study.results else [],
        document,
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


def _tables(study: OfdmaStudy) -> list[Table]:
    settings = study.settings
    users, units = study.given.rates.shape[::2] if study.given else (settings.users, settings.units)
    cell = f"{counted(users, 'user')} on {counted(units, 'resource block')}"
    caption = averaged_over(settings.runs, counted(settings.frames, "frame"))
    frames = ",.1f" if settings.runs > 1 else ",.0f"
    return [
        Table(
            f"Throughput of {cell}",
            ["solver", "profits", "throughput", "users served"],
            [
                [one.solver, one.profits, one.throughput.text(",.1f"), one.served_share.text(".1%")]
                for one in study.results
            ],
            ["Throughput is the sum of the demands of the users served in a frame."],
            labels=2,
            caption=caption,
        ),
        Table(
            f"Fairness among {cell}",
            ["solver", "profits", "Jain's index", "starvation (frames)"],
            [
                [
                    one.solver,
                    one.profits,
                    one.jain_index.text(".3f"),
                    one.longest_starvation.text(frames),
                ]
                for one in study.results
            ],
            ["Starvation is the most frames in a row in which some user is not served."],
            labels=2,
            caption=caption,
        ),
    ]


def _charts(study: OfdmaStudy) -> list[Chart]:
    frames, charts = range(1, study.settings.frames + 1), []
    for rule in study.settings.rules:
        results = [result for result in study.results if result.profits == rule]
        sent = [Series(one.solver, frames, one.throughput_by_frame.tolist()) for one in results]
        fair = [Series(one.solver, frames, one.jain_index_by_frame.tolist()) for one in results]
        charts += [
            Chart(f"{title}, {rule} profits", "time (frames)", y_label, lines, steps=True)
            for title, y_label, lines in (
                ("Throughput", "mean so far (demand per frame)", sent),
                ("Fairness", "Jain's index so far", fair),
            )
        ]
    return charts
