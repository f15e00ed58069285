"""Benchmark wireless scheduling algorithms against proven optima.

The names in `__all__` are the public library. Every submodule but `gym` is internal.
"""

from typing import TYPE_CHECKING

__version__ = "0.3.0"
_HOMES = {
    "Comparison": "api.comparison",
    "Infeasible": "core.errors",
    "InputError": "core.errors",
    "Instance": "core.instance",
    "Run": "core.run",
    "Stress": "adversary.study",
    "Verdict": "core.verdict",
    "compare": "api.campaigns",
    "dataset": "api.datasets",
    "generate": "api.instances",
    "load": "api.instances",
    "save": "api.instances",
    "simulate": "api.simulating",
    "solve": "api.runs",
    "stress": "api.stressing",
    "suite": "api.instances",
    "verify": "api.runs",
}
__all__ = [
    "Comparison",
    "Infeasible",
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
    "simulate",
    "solve",
    "stress",
    "suite",
    "verify",
]

if TYPE_CHECKING:
    from wsbench.adversary.study import Stress
    from wsbench.api.campaigns import compare
    from wsbench.api.comparison import Comparison
    from wsbench.api.datasets import dataset
    from wsbench.api.instances import generate, load, save, suite
    from wsbench.api.runs import solve, verify
    from wsbench.api.simulating import simulate
    from wsbench.api.stressing import stress
    from wsbench.core.errors import Infeasible, InputError
    from wsbench.core.instance import Instance
    from wsbench.core.run import Run
    from wsbench.core.verdict import Verdict
else:

    def __getattr__(name: str) -> object:
        # Imported on demand, so that `wsbench --help` does not wait for NumPy.
        if name in _HOMES:
            from importlib import import_module

            return getattr(import_module(f"wsbench.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'wsbench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
