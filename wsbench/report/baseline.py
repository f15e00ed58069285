"""Saving results as a baseline, and reading one."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from wsbench.campaign.timing import Pace
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, located
from wsbench.core.files import json_text, write_atomically
from wsbench.core.instance import data_part
from wsbench.core.schema import Amount, Positive, Record, Seed, parse
from wsbench.readers.documents import read_json, require_format
from wsbench.report.findings import Findings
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
    noise: Amount | None = None  # see `Pace.noise`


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


class GatedRun(NamedTuple):
    """What the gate needs of a run, of a comparison or of a simulation."""

    solver: str
    instance: str
    seed: int
    fingerprint: str
    value: float | None
    cause: str = ""  # why there is no value
    is_named: bool = True  # and not only made for the ratios
    minimises: bool = False


def gated_runs(findings: Findings) -> list[GatedRun]:
    return [
        GatedRun(
            entry.canonical,
            case.info.name,
            entry.run.seed,
            data_part(case.info.fingerprint),
            entry.run.value,
            cause_of(entry.run.status, entry.run.message),
            entry.role == "named",
            case.info.sense.minimises,
        )
        for case in findings.cases
        for entry in case.entries
    ]


def cause_of(status: str, message: str | None) -> str:
    """In one line. A traceback ends with its cause, and a program's failure begins with it."""
    lines = (message or "").strip().splitlines() or [""]
    telling = (
        lines[-1:] if lines[0].startswith("Traceback") else dict.fromkeys((lines[0], lines[-1]))
    )
    return ": ".join(filter(None, [status, *telling]))[:300]


def save_baseline(
    runs: Sequence[GatedRun], path: Path, yardstick: str | None, paces: Mapping[str, Pace]
) -> None:
    """Sorted, a run to a line, and with no time unless asked, so that it diffs well.

    An `exact` that ran only for the ratios is left out: at its limit its value varies.
    """
    lines = [
        {"solver": run.solver, "instance": run.instance, "seed": run.seed}
        | {"value": plain_number(run.value), "fingerprint": run.fingerprint}
        for run in sorted(runs, key=lambda run: run[:3])
        if run.value is not None and run.is_named
    ]
    if not lines:
        raise InputError(f"{path}: not written: every run was skipped, so nothing could be gated")
    document: dict[str, object] = {"format": FORMAT, "runs": lines}
    if yardstick:
        if not paces:
            raise InputError(f"{path}: not written: times need a solver beside the yardstick")
        document["yardstick"] = yardstick
        document["times"] = [
            msgspec.to_builtins(_Pace(name, float(f"{one.relative_time:.3g}"), round(one.noise, 3)))
            for name, one in sorted(paces.items())
        ]
    write_atomically(path, json_text(document, itemised=("runs", "times")))
