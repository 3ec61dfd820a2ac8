"""Compiles every kernel now, on every core, and waits for it."""

import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from mincover_solver.compiled.cache import cache_folder
from mincover_solver.compiled.processor import PORTABLE
from mincover_solver.compiling.compilers import Compilers
from mincover_solver.compiling.kernels import KernelCount, every_kernel
from mincover_solver.compiling.pruning import prune
from mincover_solver.model.errors import MincoverError

OnProgress = Callable[[int, int], object]  # the kernels that are ready, and all of them
_POLL_SECONDS = 0.1


def compile_all(on_progress: OnProgress = lambda ready, total: None) -> None:
    """`on_progress` is not called if nothing is missing."""
    _fill(cache_folder(), KernelCount(), {}, on_progress)
    prune()


def compile_portable(folder: Path, on_progress: OnProgress) -> None:
    """Fill a folder for MINCOVER_PREBUILT_KERNELS, and leave the cache alone."""
    folder.mkdir(parents=True, exist_ok=True)
    names = [kernel.file_name(PORTABLE) for kernel in every_kernel()]
    with tempfile.TemporaryDirectory() as root:
        made = Path(root, cache_folder().name)
        settings = {
            "MINCOVER_CACHE_DIR": root,
            "MINCOVER_PREBUILT_KERNELS": str(folder),
            "NUMBA_CPU_NAME": PORTABLE.name,
            "NUMBA_CPU_FEATURES": PORTABLE.features,
        }
        _fill(
            made,
            KernelCount([[folder / name, made / name] for name in names]),
            settings,
            on_progress,
        )
        for name in names:
            if (made / name).exists():
                shutil.copyfile(made / name, folder / name)


def _fill(
    folder: Path, tally: KernelCount, settings: Mapping[str, str], on_progress: OnProgress
) -> None:
    if tally.count() == tally.total:
        return
    folder.mkdir(parents=True, exist_ok=True)
    compilers = Compilers(in_background=False, settings=settings)
    try:
        while not compilers.have_ended() and (ready := tally.count()) < tally.total:
            on_progress(ready, tally.total)
            time.sleep(_POLL_SECONDS)
    finally:
        compilers.kill()
    if missing := tally.total - tally.count():
        raise MincoverError(
            f"{missing} of {tally.total} kernels could not be compiled into {folder}."
        )
