"""Instances from users' own data: a reader gives neutral data, and a family builds on it."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from wsbench.api.import_output import Builder, ImportJob
from wsbench.core.errors import InputError
from wsbench.core.importer import Importer
from wsbench.core.schema import Record, parse_settings
from wsbench.families import family_named, family_names
from wsbench.readers.contents import Contents
from wsbench.readers.gains.channel_array import read_channel_arrays
from wsbench.readers.gains.measurements import GainOptions
from wsbench.readers.gains.reading import read_gains
from wsbench.readers.gains.scale import NEEDS_UNIT
from wsbench.readers.graph import GraphOptions, read_graphs
from wsbench.readers.positions.columns import PositionOptions
from wsbench.readers.positions.reading import read_positions
from wsbench.readers.rates.options import USER_FIELDS, RateOptions
from wsbench.readers.rates.reading import chosen_steps, read_rates
from wsbench.readers.rates.traces import are_traces_of_users, joined_traces

Options = PositionOptions | RateOptions | GainOptions | GraphOptions

_KINDS = {
    PositionOptions: "positions",
    RateOptions: "rates",
    GainOptions: "gains",
    GraphOptions: "graph",
}


def importers_of(kind: str) -> dict[str, Importer]:
    """By the name of the family."""
    offers = {name: family_named(name).importers for name in family_names()}
    return {name: offer[kind].load() for name, offer in offers.items() if kind in offer}


def import_files(
    paths: Sequence[Path], output: str, family: str, options: Options, settings: Mapping[str, Any]
) -> int:
    """Write one instance or a folder of them. Gives the number that failed, each with a message.

    The type of `options` says which kind of data the files hold. `settings` are the family's.
    """
    builder = builder_for(family, options, settings)
    read = reader_for(family, builder, options)
    links = options.links if isinstance(options, GainOptions) else None
    job = ImportJob(paths, output, builder, also_read=links)
    if isinstance(options, RateOptions) and job.is_set:
        options = dataclasses.replace(options, user_fields=builder.importer.user_fields)
        if are_traces_of_users(job.files, options):
            remarks: list[str] = []
            trace = joined_traces(job.files, options, remarks)
            source = paths[0].resolve() if paths[0].is_dir() else Path("trace")
            return job.write(source, chosen_steps(trace, options, remarks))
    return job.run(read)


def builder_for(family: str, options: Options, settings: Mapping[str, Any]) -> Builder:
    kind = _KINDS[type(options)]
    if (offer := family_named(family).importers.get(kind)) is None:
        raise InputError(f"--family {family} is not made from {kind}")
    importer = offer.load()
    for name in settings:
        if name not in importer.settings.__struct_fields__:
            raise _misplaced(f"--{name.replace('_', '-')}", family)
    parsed: Record = parse_settings(settings, importer.settings, "option")
    for name, cause in importer.needs.items():
        if not getattr(options, name):
            raise InputError(f"--family {family} {cause}")
    return Builder(kind, importer, parsed)


def reader_for(family: str, builder: Builder, options: Options) -> Callable[[Path], Contents[Any]]:
    """The options are checked here, so that a fault in them is not blamed on each file."""
    importer = builder.importer
    if isinstance(options, PositionOptions):
        return partial(read_positions, options=options)
    if isinstance(options, GraphOptions):
        return partial(read_graphs, options=options)
    if isinstance(options, RateOptions):
        for noun in USER_FIELDS:
            if noun not in importer.user_fields and getattr(options, noun) is not None:
                raise _misplaced(f"--{noun}-column", family)
        wanted = dataclasses.replace(options, user_fields=importer.user_fields)
        return partial(read_rates, options=wanted)
    if (split := importer.split) is None:
        _check_for_matrices(options)
        return partial(read_gains, options=options)
    _check_for_whole_arrays(options, family)
    return partial(
        read_channel_arrays,
        options=options,
        split=lambda array, remarks: split(array, builder.settings, remarks),
    )


def _check_for_matrices(options: GainOptions) -> None:
    if options.unit is None:
        raise InputError(NEEDS_UNIT)
    if options.per_link and options.links:
        raise InputError("--links names pairs of nodes, so it does not apply with --per-link")
    if options.arrays.weights and not options.per_link:
        raise InputError("--weights needs --per-link; for nodes, put the weights in --links")


def _check_for_whole_arrays(options: GainOptions, family: str) -> None:
    given = {
        "--per-node": options.per_link is False,
        "--links": options.links,
        "--layout list": options.form == "list",
        "--sender-column": options.sender,
        "--receiver-column": options.receiver,
        "--value-column": options.value,
    }
    for flag, is_given in given.items():
        if is_given:
            raise _misplaced(flag, family)


def _misplaced(flag: str, family: str) -> InputError:
    return InputError(f"{flag} does not apply to --family {family}")
