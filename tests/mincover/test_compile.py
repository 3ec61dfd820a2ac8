import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from mincover_solver.compiled.cache import read_code, write_code
from mincover_solver.compiled.processor import PORTABLE
from mincover_solver.compiling.kernels import every_kernel
from mincover_solver.core.problem import cutoff_below
from tests.support.kernels import USED_BY_A_PAPER, USED_BY_ALL, cache_without
from tests.support.processes import MINCOVER, Process, environment_with, is_running
from tests.support.waiting import wait_for

TOWNS_CSV = Path(__file__).parents[2] / "examples" / "towns.csv"


def run(command, cache, **settings):
    environment = environment_with({"MINCOVER_CACHE_DIR": cache, **settings})
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_compile_mends_the_cache_and_speaks_of_compiling_only_if_it_does(tmp_path):
    missing, damaged = cache_without(tmp_path, USED_BY_ALL, USED_BY_A_PAPER)
    damaged.write_bytes(b"cut short")
    first, second = (run([*MINCOVER, "compile"], tmp_path) for _ in range(2))
    assert f"{len(every_kernel()) - 2} of {len(every_kernel())} kernels" in first.stderr
    assert read_code(missing) and read_code(damaged)
    assert (second.returncode, second.stdout, second.stderr) == (0, "The solver is ready.\n", "")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="Elsewhere, all processors can run them")
def test_portable_kernels_are_used_where_the_processor_can_run_them(tmp_path):
    prebuilt, cache = tmp_path / "prebuilt", tmp_path / "cache"
    for kernel in set(every_kernel()) - {cutoff_below}:
        write_code(prebuilt / kernel.file_name(PORTABLE), b"never loaded")
    assert run([*MINCOVER, "compile", "--portable", prebuilt], cache).returncode == 0
    code = f"from {cutoff_below.__module__} import cutoff_below as c; print(round(c(5.0, 1.0)))"
    use = [sys.executable, "-c", code]
    assert run(use, cache, MINCOVER_PREBUILT_KERNELS=prebuilt).stdout == "4\n"
    assert not cache.exists()
    old = {"MINCOVER_PREBUILT_KERNELS": prebuilt, "NUMBA_CPU_NAME": "generic"}
    assert run(use, cache, **old).stdout == "4\n"
    assert len(list((cache / "kernels").iterdir())) == 1


def test_a_command_leaves_the_rest_to_be_compiled_after_it(folder):
    _, rest = cache_without(folder, USED_BY_ALL, USED_BY_A_PAPER)
    os.mkfifo(rest)  # Compilers block on it, so the command cannot have waited for them.
    done = run([*MINCOVER, "solve", "towns.json"], folder, MINCOVER_COMPILE_AHEAD=True)
    assert done.returncode == 0

    def opened_once_read():
        with suppress(OSError):
            return os.open(rest, os.O_WRONLY | os.O_NONBLOCK)

    pipe = wait_for(opened_once_read, 600)
    rest.unlink()
    os.close(pipe)
    wait_for(rest.is_file, 600)


def test_a_scripts_compilers_have_a_low_priority_and_end_with_it(folder):
    _, rest = cache_without(folder, USED_BY_ALL, USED_BY_A_PAPER)
    os.mkfifo(rest)
    code = "import mincover, signal; print(mincover.solve('towns.json').status); signal.pause()"
    settings = {"MINCOVER_CACHE_DIR": folder, "MINCOVER_COMPILE_AHEAD": True}
    script = Process([sys.executable, "-uc", code], folder, settings)
    try:
        script.wait_for_log("optimal")
        compilers = [each for each in script.descendants() if "-m" in each.cmdline()]
        assert compilers
        wait_for(lambda: {each.nice() for each in compilers} == {19})
    finally:
        script.kill()
    wait_for(lambda: not any(map(is_running, compilers)), 600)


@pytest.mark.parametrize("line", ["solve towns.json", "compile", "serve"])
def test_a_disabled_compiler_gets_a_sentence(line, folder):
    done = run([*MINCOVER, *line.split()], folder, NUMBA_DISABLE_JIT=1)
    [sentence] = done.stderr.splitlines()
    assert (done.returncode, "NUMBA_DISABLE_JIT" in sentence) == (1, True)


def test_a_warm_command_loads_no_library_that_it_has_no_use_for(folder):
    cache_without(folder)
    done = run([sys.executable, "-v", "-m", "mincover", "solve", TOWNS_CSV], folder)
    assert "proved the best possible" in done.stdout
    loaded = set(re.findall(r"^import '([\w.]+)'", done.stderr, re.MULTILINE))
    assert "numba" in loaded
    assert not loaded & {"pandas", "redis", "scipy.linalg", "numba.np.arrayobj"}
