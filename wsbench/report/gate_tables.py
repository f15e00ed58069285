"""The gate's verdict as tables, and as columns of the summary's CSV."""

import shlex
from collections.abc import Iterator, Sequence
from typing import Any

from wsbench.core.table import NO_FIGURE, Table, counted
from wsbench.report.regressions import Change, GateVerdict

MOST_SHOWN = 50

_RULES = {
    "each": "A regression is a run that fails, is missing, or falls by more than {}.",
    "mean": "A regression is a run that fails or is missing, or a mean that falls by more than {}.",
}
_COUNTS = {"better": "better", "same": "same", "worse": "worse", "lost": "failed or missing"}


def gate_tables(verdict: GateVerdict) -> Iterator[Table]:
    regressions, improvements = verdict.regressions, verdict.improvements
    rows = [
        [
            solver,
            "passed" if own["passed"] else "FAILED",
            NO_FIGURE if own["mean"] is None else f"{own['mean']:.4f}",
            *(str(own[direction]) for direction in _COUNTS),
        ]
        for solver, own in verdict.solvers.items()
    ]
    found = f"{counted(len(regressions), 'regression')} and "
    found += counted(len(improvements), "improvement")
    yield Table(
        f"The gate {'failed' if regressions else 'passed'}: {found} against {verdict.path}",
        ["solver", "verdict", "mean of value / baseline", *_COUNTS.values()],
        rows,
        [_RULES[verdict.rule].format(f"{100 * verdict.tolerance:g}%"), *advice(verdict)],
    )
    for title, changes in (("Regressions", regressions), ("Improvements", improvements)):
        if changes:
            yield _changes_table(title, changes)


def advice(verdict: GateVerdict) -> Iterator[str]:
    save = f"--save-baseline {shlex.quote(str(verdict.path))}"
    if verdict.unguarded:
        yield f"Not in the baseline, and so not gated: {counted(verdict.unguarded, 'run')}."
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
