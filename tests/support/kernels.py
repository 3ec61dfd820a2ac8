"""Caches that lack a few small kernels, so that a test of compiling takes seconds."""

import shutil
import threading
from contextlib import contextmanager

from mincover_solver.compiling.beforehand import compile_all
from mincover_solver.compiling.kernels import every_kernel

USED_BY_ALL = "transpose_into"
USED_BY_A_PAPER = "_take_whole_rows"


def cache_without(root, *names):
    """Fills `root` as MINCOVER_CACHE_DIR, and gives the files that it left out."""
    compile_all()
    (root / "kernels").mkdir(parents=True)
    files = {}
    for kernel in every_kernel():
        files[kernel.__name__] = root / "kernels" / (source := kernel.paths()[0]).name
        if kernel.__name__ not in names:
            shutil.copy(source, root / "kernels")
    return [files[name] for name in names]


@contextmanager
def held_by_another(kernel):
    """As if another process were compiling it, and never finished."""
    claim, ended = kernel.with_suffix(".claim"), threading.Event()

    def renew():
        while not ended.wait(0.1):
            claim.touch()

    claim.touch()
    renewer = threading.Thread(target=renew)
    renewer.start()
    try:
        yield
    finally:
        ended.set()
        renewer.join()
