"""Files of rates as a series of cells. Several files may each hold one user's trace."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, located
from wsbench.readers.contents import TABLES, Contents, already_read, listing_formats
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.tables.reading import read_table
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.paths import stem_of
from wsbench.readers.rates.columns import is_header
from wsbench.readers.rates.from_arrays import rates_in_arrays
from wsbench.readers.rates.from_tables import rates_in_table
from wsbench.readers.rates.options import RateOptions, Rates, Trace


def read_rates(path: Path, options: RateOptions) -> Contents[Rates]:
    remarks: list[str] = []
    return chosen_steps(read_trace(path, options, remarks), options, remarks)


def chosen_steps(trace: Trace, options: RateOptions, remarks: list[str]) -> Contents[Rates]:
    steps = trace.steps
    parameters: dict[str, object] = {"cqi": options.cqi}
    if options.step is not None:
        if options.step >= len(steps):
            raise InputError(
                f"--step {options.step}: the data has {counted(len(steps), 'step')}, and the first "
                "is step 0"
            )
        remarks.append(f"Took step {options.step:,} of the steps 0 to {len(steps) - 1:,} (--step).")
        steps, parameters["step"] = [steps[options.step]], options.step
    if trace.is_one_users:
        remarks.append(
            "Warning: the cell has only one user. Give the traces of all users in one command, "
            "or --transpose if each column is a user."
        )
    parts = [already_read(dataclasses.replace(step, are_cqi=options.cqi)) for step in steps]
    return Contents(parts, "step", remarks, parameters)


def read_trace(path: Path, options: RateOptions, remarks: list[str]) -> Trace:
    data = read_unpacked(path)
    if (arrays := read_variables(data)) is not None:
        return rates_in_arrays(arrays, options, remarks)
    with listing_formats(TABLES):
        table = read_table(data, options.dialect, is_header, remarks)
    return rates_in_table(table, options.dialect.header, options, remarks)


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
    limits.require_at_most(len(paths), limits.PAIRED_ITEMS, "users")
    traces: list[Sequence[Rates]] = []
    said: list[str] = []
    total = 0
    for path in paths:
        with located(path):
            series = read_trace(path, _as_traces(options), said)
            if not series.is_one_users:
                raise InputError(f"is not one user's trace, as {paths[0]} is")
            first = series.steps[0]
            model = traces[0][0] if traces else first
            if (
                first.values.shape != model.values.shape
                or first.of_users.keys() != model.of_users.keys()
            ):
                raise InputError(
                    f"has other columns than {paths[0]}: {first.values.size:,} values per step "
                    f"against {model.values.size:,}. If each file is a whole cell, "
                    "give --rows users"
                )
            total += len(series.steps) * first.values.size
            limits.require_at_most(total, limits.CELLS, "rates")
        traces.append(series.steps)
    remarks += dict.fromkeys(said)
    labels = tuple(map(stem_of, paths))
    labels = (
        labels if len(set(labels)) == len(labels) else tuple(map(str, range(1, len(paths) + 1)))
    )
    remarks.append(
        f"Took each file as one user's trace, and matched their steps in order: {listed(labels)}. "
        "If each file is a whole cell, give --rows users."
    )
    shortest = min(map(len, traces))
    if longer := [label for label, it in zip(labels, traces, strict=True) if len(it) > shortest]:
        remarks.append(
            f"Warning: the shortest trace has {counted(shortest, 'step')}. Left out the later "
            f"steps of {listed(longer)}."
        )
    return Trace([_joined(users, labels) for users in zip(*traces, strict=False)], timed=True)


def _joined(users: Sequence[Rates], labels: tuple[str, ...]) -> Rates:
    fields = {
        noun: np.concatenate([it.of_users[noun] for it in users]) for noun in users[0].of_users
    }
    return Rates(np.concatenate([user.values for user in users]), labels, fields)


def traces_of_users(
    paths: Sequence[Path], options: RateOptions, remarks: list[str]
) -> list[Floats]:
    """Each user's CQI at [step][unit]."""
    options = dataclasses.replace(options, cqi=True, rows="steps")
    traces = []
    for path in paths:
        with located(path):
            traces += list(
                np.array(
                    [one.values[:, 0] for one in read_trace(path, options, remarks).steps]
                ).swapaxes(0, 1)
            )
    return traces
