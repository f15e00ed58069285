"""What is measured of an NR cell over many slots."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wsbench.core.measure import Estimate, Measure, mean_of
from wsbench.core.table import Cell, Chart, Series, Table, counted, duration
from wsbench.families.nr.simulation.settings import NrSimulation
from wsbench.simulation.definition import Output, Study
from wsbench.simulation.figures import Figure, delay_percentiles
from wsbench.simulation.frames import Tally
from wsbench.simulation.output import Line, Presenter, interval_cell

_RATE = Measure("throughput", "cell throughput", "Mbit/s", better="more", least=0, decimals=1)
_GEOMETRIC = replace(_RATE, name="geometric_mean", words="geometric mean", decimals=2)
_SHARE = Measure("", "", better="more", least=0, most=1, decimals=1, percent=True)
_RATIO = Measure("ratio", "ratio to the optimum", least=0, most=1, decimals=3)


def nr_figures(settings: Mapping[str, Any]) -> list[Figure]:
    is_bursty = settings["traffic"] == "bursty"
    jain = Measure("jain_index", "Jain's index", better="more", least=0, most=1, decimals=3)
    if is_bursty:
        jain = replace(
            jain,
            meaning="Only users with traffic count, and the index is over the share of its "
            "traffic that each was sent.",
        )
    logs = Measure(
        "sum_log_rate",
        "sum of log rates",
        meaning="The logarithms are natural, and of each user's throughput in Mbit/s. A dash means "
        "that some user received nothing.",
        better="more",
        decimals=2,
    )
    fifth = replace(_GEOMETRIC, name="fifth_percentile", words="5th-percentile user")
    delay = Measure("delay", "mean delay", "ms", better="less", least=0, decimals=2)
    delay = replace(delay, meaning="The delay lasts until a burst's last bit is sent.")
    delivered = replace(_SHARE, name="delivered_share", words="bursts delivered")
    figures = [
        Figure(_RATE, "Throughput", is_headline=True),
        Figure(fifth, "Throughput"),
        Figure(_GEOMETRIC, "Throughput" * (not is_bursty), is_headline=not is_bursty),
        Figure(jain, "Fairness"),
        Figure(logs, "Fairness", overall=_sum_of_logs),
        Figure(Measure("starved_users", "starved users", better="less", least=0)),
        Figure(delay, "Delay" * is_bursty, ("total_delay", "arrived"), is_headline=is_bursty),
        Figure(delivered, "Bursts" * is_bursty, ("delivered", "arrived")),
    ]
    if is_bursty:
        timely = replace(_SHARE, name="within_budget", words="within the delay budget")
        timely = replace(timely, meaning="A burst that is not finished at the end counts as late.")
        figures += delay_percentiles("ms", "Delay")
        figures.append(Figure(timely, "Bursts", ("in_budget", "arrived")))
    return figures + (_decision_figures(settings["deadline"]) if settings["deadline"] else [])


def _sum_of_logs(runs: Sequence[Tally]) -> Estimate:
    sums = [run["sum_log_rate"] for run in runs]
    return Estimate(None) if None in sums else mean_of(sums)


def _decision_figures(deadline: float) -> list[Figure]:
    table = f"Slots decided within {duration(deadline)}"

    def percentile(name: str, words: str, percent: float) -> Figure:
        def overall(runs: Sequence[Tally]) -> Estimate:
            seconds = np.concatenate([run.get("seconds", ()) for run in runs])
            return Estimate(1e6 * float(np.percentile(seconds, percent)))

        return Figure(Measure(name, words, "µs", better="less", digits=3), table, overall=overall)

    late = "A late schedule is still applied."
    return [
        Figure(replace(_SHARE, name="in_time", words="slots in time", meaning=late), table),
        Figure(
            Measure(
                "decision_time", "mean time", "µs", better="less", least=0, digits=3, scale=1e3
            ),
            table,
        ),
        percentile("decision_p99_us", "99th percentile", 99),
        percentile("decision_max_us", "longest", 100),
    ]


def _optimum(line: Line) -> tuple[float, float] | None:
    """The mean over the runs. What a solver has reached in a run is a lower end too."""
    lows, highs = [], []
    for run, (low, high) in enumerate(line.result.optima):
        lows.append(max(low, *(one.runs[run]["geometric_mean"] for one in line.result.trials)))
        highs.append(high)
    return (float(np.mean(lows)), float(np.mean(highs))) if lows else None


def _ratio(line: Line, optimum: tuple[float, float]) -> tuple[float, float]:
    reached = float(np.mean([run["geometric_mean"] for run in line.trial.runs]))
    low, high = (min(reached / end, 1.0) if end else 1.0 for end in optimum[::-1])
    return low, high


def _own_fields(line: Line) -> dict[str, Any]:
    throughputs = [run["users"] for run in line.trial.runs]
    fields: dict[str, Any] = {"user_throughputs" if "users" in line.place else "users": throughputs}
    if optimum := _optimum(line):
        fields |= {"optimum": optimum, "ratio": _ratio(line, optimum)}
    return fields


def nr_output(study: Study, figures: Sequence[Figure]) -> Output:
    presenter = Presenter(study, figures, NrSimulation, _subject(study), "slots")
    tables = [_optimum_table(presenter)] if any(result.optima for result in study.results) else []
    charts = [_distribution(presenter.lines)] if len(study.results) == 1 else []
    return presenter.output(_own_fields, tables, charts)


def _subject(study: Study) -> str:
    if not study.results:
        return ""
    settings, swept = study.results[0].settings, study.results[0].swept
    cell = "an NR cell" if "users" in swept else counted(settings["users"], "user")
    if "traffic" in swept:
        return cell
    load = f" of {settings['load']:g} Mbit/s per user" * ("load" not in swept)
    return f"{cell} with " + (
        f"bursts{load}" if settings["traffic"] == "bursty" else "full buffers"
    )


def _optimum_table(presenter: Presenter) -> Table:
    rows = []
    for line in presenter.lines:
        if optimum := _optimum(line):
            reached = mean_of([run["geometric_mean"] for run in line.trial.runs]).value
            cells = interval_cell(_GEOMETRIC, optimum), interval_cell(_RATIO, _ratio(line, optimum))
            rows.append((line, [Cell(_GEOMETRIC, reached, repr(line.place)), *cells]))
    note = (
        "The optimum is the largest geometric mean of the users' throughputs that any scheduler "
        "can reach on these channels, even one that knows the future. It lies within a–b."
    )
    columns = [_GEOMETRIC.heading, "optimum (Mbit/s)", _RATIO.words]
    return replace(presenter.table("The long-run optimum", columns, rows, note), caption="")


def _distribution(lines: Sequence[Line]) -> Chart:
    """The empirical distribution function over the users of all runs."""
    series = []
    for line in lines:
        rates = np.sort([run["users"] for run in line.trial.runs], axis=None)
        shares = np.arange(1, len(rates) + 1) / len(rates)
        series.append(Series(line.trial.solver, rates.tolist(), shares.tolist()))
    return Chart("", "user throughput (Mbit/s)", "cumulative share of users", series, steps=True)
