"""Saving results as a baseline, and reading one."""

import statistics
from pathlib import Path

import msgspec

from wsbench.campaign.results import Entry
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, located
from wsbench.core.files import json_text, write_atomically
from wsbench.core.schema import Amount, Positive, Record, Seed, parse
from wsbench.readers.documents import read_json, require_format
from wsbench.report.findings import Findings
from wsbench.report.summary import seconds_of
from wsbench.run.spec import canonical_name

FORMAT = "wsbench-baseline/1"
DEFAULT_TOLERANCE = 0.001


class Line(Record, frozen=True):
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
    runs: tuple[Line, ...]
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
        # Earlier versions saved a solver's path as it was typed.
        respelled = msgspec.structs.replace
        return respelled(
            baseline,
            runs=tuple(respelled(one, solver=canonical_name(one.solver)) for one in baseline.runs),
            times=tuple(
                respelled(one, solver=canonical_name(one.solver)) for one in baseline.times
            ),
            yardstick=baseline.yardstick and canonical_name(baseline.yardstick),
        )


def gated_runs(findings: Findings) -> dict[tuple[str, str, int], tuple[Entry, str]]:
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
        for (solver, name, seed), (entry, fingerprint) in sorted(gated_runs(findings).items())
        if entry.run.value is not None and entry.role == "named"
    ]
    if not lines:
        raise InputError(f"{path}: not written: every run was skipped, so nothing could be gated")
    document: dict[str, object] = {"format": FORMAT, "runs": lines}
    if yardstick:
        paces = sorted(relative_times(findings, yardstick).items())
        if not paces:
            raise InputError(f"{path}: not written: times need a solver beside the yardstick")
        document["yardstick"] = yardstick
        document["times"] = [msgspec.to_builtins(_Pace(one, float(f"{t:.3g}"))) for one, t in paces]
    write_atomically(path, json_text(document, itemised=("runs", "times")))


def relative_times(findings: Findings, yardstick: str) -> dict[str, float]:
    """Each solver's time over the yardstick's on the same instance, as a geometric mean."""
    runs, shares = gated_runs(findings), dict[str, list[float]]()
    for (solver, name, seed), (entry, _) in runs.items():
        base = runs.get((yardstick, name, seed))
        paired = base and solver != yardstick and entry.role == "named"
        timed = seconds_of(entry.run) is not None
        if base and paired and timed and None not in (entry.run.value, base[0].run.value):
            share = max(entry.run.seconds, 1e-7) / max(base[0].run.seconds, 1e-7)
            shares.setdefault(solver, []).append(share)
    return {solver: statistics.geometric_mean(own) for solver, own in shares.items()}
