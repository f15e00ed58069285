"""A solver that is an object in the caller's program, packed so that a worker can have it."""

import functools
import io
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from wsbench.core.errors import InputError
from wsbench.run import code
from wsbench.run.spec import SolverSpec

_packing = threading.Lock()  # cloudpickle's list of modules to copy is global


def callable_spec(solver: Callable[..., Any], label: str = "") -> SolverSpec:
    """The solver as it is at this moment, with its weights and the variables that it uses."""
    inner = solver
    while isinstance(inner, functools.partial):
        inner = inner.func
    owner = getattr(inner, "__self__", inner)
    name = str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
    if owner is not inner and not isinstance(owner, ModuleType):
        name = f"{type(owner).__name__}.{name}"
    try:
        content = {"pickle": _packed(solver, sys.modules.get(getattr(owner, "__module__", "")))}
    except Exception as error:  # an object's own way of pickling may raise anything
        raise InputError(
            f"solver {label or name}: it cannot be sent to a worker process ({error}). Create that "
            "object inside the function; or put the function in a file, which may load it on "
            "import, and name the solver as 'file.py:function'"
        ) from None
    digest = code.digest_of(content)
    return SolverSpec(name, "callable", name, {}, Path.cwd(), (), content, digest, label)


def _packed(solver: object, home: ModuleType | None) -> bytes:
    """The user's own module is copied, since a new import would lose what they have set in it."""
    file = getattr(home, "__file__", None)
    with _packing:
        copied = cloudpickle.list_registry_pickle_by_value()
        if home and file and not code.is_library(file) and home.__name__ not in copied:
            cloudpickle.register_pickle_by_value(home)
            try:
                return _pickled(solver)
            except Exception:  # it holds something that only an import can make
                pass
            finally:
                cloudpickle.unregister_pickle_by_value(home)
        return _pickled(solver)


def _pickled(solver: object) -> bytes:
    packed = io.BytesIO()
    _Pickler(packed).dump(solver)
    return packed.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # A function under `functools.cache` pickles as its name, which no worker can look up.
        if isinstance(value, functools._lru_cache_wrapper):
            file = getattr(sys.modules.get(value.__module__), "__file__", None)
            if not (file and code.is_library(file)):
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
