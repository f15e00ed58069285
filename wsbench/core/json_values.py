"""From what Python code hands us to what JSON could have held."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wsbench.core.arrays import plain_lists, real_parts
from wsbench.core.errors import quoted

_PLAIN = (int, bool, str, type(None))
_LARGE = 1000  # entries from which an array is converted whole, and not entry by entry


def json_value(answer: Any) -> Any:
    """Arrays and tensors become lists, whole floats ints, and complex numbers [real, imaginary].

    The schemas judge the rest.
    """
    if type(answer) in _PLAIN:
        return answer
    answer = from_tensor(answer)
    if isinstance(answer, np.ndarray | np.complexfloating | complex):
        answer = real_parts(np.asanyarray(answer))
    if isinstance(answer, np.ndarray) and answer.size >= _LARGE and answer.dtype.kind == "f":
        return plain_lists(answer.astype(np.float64))
    if isinstance(answer, np.ndarray | np.generic):
        answer = answer.tolist()
    if isinstance(answer, Mapping):
        return {str(name): json_value(value) for name, value in answer.items()}
    if isinstance(answer, list | tuple | set | frozenset | range):
        return [value if type(value) is int else json_value(value) for value in answer]
    if isinstance(answer, float):
        return int(answer) if answer.is_integer() and abs(answer) < 2**53 else float(answer)
    return answer if type(answer) in _PLAIN else quoted(answer)


def from_tensor(value: Any) -> Any:
    """A tensor of any framework, or a sparse matrix, as a NumPy array; anything else as it is."""
    if isinstance(value, np.ndarray | np.generic | float | list | dict | type):
        return value
    # PyTorch only marks a tensor as conjugated or negated, and cannot convert it until resolved.
    for method in ("detach", "cpu", "resolve_conj", "resolve_neg", "toarray"):
        if hasattr(value, method):
            value = getattr(value, method)()
    try:
        if hasattr(value, "__array__"):
            return np.asarray(value)
        if hasattr(value, "numpy"):
            return np.asarray(value.numpy())
    except TypeError:  # a type that NumPy lacks, such as bfloat16
        pass
    return np.asarray(value.tolist()) if hasattr(value, "tolist") else value
