"""Several files that each hold one user's trace, joined into the trace of a cell."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, located
from wsbench.readers.formats.wording import alike_ids, counted, listed
from wsbench.readers.paths import stem_of
from wsbench.readers.rates.clock import Time
from wsbench.readers.rates.options import RateOptions, Rates, Trace
from wsbench.readers.rates.reading import ONE_USER, read_trace

_BY_ROWS = "to match the files row by row, give --time-column none"


def _as_traces(options: RateOptions) -> RateOptions:
    """Among several files of CQI, rows with no user are time steps unless the user says no."""
    return dataclasses.replace(options, rows=options.rows or "steps") if options.cqi else options


def are_traces_of_users(paths: Sequence[Path], options: RateOptions) -> bool:
    """Whether the first file that can be read holds a single user over time."""
    for path in paths if options.rows != "users" else ():
        try:
            return read_trace(path, _as_traces(options), []).is_one_users
        except InputError:
            continue
    return False


def joined_traces(paths: Sequence[Path], options: RateOptions, remarks: list[str]) -> Trace:
    """One user from each file. A bad file stops all, since every cell would lack its user."""
    traces = _read_alike(paths, _as_traces(options), remarks)
    for path, trace in zip(paths, traces, strict=True):
        if not trace.is_one_users:
            raise InputError(f"{path}: is not one user's trace, as {paths[0]} is")
    labels = tuple(map(stem_of, paths))
    if len(set(labels)) < len(labels):
        labels = tuple(map(str, range(1, len(paths) + 1)))
    series, matched = [trace.steps for trace in traces], "their steps in order"
    if any(trace.clock for trace in traces):
        series, matched = _by_time(paths, traces, remarks), "them by time"
    remarks.append(
        f"Took each file as one user's trace, and matched {matched}: {listed(labels)}. "
        "If each file is a whole cell, give --rows users."
    )
    shortest = min(map(len, series))
    if longer := [label for label, it in zip(labels, series, strict=True) if len(it) > shortest]:
        remarks.append(
            f"Warning: the shortest trace has {counted(shortest, 'step')}. Left out the later "
            f"steps of {listed(longer)}."
        )
    return Trace([_joined(users, labels) for users in zip(*series, strict=False)], timed=True)


def traces_of_users(
    paths: Sequence[Path], options: RateOptions, remarks: list[str]
) -> tuple[list[Floats], bool]:
    """Each user's CQI at [step][unit], and whether the users share one clock."""
    options = dataclasses.replace(options, cqi=True, rows=options.rows or "steps")
    traces = _read_alike(paths, options, remarks)
    series = [trace.steps for trace in traces]
    has_clocks = any(trace.clock for trace in traces)
    if has_clocks and len(paths) > 1:
        series = _by_time(paths, traces, remarks)
    if len(paths) == 1 and traces[0].is_one_users:
        remarks.append(ONE_USER)
    users: list[Floats] = []
    for path, steps in zip(paths, series, strict=True):
        if len({step.values.shape for step in steps}) > 1 or steps[0].values.shape[1] > 1:
            raise InputError(f"{path}: expected one CQI per step, user and group, and no modes")
        remarks += alike_ids(steps[0].labels or ())
        users += list(np.stack([step.values[:, 0] for step in steps], axis=1))
    return users, has_clocks or len(paths) == 1


def _read_alike(paths: Sequence[Path], options: RateOptions, remarks: list[str]) -> list[Trace]:
    limits.require_at_most(len(paths), limits.PAIRED_ITEMS, "users")
    traces, said, total = list[Trace](), list[str](), 0
    for path in paths:
        with located(path):
            traces.append(read_trace(path, options, said))
            first, model = traces[-1].steps[0], traces[0].steps[0]
            own, others = first.values[0].size, model.values[0].size
            if own != others or first.of_users.keys() != model.of_users.keys():
                raise InputError(
                    f"has other columns than {paths[0]}: {own:,} values per step against "
                    f"{others:,}. If each file is a whole cell, give --rows users"
                )
            total += len(traces[-1].steps) * first.values.size
            limits.require_at_most(total, limits.CELLS, "rates")
    remarks += dict.fromkeys(said)
    return traces


def _by_time(
    paths: Sequence[Path], traces: Sequence[Trace], remarks: list[str]
) -> list[Sequence[Rates]]:
    """Each file's report at every time that any file has."""
    timed = next(at for at, trace in enumerate(traces) if trace.clock)
    clocks = []
    for path, trace in zip(paths, traces, strict=True):
        with located(path):
            clocks.append(_moments(trace, traces[timed], paths[timed]))
    starts, ends = [trace.clock[0] for trace in traces], [trace.clock[-1] for trace in traces]
    start, end = max(starts), min(ends)
    if start[0] > end[0]:
        raise InputError(
            f"{paths[starts.index(start)]}: starts at {start[1]}, after {paths[ends.index(end)]} "
            f"ends at {end[1]}, so the files share no time; {_BY_ROWS}"
        )
    moments = sorted(set().union(*clocks))
    size = sum(trace.steps[0].values.size for trace in traces)
    limits.require_at_most(len(moments) * size, limits.CELLS, "rates")
    first = sum(time < start[0] for time, _ in moments)
    last = sum(time <= end[0] for time, _ in moments) - 1
    remarks.append(
        f"Each time in any file is a step. The files share the times {start[1]} to {end[1]}, which "
        f"are the steps {first:,} to {last:,} of {len(moments):,}. At a step with no report, a "
        "user keeps its last one, and has the value 0 before its first."
    )
    series: list[Sequence[Rates]] = []
    for trace, clock in zip(traces, clocks, strict=True):
        reports = dict(zip(clock, trace.steps, strict=True))
        own = [dataclasses.replace(trace.steps[0], values=0 * trace.steps[0].values)]
        for moment in moments:
            own.append(reports.get(moment, own[-1]))
        series.append(own[1:])
    return series


def _moments(trace: Trace, model: Trace, model_path: Path) -> list[tuple[Time, int]]:
    """Each step's time, and how many steps had that time before."""
    if not trace.clock:
        raise InputError(f"has no time column, but {model_path} has; {_BY_ROWS}")
    is_other_form = len(trace.clock[0][0]) != len(model.clock[0][0])
    if is_other_form or bool(trace.clock_unit) != bool(model.clock_unit):
        raise InputError(f"has its times in another form or unit than {model_path}; {_BY_ROWS}")
    moments, seen = list[tuple[Time, int]](), Counter[Time]()
    for time, text in trace.clock:
        if moments and time < moments[-1][0]:
            raise InputError(f"the clock goes back at the time {text}; {_BY_ROWS}")
        moments.append((time, seen[time]))
        seen[time] += 1
    return moments


def _joined(users: Sequence[Rates], labels: tuple[str, ...]) -> Rates:
    fields = {
        noun: np.concatenate([it.of_users[noun] for it in users]) for noun in users[0].of_users
    }
    return Rates(np.concatenate([user.values for user in users]), labels, fields)
