"""A solver that is an object in the caller's program, packed so that a worker can have it."""

import functools
import hashlib
import io
import re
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

_NOTEBOOK_CELL = re.compile(r"ipykernel_\d+/\d+\.py$|^<ipython-input-")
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
        content, digest = packed(solver, sys.modules.get(getattr(owner, "__module__", "")))
    except Exception as error:  # an object's own way of pickling may raise anything
        raise InputError(
            f"solver {label or name}: it cannot be sent to a worker process ({error}). Create that "
            "object inside the function; or put the function in a file, which may load it on "
            "import, and name the solver as 'file.py:function'"
        ) from None
    return SolverSpec(name, "callable", name, {}, Path.cwd(), (), content, digest, label)


def packed(solver: object, home: ModuleType | None) -> tuple[dict[str, bytes], str]:
    """Its pickle and its digest.

    The user's own module is copied, since a new import would lose what they have set in it.
    """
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


def _pickled(solver: object) -> tuple[dict[str, bytes], str]:
    file = io.BytesIO()
    _Pickler(file).dump(solver)
    return {"pickle": file.getvalue()}, _digest(solver)


def _digest(value: object) -> str:
    file = io.BytesIO()
    _SteadyPickler(file).dump(value)
    return code.digest_of({"pickle": file.getvalue()})


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # A function under `functools.cache` pickles as its name, which no worker can look up.
        if isinstance(value, functools._lru_cache_wrapper):
            file = getattr(sys.modules.get(value.__module__), "__file__", None)
            if not (file and code.is_library(file)):
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class _SteadyPickler(_Pickler):
    """Leaves out what differs from one process to the next, so that a stored run is found again."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._classes = cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID

    def persistent_id(self, value: Any) -> bytes | None:
        if type(value) is str:  # also so that it does not matter which equal texts are one object
            is_passing = value in self._classes or _NOTEBOOK_CELL.search(value)
            return b"" if is_passing else value.encode(errors="surrogatepass")
        if type(value) in (set, frozenset) and all(type(one) is str for one in value):
            return repr(sorted(value)).encode()
        if type(value).__name__ in (
            "TypedStorage",
            "UntypedStorage",
        ):  # PyTorch names it by address
            torch, storage = sys.modules["torch"], getattr(value, "_untyped_storage", value)
            octets = torch.empty(0, dtype=torch.uint8).set_(storage.cpu()).numpy()
            return hashlib.sha256(octets).digest() + str(getattr(value, "dtype", "")).encode()
        return None


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
