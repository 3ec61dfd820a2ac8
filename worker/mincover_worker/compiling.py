"""A worker's kernels: those on disk are loaded before the pool forks, and the rest are compiled
in the background. A job that needs one of those sooner waits for it, off its clock.
"""

import logging

from mincover_solver.compiling.compilers import Compilers
from mincover_worker.settings import WorkerSettings

log = logging.getLogger("mincover")


class Kernels:
    def __init__(self, settings: WorkerSettings) -> None:
        from mincover_solver.compiling.kernels import KernelCount
        from mincover_solver.solve import load_stored

        self._compilers: Compilers | None = None
        self._quarters_told = -1
        if load_stored() and settings.compile_ahead:
            self._compilers, self._tally = Compilers(in_background=True), KernelCount()

    def log_progress(self) -> None:
        if self._compilers is None:
            return
        have_ended, ready, total = (
            self._compilers.have_ended(),
            self._tally.count(),
            self._tally.total,
        )
        if ready == total and have_ended:
            log.info("The solver is compiled.")
        elif ready < total and not have_ended and 4 * ready // total > self._quarters_told:
            self._quarters_told = 4 * ready // total
            log.info("Compiling the solver in the background: %d of %d kernels.", ready, total)
        if have_ended:
            self._compilers = None
