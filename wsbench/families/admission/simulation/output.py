"""A study of the engine as tables, charts, JSON and CSV."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import msgspec

from wsbench.core.measure import NO_FIGURE, Estimate, Measure
from wsbench.core.table import Cell, Chart, Table, counted, series_of, shown
from wsbench.families.admission.simulation.play import COUNTS
from wsbench.families.admission.simulation.results import (
    GAIN,
    REDUCTION,
    THROUGHPUT,
    Scenario,
    scenarios_of,
    single_runs,
)
from wsbench.families.admission.simulation.settings import INTENSITIES, CognitiveSettings
from wsbench.families.admission.simulation.state import ONE_BAND, SCENARIOS
from wsbench.simulation.definition import Output, Study
from wsbench.simulation.figures import Figure
from wsbench.simulation.output import Presenter, averaged_over, document_of

_REFERENCE = SCENARIOS[ONE_BAND]


class CaseResult(NamedTuple):
    solver: str
    swept: dict[str, Any]
    case: dict[str, Any]
    scenarios: dict[str, Scenario]

    @property
    def name(self) -> str:
        return ", ".join(
            [self.solver, *(f"{key} = {shown(one)}" for key, one in self.swept.items())]
        )


def case_results(study: Study) -> list[CaseResult]:
    return [
        CaseResult(trial.solver, result.swept, trial.case, scenarios_of(result, trial))
        for result in study.results
        for trial in result.trials
    ]


def cognitive_output(study: Study, figures: Sequence[Figure]) -> Output:
    found, settings, changed = (
        case_results(study),
        study.results[0].settings,
        msgspec.structs.replace,
    )
    by_run = [
        changed(result, trials=[changed(one, runs=single_runs(one)) for one in result.trials])
        for result in study.results
    ]
    paired = Presenter(
        changed(study, results=by_run),
        figures,
        CognitiveSettings,
        "the cognitive engine",
        "seconds",
    )
    paired.varied = [
        name for name in paired.varied if len({repr(one.place[name]) for one in paired.lines}) > 1
    ]
    results = [
        _result_fields(one) | paired.extras(line)
        for one, line in zip(found, paired.lines, strict=True)
    ]
    return Output(
        [*_tables(found, settings), *paired.further_tables()],
        _charts(found, settings),
        document_of(study, scenarios=results[0]["scenarios"] if results else None, results=results),
        list(_records(found)),
        list(_warnings(found, settings)),
    )


def _warnings(found: Sequence[CaseResult], settings: dict[str, Any]) -> Iterator[str]:
    """Of settings that had no effect."""
    for process, name in INTENSITIES.items():
        if process != settings["arrivals"] and settings[name] != getattr(CognitiveSettings(), name):
            yield f"--{name.replace('_', '-')} has no effect without --arrivals {process}"
    arrived = {one.case["users"]: one.scenarios[_REFERENCE].users("arrived") for one in found}
    for users, count in arrived.items():
        if count < 0.9 * users:
            yield f"of {users:,} users only {count:,.0f} come before the run ends (--seconds)"


def _fields(
    scenario: Scenario, spelled: Callable[[Measure, Estimate], dict[str, Any]]
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for measure in (GAIN, REDUCTION, THROUGHPUT):
        fields |= spelled(measure, getattr(scenario, measure.name))
    return fields | {count: scenario.users(count) for count in COUNTS}


def _result_fields(result: CaseResult) -> dict[str, Any]:
    scenarios = {
        name: _fields(scenario, Measure.json_fields) | {"by_type": scenario.by_type}
        for name, scenario in result.scenarios.items()
    }
    head = {"solver": result.solver, **result.swept, **result.case}
    return {**head, "reference": scenarios.pop(_REFERENCE), "scenarios": scenarios}


def _records(found: Sequence[CaseResult]) -> Iterator[dict[str, Any]]:
    for result in found:
        for name, scenario in result.scenarios.items():
            yield {
                "solver": result.solver,
                **result.swept,
                **result.case,
                "scenario": name,
                **_fields(scenario, Measure.csv_fields),
                **{
                    f"{count}_{kind}": counts[count]
                    for count in ("blocked", "dropped")
                    for kind, counts in scenario.by_type.items()
                },
            }


def _tables(found: Sequence[CaseResult], settings: dict[str, Any]) -> Iterator[Table]:
    has_mixes = bool(settings["mixes"])
    labels = [*["emergencies"] * has_mixes, "users", "scenario"]
    groups: dict[str, list[tuple[list[str], Scenario]]] = {}
    for result in found:
        setting = [
            *[f"{result.case['emergency_share']:.1%}"] * has_mixes,
            str(result.case["users"]),
        ]
        title = f"{result.name}, {'with' if result.case['queueing'] else 'no'} queueing"
        rows = groups.setdefault(title, [])
        rows += [([*setting, name], scenario) for name, scenario in result.scenarios.items()]
    runs, length = settings["runs"], f"{settings['seconds']:,} s"
    for title, rows in groups.items():
        yield Table(
            f"Gain over one band: {title}",
            [*labels, THROUGHPUT.heading, GAIN.words, REDUCTION.words],
            [[*label, *_gain_cells(one, label[-1])] for label, one in rows],
            ["The blocking reduction is the users blocked with one band over those with two."],
            len(labels),
            caption=averaged_over(runs, length),
        )
    for title, rows in groups.items():
        yield Table(
            f"Blocked and dropped users of each type: {title}",
            [*labels, *(kind["name"] for kind in settings["types"])],
            [[*label, *_loss_cells(one)] for label, one in rows],
            ["Each cell has the users blocked on arrival / the users dropped for good."],
            len(labels),
            caption=f"Users per run, averaged over {counted(runs, 'run')} of {length}.",
        )


def _gain_cells(scenario: Scenario, name: str) -> list[Cell | str]:
    throughput = Cell(THROUGHPUT, scenario.throughput)
    if name == _REFERENCE:
        return [throughput, NO_FIGURE, NO_FIGURE]
    return [
        throughput,
        Cell(GAIN, scenario.throughput_gain),
        Cell(REDUCTION, scenario.blocking_reduction),
    ]


def _loss_cells(scenario: Scenario) -> list[str]:
    return [f"{one['blocked']:.1f}/{one['dropped']:.1f}" for one in scenario.by_type.values()]


def _charts(found: Sequence[CaseResult], settings: dict[str, Any]) -> list[Chart]:
    """The paper's Figs. 8 to 10: a pair of charts without queueing, and a pair with it."""
    mixes, shares = len(settings["mixes"]), {one.case["emergency_share"] for one in found}
    by_mix = len(set(settings["users"])) == 1 and mixes > 1
    several = len({result.name for result in found}) > 1
    x_label, key, scale = "number of users", "users", 1
    if by_mix and len(shares) == mixes:
        x_label, key, scale = "emergency calls (% of users)", "emergency_share", 100
    elif by_mix:
        x_label, key = "mix of user types", "mix"
    charts = []
    for queueing in sorted({result.case["queueing"] for result in found}):
        lines: dict[str, dict[Any, Scenario]] = {}
        for result in sorted(found, key=lambda result: result.case[key]):
            prefix = f"{result.name}, " * several
            suffix = f", mix {result.case['mix']}" * (mixes > 1 and not by_mix)
            for name, scenario in result.scenarios.items():
                if result.case["queueing"] == queueing and name != _REFERENCE:
                    lines.setdefault(prefix + name + suffix, {})[scale * result.case[key]] = (
                        scenario
                    )
        for measure in (GAIN, REDUCTION):
            series = [
                series_of(
                    name, list(line), [getattr(y, measure.name) for y in line.values()], measure
                )
                for name, line in lines.items()
            ]
            title = f"{measure.words.capitalize()}, {'with' if queueing else 'no'} queueing"
            charts.append(Chart(title, x_label, measure.axis, series))
    return charts
