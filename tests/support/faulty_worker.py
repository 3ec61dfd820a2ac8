"""The `mincover` command, with a solver that misbehaves in the way that the seed picks."""

import os
import signal
import threading
from dataclasses import replace

HANGS, RAISES, DIES, COMPILES, HANGS_IN_A_PROOF = range(101, 106)


def main():
    from mincover._cli import main as run_command
    from mincover_worker import attempt

    real_solve = attempt.solve

    def solve(instance, config, observer, resume):
        if config.seed == HANGS_IN_A_PROOF and resume.status != "optimal":
            found = real_solve(instance, config.model_copy(update={"certify": False}))
            pid = {"pid": os.getpid()}
            observer.update(replace(found, stop_reason=None, phase="certify", statistics=pid))
            threading.Event().wait()
        if config.seed not in (HANGS, RAISES, DIES, COMPILES):
            return real_solve(instance, config, observer, resume)
        if config.seed == COMPILES:
            observer.update(replace(resume, phase="compiling"))
            observer.stop.wait()
            return replace(resume, stop_reason="cancelled")
        found = real_solve(
            instance, config.model_copy(update={"target_cost": 1e9, "time_limit": 60})
        )
        observer.update(replace(found, stop_reason=None, phase="search", elapsed=resume.elapsed))
        if config.seed == RAISES:
            raise ZeroDivisionError
        if config.seed == DIES:
            os.kill(os.getpid(), signal.SIGKILL)
        threading.Event().wait()

    attempt.solve = solve
    run_command()


if __name__ == "__main__":
    main()
