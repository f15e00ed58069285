"""Saving results as a baseline, and finding what has fallen since."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import msgspec

from wsbench.campaign.results import Entry
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, located
from wsbench.core.files import json_text, write_atomically
from wsbench.core.schema import Amount, Positive, Record, Seed, parse
from wsbench.readers.documents import read_json, require_format
from wsbench.report.findings import Findings
from wsbench.run.judge import exceeds

FORMAT = "wsbench-baseline/1"
DEFAULT_TOLERANCE = 0.001


class _Line(Record, frozen=True):
    solver: str
    instance: str
    seed: Seed
    value: Amount
    fingerprint: str


class _Pace(Record, frozen=True):
    solver: str
    relative_time: Positive


class Baseline(Record, frozen=True):
    format: str
    runs: tuple[_Line, ...]
    yardstick: str | None = None
    times: tuple[_Pace, ...] = ()


def read_baseline(path: Path, with_times: bool) -> Baseline:
    with located(path):
        document = read_json(path)
        require_format(document.get("format"), FORMAT)
        baseline = parse(document, Baseline)
        if not baseline.runs:
            raise InputError("runs: there are none, so nothing could fail")
        if with_times and not (baseline.yardstick and baseline.times):
            raise InputError("holds no times; save it again with --time-tolerance")
        return baseline


def _gated(findings: Findings) -> dict[tuple[str, str, int], tuple[Entry, str]]:
    return {
        (entry.canonical, case.info.name, entry.run.seed): (entry, case.info.fingerprint)
        for case in findings.cases
        for entry in case.entries
    }


def save_baseline(findings: Findings, path: Path, yardstick: str | None) -> None:
    """Sorted, a run to a line, and with no time unless asked, so that it diffs well.

    An `exact` that ran only for the ratios is left out: at its limit its value varies.
    """
    lines = [
        {"solver": solver, "instance": name, "seed": seed}
        | {"value": plain_number(entry.run.value), "fingerprint": fingerprint}
        for (solver, name, seed), (entry, fingerprint) in sorted(_gated(findings).items())
        if entry.run.value is not None and entry.role == "named"
    ]
    if not lines:
        raise InputError(f"{path}: not written: every run was skipped, so nothing could be gated")
    document: dict[str, object] = {"format": FORMAT, "runs": lines}
    if yardstick:
        paces = sorted(_relative_times(findings, yardstick).items())
        if not paces:
            raise InputError(f"{path}: not written: times need a solver beside the yardstick")
        document["yardstick"] = yardstick
        document["times"] = [msgspec.to_builtins(_Pace(one, float(f"{t:.3g}"))) for one, t in paces]
    write_atomically(path, json_text(document, itemised=("runs", "times")))


def _relative_times(findings: Findings, yardstick: str) -> dict[str, float]:
    """Each solver's time over the yardstick's on the same instance, as a geometric mean."""
    runs, shares = _gated(findings), dict[str, list[float]]()
    for (solver, name, seed), (entry, _) in runs.items():
        base = runs.get((yardstick, name, seed))
        paired = base and solver != yardstick and entry.role == "named"
        if base and paired and None not in (entry.run.value, base[0].run.value):
            share = max(entry.run.seconds, 1e-7) / max(base[0].run.seconds, 1e-7)
            shares.setdefault(solver, []).append(share)
    return {solver: statistics.geometric_mean(own) for solver, own in shares.items()}


def regressions(
    findings: Findings, baseline: Baseline, tolerance: float, time_tolerance: float | None
) -> Iterator[str]:
    # By content, since a name changes with the working folder, or when a sweep gains an axis.
    named = _gated(findings)
    runs = {(solver, mark, seed): entry for (solver, _, seed), (entry, mark) in named.items()}
    for line in baseline.runs:
        where = f"{line.solver} on {line.instance}" + (f" (seed {line.seed})" if line.seed else "")
        entry = runs.get((line.solver, line.fingerprint, line.seed))
        was = plain_number(line.value)
        if entry is None and (line.solver, line.instance, line.seed) in named:
            yield f"{where}: the instance is not the one in the baseline"
        elif entry is None:
            yield f"{where}: the run is missing"
        elif (value := entry.run.value) is None:
            yield f"{where}: fell from {was} to no schedule ({entry.run.status}), a drop of 100%"
        elif exceeds(plain_number(was * (1 - tolerance)), value):
            yield f"{where}: fell from {was} to {value}, a drop of {100 * (1 - value / was):.3g}%"
    if time_tolerance is not None and baseline.yardstick:
        now = _relative_times(findings, baseline.yardstick)
        for pace in baseline.times:
            if pace.solver not in now:
                yield f"{pace.solver}: there is no time to compare with {baseline.yardstick}'s"
            elif now[pace.solver] > pace.relative_time * (1 + time_tolerance):
                yield (
                    f"{pace.solver}: takes {now[pace.solver]:.3g} times as long as "
                    f"{baseline.yardstick}, up from {pace.relative_time:.3g}"
                )


def unguarded(findings: Findings, baseline: Baseline) -> int:
    """How many of the named runs the baseline does not know."""
    known = {(line.solver, line.fingerprint, line.seed) for line in baseline.runs}
    return sum(
        entry.role == "named" and entry.run.value is not None and (solver, mark, seed) not in known
        for (solver, _, seed), (entry, mark) in _gated(findings).items()
    )
