"""Instance files."""

import dataclasses
from pathlib import Path
from typing import Any

import msgspec

from wsbench.core import limits
from wsbench.core.arrays import floats, read_only, require_length
from wsbench.core.errors import InputError, located, unknown, valid_unicode
from wsbench.core.family import Family
from wsbench.core.files import json_text, write_atomically
from wsbench.core.instance import FORMAT, Instance
from wsbench.core.schema import Amount, Index, Record, parse
from wsbench.families import family_named, own_families
from wsbench.readers.documents import read_json, require_format


class _State(Record, frozen=True):
    frame: Index
    waits: list[Amount]
    averages: list[Amount]


class _Head(Record, frozen=True):
    family: str
    name: str | None = None
    origin: dict[str, Any] | None = None
    estimate: dict[str, Any] | None = None
    state: _State | None = None


def load_instance(path: Path) -> Instance:
    with located(path):
        return instance_from(read_json(path), path.stem)


def instance_from(document: dict[str, Any], default_name: str = "instance") -> Instance:
    fields = dict(document)
    require_format(fields.pop("format", None), FORMAT)
    head = parse({key: fields.pop(key) for key in _Head.__struct_fields__ if key in fields}, _Head)
    with located("family"):
        family = stored_family(head.family)
    known = (*family.file_schema.__struct_fields__, *_Head.__struct_fields__)
    for key in fields:
        if key not in known:
            raise unknown("field", key, known)
    instance: Instance = family.read(parse(fields, family.file_schema))
    name = head.name or valid_unicode(default_name)
    instance = dataclasses.replace(instance, name=name, origin=head.origin)
    if head.estimate:
        with located("estimate"):
            estimate = _estimate(family, instance, fields | head.estimate)
        instance = dataclasses.replace(instance, estimate=estimate)
    if head.state:
        waits, averages = floats(head.state.waits), floats(head.state.averages)
        for field, values in (("waits", waits), ("averages", averages)):
            require_length(values, f"state.{field}", family.size(instance), family.items[:-1])
        state = {
            "frame": head.state.frame,
            "waits": read_only(waits),
            "averages": read_only(averages),
        }
        instance = dataclasses.replace(instance, state=state)
    try:
        msgspec.json.encode([instance.name, instance.origin, instance.labels])
    except (UnicodeError, RecursionError):
        raise InputError(
            "name, origin or labels: not valid Unicode, or nested too deeply"
        ) from None
    return instance


def stored_family(name: str) -> Family[Any]:
    """The family that a file names. A file never makes us run the code of a user's problem."""
    try:
        return own_families.get(name) or family_named(name.strip().lower())
    except InputError as error:
        advice = f"if it is your own problem, add --problem {name}.py; the file must keep that name"
        raise InputError(f"{error} ({advice})") from None


def _estimate(family: Family[Any], true: Instance, fields: dict[str, Any]) -> Instance:
    estimate: Instance = family.read(parse(fields, family.file_schema))
    shape, true_shape = family.array_form.shape(estimate), family.array_form.shape(true)
    if shape != true_shape:
        raise InputError(f"its schedules have the shape {shape}, and the true ones {true_shape}")
    return estimate


def save_instance(instance: Instance, path: Path) -> None:
    content = json_text(instance.to_dict()).encode()
    with located(path):  # a larger file could not be read again
        limits.require_at_most(len(content), limits.FILE_BYTES, "bytes")
    write_atomically(path, content)
