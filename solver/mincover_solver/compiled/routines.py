"""Compiles a routine only as far as its callers need: they link its LLVM code into their own."""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Their routines nest deeply. Optimised only within the kernel, they compile in a quarter less time
# and run as fast. Elsewhere that would cost speed: a sixth of it in the dives.
_OPTIMISED_ONCE = ("mincover_solver.general.", "mincover_solver.mip.")


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """numba would also make machine code of it, which nothing can call."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Unoptimised(_LinkedOnly):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass


class RoutineCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        kind = _Unoptimised if function.__module__.startswith(_OPTIMISED_ONCE) else _LinkedOnly
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
