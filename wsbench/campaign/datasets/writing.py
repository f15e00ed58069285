"""From a finished campaign to a dataset."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from wsbench.campaign.cases import Case, dataset_order
from wsbench.campaign.datasets.layout import FORMAT, SUFFIXES, Arrays, Details, arrays_of
from wsbench.campaign.results import CaseResult, scored
from wsbench.campaign.store import Store
from wsbench.campaign.suites import record_solution
from wsbench.core.errors import InputError
from wsbench.core.files import require_writable, written_atomically
from wsbench.families import family_named

# These replace a config's own settings, so that one config serves `compare` and `dataset`.
LABELLING = {"solvers": ["exact"], "repeats": 1, "against": None}

_LARGEST_MATLAB_ARRAY = 2**31  # bytes


def require_dataset(cases: Sequence[Case], path: Path | None) -> None:
    """Refuse now what could not be written once all the runs are made."""
    if path and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a dataset's name ends in .npz, .mat or .h5")
    if path:
        require_writable(path)
    if len(families := dict.fromkeys(case.family for case in cases)) > 1:
        raise InputError(f"a dataset holds one family, but the sources hold {', '.join(families)}")


def dataset_arrays(cases: Sequence[Case], results: Sequence[CaseResult], store: Store) -> Arrays:
    """An instance on which every run failed has a NaN for its value, and an empty schedule."""
    family = family_named(cases[0].family)
    pairs = [(cases[at], results[at]) for at in dataset_order(cases)]
    details: list[bytes] = []
    labels: list[tuple[float | None, float, bool]] = []  # value, bound, proven

    def rows() -> Iterator[Arrays]:
        details.clear()
        labels.clear()
        for case, result in pairs:
            instance, found = case.load(), scored(result)
            own = arrays_of(instance)
            axes = {name: array.ndim for name, array in own.items()}
            about = result.info.fingerprint, axes, instance.origin, instance.labels, case.group
            details.append(json.dumps(msgspec.to_builtins(Details(*about))).encode())  # type: ignore[arg-type]
            schedules = store.best_solution(result.info), record_solution(about[0])
            checked = [(family.check(instance, one).value, one) for one in schedules if one]
            sense = family.sense
            value, best = max(checked, key=lambda pair: sense.rank(pair[0]), default=(np.nan, None))
            bound = sense.loosest_bound if found.bound is None else found.bound
            labels.append((value, bound, found.proven and value == found.best))
            form = family.array_form
            empty = np.zeros(form.shape(instance), np.bool_)
            yield own | {"solution": empty if best is None else form.to_array(instance, best)}

    arrays = _stacked(rows, len(cases))
    value, bound, proven = zip(*labels, strict=True)
    return arrays | {
        "names": np.array([case.name for case, _ in pairs]),
        "value": np.array(value, np.float64),
        "bound": np.array(bound, np.float64),
        "proven": np.array(proven, np.bool_),
        "details": np.array(details),
        "family": np.array(family.name),
        "format": np.array(FORMAT),
    }


def _stacked(rows: Callable[[], Iterator[Arrays]], count: int) -> Arrays:
    """In two passes, shapes and then values, so that no instance is held twice."""
    shapes: dict[str, dict[int, tuple[int, ...]]] = {}
    types: dict[str, np.dtype[Any]] = {}
    for position, row in enumerate(rows()):
        for name, array in row.items():
            shapes.setdefault(name, {})[position] = array.shape
            types[name] = np.promote_types(types.get(name, array.dtype), array.dtype)
    stacked: Arrays = {}
    for name, own in shapes.items():
        axes = max(map(len, own.values()))
        sizes = np.zeros((count, axes), np.int64)
        sizes[list(own)] = [(*shape, *[1] * (axes - len(shape))) for shape in own.values()]
        kind = np.int8 if name == "solution" and types[name] == np.bool_ else types[name]
        stacked[name] = np.zeros((count, *sizes.max(axis=0)), kind)
        if (sizes != sizes[0]).any():
            stacked[f"{name}_shape"] = sizes
    for position, row in enumerate(rows()):
        for name, array in row.items():
            missing = stacked[name].ndim - 1 - array.ndim
            place: tuple[Any, ...] = position, *map(slice, array.shape), *[0] * missing
            stacked[name][place] = array
    return stacked


def save_dataset(arrays: Arrays, path: Path) -> None:
    writer = {".npz": _save_numpy, ".mat": _save_matlab}.get(path.suffix.lower(), _save_hdf5)
    if writer is _save_matlab:
        arrays = {name: _as_double(array) for name, array in arrays.items()}
        for name, array in arrays.items():
            if array.nbytes >= _LARGEST_MATLAB_ARRAY:
                raise InputError(
                    f"{path}: '{name}' is over 2 GB, too large for it; write a .h5 file"
                )
    with written_atomically(path) as file:
        writer(arrays, file)


def _as_double(array: NDArray[Any]) -> NDArray[Any]:
    """MATLAB rounds and saturates any product with an integer type."""
    is_exact = array.dtype.kind in "iu" and np.abs(array).max(initial=0) <= np.int64(2**53)
    return array.astype(np.float64) if is_exact else array


def _save_numpy(arrays: Arrays, file: IO[bytes]) -> None:
    np.savez(file, **arrays)  # type: ignore[arg-type]


def _save_matlab(arrays: Arrays, file: IO[bytes]) -> None:
    from scipy.io import savemat

    # Text goes into cell arrays, since a matrix of characters would pad it with spaces.
    texts = {
        name: array.astype(str).astype(object) if array.ndim else str(array)
        for name, array in arrays.items()
        if array.dtype.kind in "SU"
    }
    savemat(file, arrays | texts, oned_as="column", long_field_names=True)


def _save_hdf5(arrays: Arrays, file: IO[bytes]) -> None:
    import h5py

    with h5py.File(file, "w") as stored:
        for name, array in arrays.items():
            is_text = array.dtype.kind in "SU"
            stored[name] = array.astype(h5py.string_dtype()) if is_text else array
