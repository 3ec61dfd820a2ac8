"""One compiler. Given a number, it is that one of the cache's compilers in the background."""

import gc
import os
import sys
import threading
from contextlib import suppress

from filelock import FileLock

from mincover_solver.compiled.cache import cache_folder, read_code
from mincover_solver.compiled.claims import is_claimed


def main() -> None:
    threading.Thread(target=_exit_with_the_parent, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # On Windows, a read of 0 would block imports.
    if len(sys.argv) == 1:
        gc.disable()  # Someone is waiting, and looking for garbage takes a twentieth of the time.
        return _compile_what_is_missing()
    number = int(sys.argv[1])
    _give_way(number)
    cache_folder().mkdir(parents=True, exist_ok=True)
    with FileLock(cache_folder().with_name(f"compiler-{number}.lock"), blocking=False):
        _compile_what_is_missing()
        from mincover_solver.compiling.pruning import prune

        prune()


def _exit_with_the_parent(pipe: int) -> None:
    if not os.read(pipe, 1):  # A byte would release this process.
        os._exit(0)


def _give_way(number: int) -> None:
    """To every job, and to the first compiler, since it has the kernel that takes longest."""
    if sys.platform != "win32":
        os.nice(19)
    if sys.platform == "linux" and number:
        with suppress(OSError):  # Some sandboxes forbid it.
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def _rank(module: str) -> int:
    """A first budget has the longest wait, and most users never choose one of the papers."""
    return {"general": 0, "mip": 0, "papers": 2}.get(module.split(".")[1], 1)


def _compile_what_is_missing() -> None:
    from mincover_solver.compiled.fingerprint import size_of
    from mincover_solver.compiling.kernels import every_kernel

    # The largest go first, so that all compilers end together.
    kernels = sorted(every_kernel(), key=lambda each: (_rank(each.__module__), -size_of(each)))
    for skips_claimed in (True, False):
        for kernel in kernels:
            paths = kernel.paths()
            if not any(map(read_code, paths)) and not (skips_claimed and is_claimed(paths[0])):
                kernel.prepare()
                if not paths[0].exists():  # The disk is full, so the rest would be lost too.
                    return


if __name__ == "__main__":
    main()
    os._exit(0)  # Freeing all that numba has made takes seconds.
