"""Numba's pipeline without the work that our kernels do not need. It shortens the first run.

Numba optimises and assembles each function on its own, and again inside each caller. A part of a
kernel is never called from Python, so only its copy inside the kernel is needed. The benchmark
`compiler` measures what this saves.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any


@cache
def pipeline(is_part: bool) -> Any:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
        def _optimize_functions(self, module: Any) -> None:
            # Numba would set up an optimiser for each function that is merely declared, too.
            module.data_layout = self._codegen._data_layout
            defined = [function for function in module.functions if not function.is_declaration]
            super()._optimize_functions(SimpleNamespace(functions=defined))

    class PartLibrary(KernelLibrary):
        @property
        def codegen(self) -> Any:
            return _WithoutAddresses(self._codegen)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

    class KernelCompiler(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            kind = PartLibrary if is_part else KernelLibrary
            self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return KernelCompiler


class _WithoutAddresses:
    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        """There is no machine code to point at its Python environment."""
