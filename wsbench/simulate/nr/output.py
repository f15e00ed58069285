"""An NR cell's long-run figures as tables, a chart, JSON and CSV."""

from collections.abc import Iterator

import numpy as np

from wsbench.core.table import Chart, Series, Table, counted, duration
from wsbench.simulate.estimates import csv_fields, json_fields, ratio_of_sums
from wsbench.simulate.nr.channels import FADING_SETTINGS
from wsbench.simulate.nr.study import NrStudy
from wsbench.simulate.output import Column, Output, averaged_over, document_of, solver_table


def nr_output(study: NrStudy) -> Output:
    channels = study.channels
    results = [
        {"solver": one.solver, **json_fields(**one.figures), "users": one.throughputs.tolist()}
        for one in study.results
    ]
    document = document_of("nr", study.settings, study.failures, results=results)
    shown = document["settings"]
    shown |= {"users": channels.users, "slots": channels.slots, "runs": channels.runs}
    if channels.traces:
        shown |= {"traces": channels.traces, "blocks": int(channels.group_sizes.sum())}
        for name in FADING_SETTINGS:
            del shown[name]
    return Output(
        list(_tables(study)) if study.results else [],
        [_distribution(study)] if study.results else [],
        document,
        [{"solver": one.solver, **csv_fields(**one.figures)} for one in study.results],
        study.failures,
    )


def _tables(study: NrStudy) -> Iterator[Table]:
    settings, channels = study.settings, study.channels
    solvers = [result.solver for result in study.results]
    caption = averaged_over(channels.runs, counted(channels.slots, "slot"))
    bursty = settings.traffic == "bursty"
    traffic = f"bursts of {settings.load:g} Mbit/s per user" if bursty else "full buffers"
    cell = f"{counted(channels.users, 'user')} with {traffic}"

    def column(heading: str, name: str, form: str, lowest_is_best: bool = False) -> Column:
        return Column(heading, [one.figures[name] for one in study.results], form, lowest_is_best)

    columns = [
        column("cell (Mbit/s)", "throughput", ",.1f"),
        column("5th-percentile user (Mbit/s)", "fifth_percentile", ",.2f"),
    ]
    yield solver_table(f"Throughput of {cell}", solvers, columns, caption)
    if len(solvers) > 1:
        cells = [one.throughputs.sum(axis=1) for one in study.results]
        percents = [ratio_of_sums(100 * own, cells[0]).within(0) for own in cells[1:]]
        columns = [Column(f"percent of {solvers[0]}", percents, ",.1f")]
        note = "The runs are paired, since all solvers had the same channels and arrivals."
        title = f"Cell throughput relative to {solvers[0]}"
        yield solver_table(title, solvers[1:], columns, caption, note)
    columns = [
        column("Jain's index", "jain_index", ".3f"),
        column("sum of log rates", "sum_log_rate", "z,.2f"),
    ]
    notes = ["The logarithms are natural, and of each user's throughput in Mbit/s."]
    if any(figure.value is None for figure in columns[1].figures):
        notes.append("A dash means that some user received nothing.")
    yield solver_table(f"Fairness among {cell}", solvers, columns, caption, *notes)
    if bursty:
        columns = [
            column("delay (ms)", "delay", ",.2f", lowest_is_best=True),
            column("bursts delivered", "delivered_share", ".1%"),
        ]
        note = "The delay lasts until a burst's last bit is sent. Unfinished bursts are left out."
        yield solver_table(f"Delay of {cell}", solvers, columns, caption, note)
    if settings.deadline is not None:
        columns = [
            column("slots in time", "in_time", ".1%"),
            column("mean time (ms)", "decision_time", ",.3f", lowest_is_best=True),
        ]
        title = f"Slots decided within {duration(settings.deadline)}"
        yield solver_table(title, solvers, columns, caption, "A late schedule is still applied.")


def _distribution(study: NrStudy) -> Chart:
    """The empirical distribution function over the users of all runs."""
    lines = []
    for result in study.results:
        rates = np.sort(result.throughputs, axis=None)
        shares = np.arange(1, len(rates) + 1) / len(rates)
        lines.append(Series(result.solver, rates.tolist(), shares.tolist()))
    return Chart("", "user throughput (Mbit/s)", "cumulative share of users", lines, steps=True)
