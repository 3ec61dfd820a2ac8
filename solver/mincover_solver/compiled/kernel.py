"""A compiled function of one signature, which is loaded or compiled at its first call."""

import gc
import itertools
import pickle
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event, serialize
from numba.core.bytecode import FunctionIdentity
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from mincover_solver.compiled.cache import cache_folder, prebuilt_folder, read_code, write_code
from mincover_solver.compiled.claims import claimed, is_claimed
from mincover_solver.compiled.clock import CLOCK
from mincover_solver.compiled.disabled import require_jit
from mincover_solver.compiled.fingerprint import fingerprint
from mincover_solver.compiled.processor import PORTABLE, Processor
from mincover_solver.compiled.signatures import classes_in, numba_type, parameters_of

require_jit()

_POLL_SECONDS = 0.05


class Kernel(CPUDispatcher):  # type: ignore[misc]
    @property
    def processor(self) -> Processor:
        """The one that this process compiles for."""
        return Processor(*self.targetctx.codegen().magic_tuple()[1:])

    def file_name(self, processor: Processor) -> str:
        hints = parameters_of(self.py_func)
        parameters = repr(tuple(map(numba_type, hints))), *classes_in(hints)
        tools = sys.version, numba.__version__, np.__version__
        settings = numba.config.BOUNDSCHECK, numba.config.OPT, numba.config.DEBUGINFO_DEFAULT
        machine = self.targetctx.codegen().magic_tuple()[0], *processor
        return f"{self.__name__}-{fingerprint(self, parameters, tools, settings, machine)[:32]}"

    def paths(self) -> list[Path]:
        """Where its code may be. New code goes to the first."""
        paths = [cache_folder() / self.file_name(self.processor)]
        if (prebuilt := prebuilt_folder()) and self.processor.can_run(PORTABLE):
            paths.append(prebuilt / self.file_name(PORTABLE))
        return paths

    def load(self) -> bool:
        """Whether it is ready, or could be read from disk."""
        with global_compiler_lock:
            if self._can_compile and (
                code := next(filter(None, map(read_code, self.paths())), b"")
            ):
                result = CompileResult._rebuild(self.targetctx, *pickle.loads(code))
                self.targetctx.insert_user_function(
                    result.entry_point, result.fndesc, [result.library]
                )
                self.add_overload(result)
                self.disable_compile()
            return not self._can_compile

    def prepare(self) -> None:
        """Load it, wait for another process that is compiling it, or compile it."""
        clock = CLOCK.get()
        with clock.stopped(), global_compiler_lock:
            if self.load():
                return
            path = self.paths()[0]
            with clock.compiling():
                while is_claimed(path):
                    clock.check()
                    time.sleep(_POLL_SECONDS)
                if not self.load():
                    with claimed(path):
                        self._compile_into(path)

    def _compile_into(self, path: Path) -> None:
        signature = tuple(map(numba_type, parameters_of(self.py_func)))
        # numba tells functions apart by a counter, and code from many processes meets in one.
        FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))
        with _without_collecting(), event.install_listener("numba:run_pass", _Checker()):
            self.compile(signature)
        self.disable_compile()
        result = self.overloads[signature]
        if not result.library.has_dynamic_globals:  # addresses that hold in this process alone
            write_code(path, serialize.dumps(result._reduce()))

    def _compile_for_args(self, *arguments: Any) -> "Kernel":
        """numba calls this when Python calls the kernel, until compiling is disabled."""
        self.prepare()
        return self

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba calls this when it compiles a caller."""
        self.prepare()
        return super().get_call_template(arguments, keywords)


class _Checker(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if not started.data["module"].startswith("numba."):  # It may be used again afterwards.
            CLOCK.get().check()

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, and keeps most of them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
