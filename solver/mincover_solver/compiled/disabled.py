"""numba's switch for running without the compiler, which the kernels cannot follow."""

import os

from mincover_solver.model.errors import MincoverError


def require_jit() -> None:
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip("0 "):
        raise MincoverError(
            "The solver runs only as compiled code, so unset NUMBA_DISABLE_JIT or set it to 0.",
            "jit_disabled",
        )
