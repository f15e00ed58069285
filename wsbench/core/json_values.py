"""From what Python code hands us to what JSON could have held."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wsbench.core.errors import quoted


def json_value(answer: Any) -> Any:
    """NumPy values become Python's and whole floats ints; the schemas judge the rest."""
    if isinstance(answer, np.ndarray | np.generic):
        answer = answer.tolist()
    if isinstance(answer, Mapping):
        return {str(name): json_value(value) for name, value in answer.items()}
    if isinstance(answer, list | tuple | set | frozenset | range):
        return [value if type(value) is int else json_value(value) for value in answer]
    if isinstance(answer, float):
        return int(answer) if answer.is_integer() and abs(answer) < 2**53 else float(answer)
    return answer if type(answer) in (int, bool, str, type(None)) else quoted(answer)
