"""Benchmark wireless scheduling algorithms against proven optima.

The names in `__all__` are the public library. Every submodule is internal.
"""

from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "InputError",
    "Instance",
    "Run",
    "Verdict",
    "compare",
    "generate",
    "load",
    "save",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from wsbench.api import (
        Comparison,
        InputError,
        Instance,
        Run,
        Verdict,
        compare,
        generate,
        load,
        save,
        solve,
        verify,
    )
else:

    def __getattr__(name: str) -> object:
        # Imported on demand, so that `wsbench --help` does not wait for NumPy.
        if name in __all__:
            from wsbench import api

            return getattr(api, name)
        raise AttributeError(f"module 'wsbench' has no attribute {name!r}")
