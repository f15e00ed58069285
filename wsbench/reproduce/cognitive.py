"""Mäkeläinen et al., Figs. 8 to 10."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

from wsbench.campaign.playing import Player
from wsbench.campaign.simulations import Plan, output_of, read_settings
from wsbench.campaign.store import Store
from wsbench.core.table import counted
from wsbench.families.admission.simulation.output import case_results
from wsbench.families.admission.simulation.settings import CognitiveSettings, preset_path
from wsbench.report.measures import count_range
from wsbench.report.plots import Plot, marks_note
from wsbench.reproduce.claims import (
    Claim,
    Measured,
    Paper,
    about,
    all_of,
    greatest,
    least,
    positive,
)
from wsbench.reproduce.experiments import Experiments
from wsbench.run.host.pool import LocalPool
from wsbench.run.spec import parse_solver
from wsbench.run.task import Limits
from wsbench.simulation.definition import Inputs, Study

_QUICK_RUNS = {"load": 4000, "emergency": 1000}
_LOAD = "0 to 3 arrivals per second until all have come; data rates of 100 to 600 kbit/s"
_MIXES = "data and video in equal parts; no queueing"
_BLOCKED = f"{_LOAD}; blocked means refused on arrival"
_SCENARIOS = ("no-pu", "stationary", "variable")


def _study(experiments: Experiments, preset: str) -> Study:
    values, _ = read_settings([preset_path(preset)], CognitiveSettings)
    values |= {} if experiments.full else {"runs": _QUICK_RUNS[preset]}
    plan = Plan("cognitive", values, Inputs(), [greedy := parse_solver("greedy")])
    pool, name = LocalPool(experiments.jobs, experiments.on_compile), f"cognitive-{preset}"
    with contextlib.closing(Store(experiments.out / name)) as store, contextlib.closing(pool):
        player = Player({greedy.text: greedy}, Limits(), pool, store)
        with experiments.progress(name, plan.frames) as player.advance:
            return plan.carry_out(player)


def _runs(study: Study) -> int:
    return int(study.results[0].settings["runs"])


def _curve(study: Study, scenario: str, figure: str, queueing: bool = False) -> list[Measured]:
    """By rising load, or by rising share of emergencies."""
    results = (result for result in case_results(study) if result.case["queueing"] == queueing)
    estimates = (getattr(result.scenarios[scenario], figure) for result in results)
    return [
        Measured(
            math.nan if one.value is None else one.value, *(one.interval or (-math.inf, math.inf))
        )
        for one in estimates
    ]


def reproduce(experiments: Experiments) -> Paper:
    load, mixes = _study(experiments, "load"), _study(experiments, "emergency")
    outputs = {"load": output_of(load), "emergency": output_of(mixes)}
    studies = {"load": load, "emergency": mixes}
    plots = [
        Plot(
            f"{name}-{chart.title}",
            [replace(chart, title="")],
            f"{chart.title}. Each point is from {counted(_runs(studies[name]), 'run')}.",
            marks_note([chart]),
        )
        for name, output in outputs.items()
        for chart in output.charts
    ]
    runs = count_range([_runs(study) for study in studies.values()], "simulation run")
    return Paper(
        "Mäkeläinen, Khan, Hänninen and Saarnisaari, Algorithms for Opportunistic Load Balancing "
        "Cognitive Engine",
        [*_gains(load), *_blocking(load), _blocking_with_queues(load), *_emergencies(mixes)],
        f"{runs} per setting",
        plots,
        [table for output in outputs.values() for table in output.tables],
    )


def _gains(study: Study) -> Iterator[Claim]:
    gains = {name: _curve(study, name, "throughput_gain") for name in _SCENARIOS}
    assumed = f"{_LOAD}; no queueing"
    for name, printed in (("stationary", 0.65), ("variable", 0.3)):
        best = greatest(gains[name])
        text = f"Fig. 8: the greatest gain, {name} primary users"
        yield Claim(text, f"{printed:.0%}", best.text(".1%"), about(best, printed), assumed)
    steady, changing = greatest(gains["stationary"]), greatest(gains["variable"])
    times = steady.over(changing)
    text, verdict = (
        "Fig. 8: stationary gain over variable",
        positive(times.minus(Measured(2, 2, 2))),
    )
    yield Claim(text, "more than 2", times.text(".2f"), verdict, f"{assumed}; the greatest gains")
    rise = greatest(_curve(study, "variable", "throughput_gain", queueing=True)).minus(changing)
    text, found = "Fig. 8: queueing helps the variable case", f"adds {rise.text('.1%')}"
    yield Claim(text, "helps", found, positive(rise), f"{_LOAD}; the greatest gains")


def _blocking(study: Study) -> Iterator[Claim]:
    curves = [_curve(study, name, "blocking_reduction") for name in _SCENARIOS]
    assumed = f"{_BLOCKED}; no queueing"
    first, *others = (point for curve in curves for point in curve)
    caveat = _blocking_caveat(study)
    for scope, own in (("with", [*curves[1], *curves[2]]), ("without", curves[0])):
        best, text = greatest(own), f"Fig. 9: {scope} primary users, blocking falls up to"
        yield Claim(text, "4 times", best.text(".1f"), about(best, 4), assumed, caveat)
    lead = first.minus(greatest(others))
    text = "Fig. 9: it falls most with few users and no primary users"
    yield Claim(text, "most", f"ahead by {lead.text('.1f')}", positive(lead), assumed)
    light, heavy = (
        greatest(ends).minus(least(ends)) for ends in ([c[at] for c in curves] for at in (0, -1))
    )
    text, found = (
        "Fig. 9: the scenarios draw together",
        f"from {light.text('.1f')} to {heavy.text('.1f')}",
    )
    yield Claim(text, "closer under load", found, positive(light.minus(heavy)), assumed)


def _blocking_caveat(study: Study) -> str:
    results = (result for result in case_results(study) if not result.case["queueing"])
    peak = max(results, key=lambda one: one.scenarios["no-pu"].blocking_reduction.value or 0)
    one_band, two = (peak.scenarios[name].users("blocked") for name in ("one-band", "no-pu"))
    return (
        "This verdict depends on settings that the paper leaves out, such as the data rates and "
        "what counts as a rejection. The paper states its gains for primary users only, so we give "
        "the reduction both with and without them. Without them, the largest reduction is a single "
        f"point, at {peak.case['users']} users. There one band blocks {one_band:.1f} users per run "
        f"and two bands block {two:.1f}, so a small change in the second figure moves it far."
    )


def _blocking_with_queues(study: Study) -> Claim:
    factors = [
        queued.over(plain)
        for name in _SCENARIOS
        for queued, plain in zip(
            _curve(study, name, "blocking_reduction", queueing=True),
            _curve(study, name, "blocking_reduction"),
            strict=True,
        )
    ]
    return Claim(
        "Fig. 9: queueing leaves the blocking reduction almost equal",
        "almost equal",
        f"from {least(factors).text('.2f')} to {greatest(factors).text('.2f')} times as large",
        all_of(*(about(factor, 1) for factor in factors)),
        f"{_BLOCKED}, even if the user is queued and served later; every point is compared",
    )


def _emergencies(study: Study) -> Iterator[Claim]:
    gains = [_curve(study, name, "throughput_gain") for name in _SCENARIOS]
    falls = [curve[0].minus(curve[-1]) for curve in gains]
    text, found = (
        "Fig. 10: more emergencies lower the gain",
        f"by at least {least(falls).text('.1%')}",
    )
    yield Claim(text, "lower", found, all_of(*map(positive, falls)), _MIXES)
    reductions = _curve(study, "no-pu", "blocking_reduction")
    rise = reductions[-1].minus(reductions[0])
    text = "Fig. 10: with no primary users they raise the blocking reduction"
    yield Claim(text, "higher", f"by {rise.text('.1f')}", positive(rise), _MIXES)
