"""Sixteen single-precision numbers that a kernel treats as one, with vector instructions.

Numba's own vectoriser leaves loops as short as ours to scalar code. LLVM splits these vectors into
whatever registers the processor has. Importing this module imports Numba, so import it late.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

from wsbench.core.jit import step

WIDTH = 16

Singles = NDArray[np.float32]
Lanes = Any  # exists only inside kernels

_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
_LANES = type("LanesType", (types.Type,), {})("Lanes")
_FUSED = ("contract",)  # a product and a sum may share one rounding

extending.register_model(type(_LANES))(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _FLOATS)
)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Lanes stay as they are, and a number goes into every lane."""
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _define(function: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    """Let a function of two arguments take lanes, or lanes and a number."""

    def typer(first: Any, second: Any) -> Any:
        return _LANES if _LANES in (first, second) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_spread(context, builder, *pair) for pair in pairs))

    extending.type_callable(function)(lambda context: typer)
    for kinds in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        extending.lower_builtin(function, *kinds)(lower)


def larger(first: Lanes, second: Lanes) -> Lanes:
    """The larger number in each lane."""


def smaller(first: Lanes, second: Lanes) -> Lanes:
    """The smaller number in each lane."""


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(larger, _larger)
_define(smaller, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(cgutils.gep(builder, array.data, values[1]), _FLOATS.as_pointer())


def _load(typing: Any, array: Any, start: Any) -> Any:
    """The lanes of a contiguous array of singles, from the flat index `start` on."""
    return _LANES(array, types.intp), lambda context, builder, *call: builder.load(
        _address(context, builder, *call), align=4
    )


def _store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, types.intp, _LANES), lower


def _filled(typing: Any, number: Any) -> Any:
    return _LANES(number), lambda context, builder, _, values: _spread(
        context, builder, values[0], number
    )


def _largest(typing: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, width = values[0], WIDTH
        while width := width // 2:
            kind = ir.VectorType(ir.IntType(32), width)
            halves = (kind(list(range(start, start + width))) for start in (0, width))
            vector = _larger(builder, *(builder.shuffle_vector(vector, vector, h) for h in halves))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float32(_LANES), lower


def _binary_scale(typing: Any, lanes: Any) -> Any:
    """e and 2^-e, such that each lane times 2^-e lies between 1/√2 and √2."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        root_half = _INTEGERS([int(np.float32(math.sqrt(0.5)).view(np.int32))] * WIDTH)
        places = _INTEGERS([23] * WIDTH)
        power = builder.ashr(builder.sub(builder.bitcast(values[0], _INTEGERS), root_half), places)
        scale = builder.shl(builder.sub(_INTEGERS([127] * WIDTH), power), places)
        parts = builder.sitofp(power, _FLOATS), builder.bitcast(scale, _FLOATS)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_LANES, 2)(_LANES), lower


load, store, filled, largest, binary_scale = map(
    extending.intrinsic, (_load, _store, _filled, _largest, _binary_scale)
)

LOG_ERROR = 1e-5  # relative


@step
def log1p(lanes: Lanes) -> Lanes:
    """ln(1 + x) for x from 0 to 1e37, within `LOG_ERROR` also where x is tiny."""
    power, scale = binary_scale(lanes + 1.0)
    rest = lanes * scale + (scale - 1.0)
    # The Chebyshev interpolant of ln(1 + rest) / rest.
    series = (0.21965708 - 0.14021623 * rest) * rest - 0.25433356
    series = ((series * rest + 0.33265906) * rest - 0.4998948) * rest + 1.0000037
    return series * rest + power * 0.6931471805599453
