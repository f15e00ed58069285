"""The gate's verdict as tables, and as columns of the summary's CSV."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wsbench.core.table import NO_FIGURE, Table, counted
from wsbench.report.regressions import Change, GateVerdict, noise_remarks

MOST_SHOWN = 50

_RULES = {
    "each": "A regression is a run that fails, is missing, or falls by more than {}.",
    "mean": "A regression is a run that fails or is missing, or a mean that falls by more than {}.",
}
_COUNTS = {"better": "better", "same": "same", "worse": "worse", "lost": "failed or missing"}


def gate_tables(verdict: GateVerdict) -> Iterator[Table]:
    regressions, improvements = verdict.regressions, verdict.improvements
    times = {one["solver"]: one for one in verdict.times}
    rows = [
        [
            solver,
            "passed" if own["passed"] else "FAILED",
            NO_FIGURE if own["mean"] is None else f"{own['mean']:.4f}",
            *(str(own[direction]) for direction in _COUNTS),
            *([_time_text(times.get(solver))] if times else []),
        ]
        for solver, own in verdict.solvers.items()
    ]
    found = f"{counted(len(regressions), 'regression')} and "
    found += counted(len(improvements), "improvement")
    yield Table(
        f"The gate {'failed' if regressions else 'passed'}: {found} against {verdict.path}",
        [
            "solver",
            "verdict",
            "mean of value / baseline",
            *_COUNTS.values(),
            *["time / baseline"] * bool(times),
        ],
        rows,
        [_RULES[verdict.rule].format(f"{100 * verdict.tolerance:g}%"), *advice(verdict)],
    )
    for title, changes in (("Regressions", regressions), ("Improvements", improvements)):
        if changes:
            yield _changes_table(title, changes)
    if times:
        yield Table(
            f"Run times, as multiples of that of {verdict.baseline.yardstick}",
            ["solver", "now", "baseline", "noise"],
            [
                [
                    solver,
                    f"{one['relative_time']:.3g}",
                    f"{one['baseline']:.3g}",
                    f"{one['noise']:.0%}",
                ]
                for solver, one in times.items()
            ],
            [f"A time may grow by {verdict.time_tolerance:.0%}."],
        )


def _time_text(time: Mapping[str, Any] | None) -> str:
    return f"{time['relative_time'] / time['baseline']:.2f}" if time else NO_FIGURE


def advice(verdict: GateVerdict) -> Iterator[str]:
    save = f"--save-baseline {shlex.quote(str(verdict.path))}"
    if verdict.unguarded:
        yield f"Not in the baseline, and so not gated: {counted(verdict.unguarded, 'run')}."
    noises = {one["solver"]: one["noise"] for one in verdict.times}
    yield from noise_remarks(noises, verdict.time_tolerance or 0)
    if any(run.value is None and not run.cause.startswith("skipped") for run in verdict.runs):
        return  # a baseline is not saved while a run fails
    if verdict.regressions:
        yield f"To accept these changes, repeat the command with {save} in place of --baseline."
    elif verdict.improvements:
        yield f"To accept the improvements as the new baseline, repeat the command with {save}."


def _changes_table(title: str, changes: Sequence[Change]) -> Table:
    rows = [[one.solver, one.place or "all", one.text] for one in changes[:MOST_SHOWN]]
    more = len(changes) - MOST_SHOWN
    notes = [f"... and {more:,} more, which --format json lists."] * (more > 0)
    return Table(title, ["solver", "instance", "change"], rows, notes, labels=3)


def gate_columns(verdict: GateVerdict, solver: str) -> dict[str, Any]:
    """`gate` is the whole verdict, so that it shows even if the failing solver has no row."""
    own = verdict.solvers.get(solver, {})
    figures = {f"gate_{name}": figure for name, figure in own.items()}
    return {"gate": "failed" if verdict.regressions else "passed", **figures}
