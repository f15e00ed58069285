"""Numba, imported only when a kernel first runs, with a disk cache that cannot go stale."""

import contextlib
import gc
import hashlib
import threading
import types
from collections.abc import Callable, Iterator
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from wsbench.core.kernel_cache import cache_root, enable_cache
from wsbench.core.kernel_pipeline import pipeline

F = TypeVar("F", bound=Callable[..., Any])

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

    def callees(self) -> dict[str, "_Lazy"]:
        known = self.function.__globals__
        names = self.function.__code__.co_names
        return {name: known[name] for name in names if isinstance(known.get(name), _Lazy)}

    def sources(self) -> set[str]:
        own = {self.function.__code__.co_filename, __file__}
        return own.union(*(callee.sources() for callee in self.callees().values()))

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
        names.update({name: callee.build() for name, callee in self.callees().items()})
        bound = types.FunctionType(self.function.__code__, names)
        flags = {**self.flags, "pipeline_class": pipeline(is_part=not self.cached)}
        with _compiler_on():
            dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **flags)(bound)
        dispatcher.compile = _compiler_on()(dispatcher.compile)
        if self.cached and (root := cache_root()):
            # Numba watches only a kernel's own file, so name the folder after its callees' too.
            digests = "".join(sorted(map(_file_digest, self.sources())))
            enable_cache(dispatcher, root / hashlib.sha256(digests.encode()).hexdigest()[:16])
        return dispatcher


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
