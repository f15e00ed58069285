"""From instances, or from a finished campaign, to a dataset."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from wsbench.campaign.cases import Case, dataset_order
from wsbench.campaign.datasets.columns import Column, Columns
from wsbench.campaign.datasets.layout import FORMAT, SUFFIXES, Arrays, Details, arrays_of
from wsbench.campaign.datasets.saving import save_dataset
from wsbench.campaign.results import CaseResult, scored
from wsbench.campaign.store import Store
from wsbench.campaign.suites import record_solution
from wsbench.core.errors import InputError, located
from wsbench.core.files import require_writable
from wsbench.core.instance import Instance, data_part, estimated_fields, fingerprint
from wsbench.families import family_of

# These replace a config's own settings, so that one config serves `compare` and `dataset`.
LABELLING = {"solvers": ["exact"], "repeats": 1, "against": None}


def require_dataset(cases: Sequence[Case], path: Path | None) -> None:
    """Refuse now what could not be written once all the runs are made."""
    if path and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a dataset's name ends in .npz, .mat or .h5")
    if path:
        require_writable(path)
    if len(families := dict.fromkeys(case.family for case in cases)) > 1:
        raise InputError(f"a dataset holds one family, but the sources hold {', '.join(families)}")


def write_dataset(family: str, rows: Iterable[Arrays], path: Path | None) -> Columns:
    """Stack the rows, and write them to the file if there is one."""
    # Not the system's temporary folder, which may be small, or held in memory.
    folder = next(filter(Path.exists, path.absolute().parents)) if path else None
    try:
        columns = _stacked(rows, folder) | {"family": np.array(family), "format": np.array(FORMAT)}
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    if path:
        save_dataset(columns, path)
    return columns


def _stacked(rows: Iterable[Arrays], folder: Path | None) -> Columns:
    columns: dict[str, Column] = {}
    count = 0
    for row in rows:
        for name, array in row.items():
            if name not in columns:
                columns[name] = Column(folder)
            columns[name].skip_to(count)
            columns[name].append(array)
        count += 1
    stacked: Columns = {}
    for name, column in columns.items():
        column.skip_to(count)
        stacked[name] = column
        if (shapes := column.row_shapes()) is not None:
            stacked[f"{name}_shape"] = shapes
    return stacked


def instance_row(instance: Instance, name: str, group: dict[str, Any]) -> Arrays:
    row, digest = arrays_of(instance), fingerprint(instance)
    details = Details(
        fingerprint=digest,
        axes={field: array.ndim for field, array in row.items()},
        origin=None if instance.origin is None else dict(instance.origin),
        labels=instance.labels,
        group=group,
        not_estimated=tuple(key for key, one in estimated_fields(instance).items() if one is None),
    )
    row["names"], row["fingerprints"] = np.array(name), np.array(data_part(digest))
    text = msgspec.json.encode(details)
    # Other characters are escaped, since not every reader of these files knows UTF-8.
    row["details"] = np.array(text if text.isascii() else json.dumps(json.loads(text)).encode())
    return row


def unlabelled_rows(cases: Sequence[Case]) -> Iterator[Arrays]:
    for position in dataset_order(cases):
        case = cases[position]
        with located(case.name):
            instance = case.load()
        yield instance_row(instance, case.name, dict(case.group))


def labelled_rows(
    cases: Sequence[Case], results: Sequence[CaseResult], store: Store
) -> Iterator[Arrays]:
    for position in dataset_order(cases):
        case, instance = cases[position], cases[position].load()
        labels = _labels(instance, results[position], store)
        yield instance_row(instance, case.name, dict(case.group)) | labels


def _labels(instance: Instance, result: CaseResult, store: Store) -> Arrays:
    """An instance on which every run failed has a NaN for its value, and an empty schedule."""
    family, found = family_of(instance), scored(result)
    sense, form = family.sense, family.array_form
    schedules = store.best_solution(result.info), record_solution(result.info.fingerprint)
    checked = [(family.check(instance, one).value, one) for one in schedules if one]
    value, best = max(checked, key=lambda pair: sense.rank(pair[0]), default=(np.nan, None))
    solution = np.zeros(form.shape(instance), np.bool_)
    if best is not None:
        solution = form.to_array(instance, best)
    return {
        "solution": solution.astype(np.int8) if solution.dtype == np.bool_ else solution,
        "value": np.array(value, np.float64),
        "bound": np.array(sense.loosest_bound if found.bound is None else found.bound, np.float64),
        "proven": np.array(found.proven and value == found.best),
    }
