"""A study of the engine as tables, charts, JSON and CSV."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

from wsbench.core.table import NO_FIGURE, Chart, Table, counted
from wsbench.simulate.cognitive.play import COUNTS
from wsbench.simulate.cognitive.settings import INTENSITIES, CognitiveSettings
from wsbench.simulate.cognitive.state import ONE_BAND, SCENARIOS
from wsbench.simulate.cognitive.study import CaseResult, CognitiveStudy, Scenario
from wsbench.simulate.estimates import Estimate, csv_fields, json_fields, series_of
from wsbench.simulate.output import Output, averaged_over, document_of


def cognitive_output(study: CognitiveStudy) -> Output:
    results = [_result_fields(result) for result in study.results]
    first = results[0]["scenarios"] if results else None
    return Output(
        _tables(study),
        cognitive_charts(study),
        document_of("cognitive", study.settings, study.failures, scenarios=first, results=results),
        list(_records(study)),
        study.failures,
        list(_warnings(study)),
    )


def _warnings(study: CognitiveStudy) -> Iterator[str]:
    """Of settings that had no effect."""
    settings, usual = study.settings, CognitiveSettings()
    for process, name in INTENSITIES.items():
        if process != settings.arrivals and getattr(settings, name) != getattr(usual, name):
            yield f"--{name.replace('_', '-')} has no effect without --arrivals {process}"
    arrived = {result.case.users: result.reference.users("arrived") for result in study.results}
    for users, count in arrived.items():
        if count < 0.9 * users:
            yield f"of {users:,} users only {count:,.0f} come before the run ends (--seconds)"


def _with_reference(result: CaseResult) -> dict[str, Scenario]:
    return {SCENARIOS[ONE_BAND]: result.reference, **result.scenarios}


def _figures(scenario: Scenario) -> dict[str, Estimate]:
    return {
        "throughput_gain": scenario.throughput_gain,
        "blocking_reduction": scenario.blocking_reduction,
        "throughput": scenario.throughput,
    }


def _result_fields(result: CaseResult) -> dict[str, Any]:
    scenarios = {
        name: {
            **json_fields(**_figures(scenario)),
            **{count: scenario.users(count) for count in COUNTS},
            "by_type": scenario.by_type,
        }
        for name, scenario in _with_reference(result).items()
    }
    reference = scenarios.pop(SCENARIOS[ONE_BAND])
    head = {"solver": result.solver, **asdict(result.case)}
    return {**head, "reference": reference, "scenarios": scenarios}


def _records(study: CognitiveStudy) -> Iterator[dict[str, Any]]:
    for result in study.results:
        for name, scenario in _with_reference(result).items():
            yield {
                "solver": result.solver,
                **asdict(result.case),
                "scenario": name,
                **csv_fields(**_figures(scenario)),
                **{count: scenario.users(count) for count in COUNTS},
                **{
                    f"{count}_{kind}": counts[count]
                    for count in ("blocked", "dropped")
                    for kind, counts in scenario.by_type.items()
                },
            }


def _tables(study: CognitiveStudy) -> list[Table]:
    settings = study.settings
    labels = [*(["emergencies"] if settings.mixes else []), "users", "scenario"]
    kinds = [kind.name for kind in settings.types]
    groups: dict[str, list[tuple[list[str], Scenario]]] = {}
    for result in study.results:
        case = result.case
        setting = [*([f"{case.emergency_share:.1%}"] if settings.mixes else []), str(case.users)]
        title = f"{result.solver}, {'with' if case.queueing else 'no'} queueing"
        groups.setdefault(title, []).extend(
            ([*setting, name], scenario) for name, scenario in _with_reference(result).items()
        )
    runs, length = settings.runs or 0, f"{settings.seconds:,} s"
    gains = [
        Table(
            f"Gain over one band: {title}",
            [*labels, "throughput (kbit/s)", "throughput gain", "blocking reduction"],
            [[*label, *_gain_cells(one, label[-1])] for label, one in rows],
            ["The blocking reduction is the users blocked with one band over those with two."],
            len(labels),
            caption=averaged_over(runs, length),
        )
        for title, rows in groups.items()
    ]
    losses = [
        Table(
            f"Blocked and dropped users of each type: {title}",
            [*labels, *kinds],
            [[*label, *_loss_cells(one)] for label, one in rows],
            ["Each cell has the users blocked on arrival / the users dropped for good."],
            len(labels),
            caption=f"Users per run, averaged over {counted(runs, 'run')} of {length}.",
        )
        for title, rows in groups.items()
    ]
    return [*gains, *losses]


def _gain_cells(scenario: Scenario, name: str) -> list[str]:
    throughput = scenario.throughput.text(",.0f")
    if name == SCENARIOS[ONE_BAND]:
        return [throughput, NO_FIGURE, NO_FIGURE]
    return [
        throughput,
        scenario.throughput_gain.text(".1%"),
        scenario.blocking_reduction.text(".2f"),
    ]


def _loss_cells(scenario: Scenario) -> list[str]:
    return [f"{one['blocked']:.1f}/{one['dropped']:.1f}" for one in scenario.by_type.values()]


def cognitive_charts(study: CognitiveStudy) -> list[Chart]:
    """The paper's Figs. 8 to 10: a pair of charts without queueing, and a pair with it."""
    settings = study.settings
    sizes, shares = set(settings.users), {result.case.emergency_share for result in study.results}
    by_mix = len(sizes) == 1 and len(settings.mixes) > 1
    several_solvers = len({result.solver for result in study.results}) > 1
    x_label, x_of = _axis(by_mix, by_share=len(shares) == len(settings.mixes))
    charts = []
    for queueing in sorted({result.case.queueing for result in study.results}):
        lines: dict[str, list[tuple[float, Scenario]]] = {}
        for result in sorted(study.results, key=x_of):
            prefix = f"{result.solver}, " if several_solvers else ""
            suffix = f", mix {result.case.mix}" if len(settings.mixes) > 1 and not by_mix else ""
            for name, scenario in result.scenarios.items():
                if result.case.queueing == queueing:
                    lines.setdefault(prefix + name + suffix, []).append((x_of(result), scenario))
        for figure, y_label, scale in (
            ("throughput_gain", "throughput gain (%)", 100),
            ("blocking_reduction", "blocking reduction (factor)", 1),
        ):
            series = [
                series_of(name, [x for x, _ in line], [_figures(y)[figure] for _, y in line], scale)
                for name, line in lines.items()
            ]
            title = figure.replace("_", " ").capitalize()
            title += ", with queueing" if queueing else ", no queueing"
            charts.append(Chart(title, x_label, y_label, series))
    return charts


def _axis(by_mix: bool, by_share: bool) -> tuple[str, Callable[[CaseResult], float]]:
    if not by_mix:
        return "number of users", lambda result: result.case.users
    if by_share:
        return "emergency calls (% of users)", lambda result: 100 * result.case.emergency_share
    return "mix of user types", lambda result: result.case.mix
