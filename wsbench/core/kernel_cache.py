"""Numba's disk cache for one kernel, made so that no trouble with it can fail a run."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

# Our cache and our pipeline replace parts of Numba's internals, which any release may change.
TESTED_NUMBA = ("0.68.",)


def is_tested_numba() -> bool:
    """If not, Numba's stock compiler and cache serve. They are slower to start."""
    import numba

    return str(numba.__version__).startswith(TESTED_NUMBA)


@cache
def cache_root() -> Path | None:
    """The folder for compiled kernels; None if it cannot be written, and each process compiles."""
    import platformdirs

    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) / "wsbench" if chosen else platformdirs.user_cache_path("wsbench")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


def enable_cache(dispatcher: Any, folder: Path) -> None:
    from numba import config

    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        with contextlib.suppress(OSError, RuntimeError):  # Numba found no place to write
            if is_tested_numba():
                dispatcher._cache = _cache_class()(dispatcher.py_func)
            else:
                dispatcher.enable_caching()
                dispatcher.compile = partial(_compile_despite_cache, dispatcher.compile, folder)
    finally:
        config.CACHE_DIR = usual


def _compile_despite_cache(compile_for: Callable[[Any], Any], folder: Path, signature: Any) -> Any:
    """The stock cache raises if it is damaged or full. Code that it failed to save is kept."""
    try:
        return compile_for(signature)
    except Exception:  # a fault of the kernel itself comes again
        shutil.rmtree(folder, ignore_errors=True)
        return compile_for(signature)


@cache
def _cache_class() -> Callable[[Any], Any]:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class KernelCache(FunctionCache):  # type: ignore[misc]
        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba's own would first import all that it can compile, which finished code
            # does not need and which takes longer than all else at start-up.
            rtsys.initialize(context)
            try:
                compiled = self._load_overload(signature, context)
            except Exception:  # a damaged pickle may raise anything; the kernel is compiled anew
                with contextlib.suppress(OSError):
                    self.flush()
                return None
            # Two processes that save at once can leave one signature's code under another's name.
            return compiled if compiled and compiled.signature.args == tuple(signature) else None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with contextlib.suppress(Exception):  # a full quota, or an index that is damaged
                super().save_overload(signature, compiled)

    return KernelCache
