"""`lib:`, a function in a user's shared library. `examples/wsbench.h` declares it."""

import ctypes
import time
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wsbench.core.arrays import Ints, field_arrays, real_parts
from wsbench.core.jit import kernel
from wsbench.families import family_of
from wsbench.run.options import option_value
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Failure, Task
from wsbench.run.worker.call import Call, Result
from wsbench.run.worker.function import source_folder

_POINTER, _WHOLE = ctypes.c_void_p, ctypes.c_int64
_SCHEDULER = ctypes.CFUNCTYPE(
    ctypes.c_int, _POINTER, _WHOLE, _POINTER, ctypes.c_uint64, ctypes.c_double
)
_CLOCK = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, _POINTER)
_MARGIN = 64  # entries on each side of the schedule, in which a write beyond its ends shows


class _Array(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("ndim", _WHOLE),
        ("shape", _POINTER),
        ("data", _POINTER),
    )


class Library:
    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch
        self._clock = _CLOCK(("clock_gettime", ctypes.CDLL(None)))

    @cached_property
    def _function(self) -> Any:
        file, name = self.spec.target
        try:
            library = ctypes.CDLL(str(source_folder(self.spec, self.scratch) / file))
            return _SCHEDULER((name, library))
        except OSError as error:
            raise Failure("error", f"cannot load {file} as a shared library: {error}") from None
        except AttributeError:
            advice = 'it must not be static, and in C++ it needs extern "C"'
            raise Failure("error", f"{file} has no function '{name}'; {advice}") from None

    def call_for(self, task: Task) -> Call:
        function, form = self._function, family_of(task.instance).array_form
        options = {name: option_value(text) for name, text in task.solver.options.items()}
        named = {**field_arrays(task.instance._filled_fields()), **(task.instance.state or {})}
        arrays = {
            name: np.array(real_parts(np.asarray(value)), np.float64, order="C")
            for name, value in (named | options).items()
            if np.asarray(value).dtype.kind in "biufc"
        }
        shapes = {name: np.array(array.shape, np.int64) for name, array in arrays.items()}
        fields = (_Array * len(arrays))(
            *(
                _Array(name.encode(), array.ndim, shapes[name].ctypes.data, array.ctypes.data)
                for name, array in arrays.items()
            )
        )
        shape = form.shape(task.instance) + (2,) * (form.entries == "complex")
        moments = np.zeros((2, 2), np.int64)

        def call(kept: object = (arrays, shapes)) -> Result:  # `fields` points into those
            padded = np.zeros(np.prod(shape, dtype=int) + 2 * _MARGIN)
            out = padded[_MARGIN:-_MARGIN]
            given = ctypes.addressof(fields), len(fields), out.ctypes.data, task.seed
            clock = self._clock, time.CLOCK_MONOTONIC, moments
            if status := _timed(function, *given, float(task.limits.time_limit), *clock):
                raise Failure("error", f"{self.spec.target[1]} returned {status}")
            if padded[:_MARGIN].any() or padded[-_MARGIN:].any():
                raise Failure("error", f"it wrote outside `out`, which has the shape {shape}")
            whole, nanoseconds = (moments[1] - moments[0]).tolist()
            return Result(out.reshape(shape), whole + nanoseconds / 1e9)

        return call


@kernel
def _timed(
    function: Any,
    fields: int,
    count: int,
    out: int,
    seed: int,
    time_limit: float,
    clock: Any,
    clock_id: int,
    moments: Ints,
) -> int:
    """Compiled, since a call from Python would add a microsecond."""
    before, after = moments[0].ctypes.data, moments[1].ctypes.data
    clock(clock_id, before)
    status = function(fields, count, out, seed, time_limit)
    clock(clock_id, after)
    return int(status)
