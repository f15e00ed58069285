"""Numba, imported only when a kernel first runs, with a disk cache that cannot go stale."""

import contextlib
import gc
import hashlib
import sys
import threading
import types
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from wsbench.core import kernel_cache, kernel_pipeline

F = TypeVar("F", bound=Callable[..., Any])

_COMPILER_FILES = __file__, kernel_pipeline.__file__
_building = threading.RLock()


def kernel(function: F) -> F:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    return cast(F, _Lazy(function, cached=True, nogil=True, _nrt=True))


def step(function: F) -> F:
    """Compile a part of a kernel. It is inlined, counts no references, and so cannot allocate."""
    return cast(F, _Lazy(function, _nrt=False, forceinline=True, no_cpython_wrapper=True))


def routine(function: F) -> F:
    """Like `step`, but not inlined: for a long part that is called from several places."""
    return cast(F, _Lazy(function, _nrt=False, no_cpython_wrapper=True))


def vectorised(function: F) -> F:
    """Like `routine`, and free to reorder its sums so that they use vector instructions."""
    return cast(F, _Lazy(function, _nrt=False, fastmath={"reassoc"}, no_cpython_wrapper=True))


def trailing_zeros(word: Any) -> int:
    """The index of a word's lowest set bit. In kernels it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


class _Lazy:
    def __init__(self, function: Callable[..., Any], cached: bool = False, **flags: Any) -> None:
        self.function = cast(types.FunctionType, function)
        self.cached = cached
        self.flags = flags
        self.dispatcher: Any = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return (self.dispatcher or self.build())(*arguments)

    def globals_read(self) -> dict[str, Any]:
        known = self.function.__globals__
        return {name: known[name] for name in _names_in(self.function.__code__) if name in known}

    @cached_property
    def digest(self) -> str:
        """Of all that the compiled code is made from. Numba watches only a kernel's own file."""
        code, read = self.function.__code__, self.globals_read()
        for name, value in list(read.items()):
            if isinstance(value, types.ModuleType) and _is_ours(value):
                members = vars(value).keys() & _names_in(code)
                read |= {f"{name}.{member}": vars(value)[member] for member in members}
        parts = [_file_digest(path) for path in (code.co_filename, *_COMPILER_FILES)]
        parts += [f"{name}={_description(value)}" for name, value in sorted(read.items())]
        parts += map(_description, self.function.__annotations__.values())
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]

    def build(self) -> Any:
        with _building:
            if self.dispatcher is None:
                self.dispatcher = self._new_dispatcher()
        return self.dispatcher

    def _new_dispatcher(self) -> Any:
        import numba

        names = dict(self.function.__globals__)
        if "trailing_zeros" in self.function.__code__.co_names:
            from numba.cpython.unsafe.numbers import trailing_zeros

            names["trailing_zeros"] = trailing_zeros
        for name, value in self.globals_read().items():
            if isinstance(value, _Lazy):
                names[name] = value.build()
        bound = types.FunctionType(self.function.__code__, names)
        flags = dict(self.flags)
        if kernel_cache.is_tested_numba():
            flags["pipeline_class"] = kernel_pipeline.pipeline(is_part=not self.cached)
        with _compiler_on():
            dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **flags)(bound)
        dispatcher.compile = _compiler_on()(dispatcher.compile)
        if self.cached and (root := kernel_cache.cache_root()):
            kernel_cache.enable_cache(dispatcher, root / self.digest)
        return dispatcher


def _names_in(code: types.CodeType) -> set[str]:
    """The globals and attributes that a function names, in its comprehensions too."""
    inner = (one for one in code.co_consts if isinstance(one, types.CodeType))
    return set(code.co_names).union(*map(_names_in, inner))


def _description(value: Any) -> str:
    """Text that changes when a global does. Numba freezes each global into the code."""
    if isinstance(value, _Lazy):
        return value.digest
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({','.join(map(_description, value))})"
    if isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, type) and hasattr(value, "_fields"):  # compiled code knows them by place
        return _description((value._fields, *getattr(value, "__annotations__", {}).values()))
    if not (callable(value) or isinstance(value, types.ModuleType)):
        return ""
    name = getattr(value, "__name__", "")
    home = sys.modules.get(getattr(value, "__module__", name))
    return name + _file_digest(home.__file__) if home and _is_ours(home) else name


def _is_ours(module: types.ModuleType) -> bool:
    return module.__name__.startswith("wsbench.")


@contextlib.contextmanager
def _compiler_on() -> Iterator[None]:
    """Also under NUMBA_DISABLE_JIT, which people set to debug their own code, not ours."""
    from numba import config

    with _building:
        usual, config.DISABLE_JIT = config.DISABLE_JIT, 0
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and sweeping them frees little
        try:
            yield
        finally:
            config.DISABLE_JIT = usual
            if was_collecting:
                gc.enable()


@cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
