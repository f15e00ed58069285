"""Benchmark wireless scheduling algorithms against proven optima.

The names in `__all__` are the public library. Every submodule is internal.
"""

from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "Comparison",
    "InputError",
    "Instance",
    "Run",
    "Stress",
    "Verdict",
    "compare",
    "dataset",
    "generate",
    "load",
    "save",
    "solve",
    "stress",
    "suite",
    "verify",
]

if TYPE_CHECKING:
    from wsbench.api import (
        Comparison,
        InputError,
        Instance,
        Run,
        Stress,
        Verdict,
        compare,
        dataset,
        generate,
        load,
        save,
        solve,
        stress,
        suite,
        verify,
    )
else:

    def __getattr__(name: str) -> object:
        # Imported on demand, so that `wsbench --help` does not wait for NumPy.
        if name in __all__:
            from wsbench import api

            return getattr(api, name)
        raise AttributeError(f"module 'wsbench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
