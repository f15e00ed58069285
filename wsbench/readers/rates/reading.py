"""A file of rates as a series of cells."""

import dataclasses
from pathlib import Path

from wsbench.core.errors import InputError
from wsbench.readers.contents import TABLES, Contents, already_read, listing_formats
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.tables.reading import read_table
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.formats.wording import counted
from wsbench.readers.rates.columns import is_header
from wsbench.readers.rates.from_arrays import rates_in_arrays
from wsbench.readers.rates.from_tables import rates_in_table
from wsbench.readers.rates.options import RateOptions, Rates, Trace

ONE_USER = (
    "Warning: the cell has only one user. Give the traces of all users in one command, or "
    "--transpose if each column is a user."
)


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
        remarks.append(ONE_USER)
    parts = [already_read(dataclasses.replace(step, are_cqi=options.cqi)) for step in steps]
    return Contents(parts, "step", remarks, parameters)


def read_trace(path: Path, options: RateOptions, remarks: list[str]) -> Trace:
    data = read_unpacked(path)
    if (arrays := read_variables(data)) is not None:
        return rates_in_arrays(arrays, options, remarks)
    with listing_formats(TABLES):
        table = read_table(data, options.dialect, is_header, remarks)
    return rates_in_table(table, options.dialect.header, options, remarks)
