import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mincover_solver

CALLEE = (
    "from mincover_solver.jit import inline\n@inline\ndef answer() -> int:\n    return {answer}\n"
)
CALLER = """from mincover_solver.callee import answer
from mincover_solver.jit import kernel
@kernel
def ask() -> int:
    return answer()
"""


@pytest.fixture
def ask(tmp_path):
    """Runs a kernel of a package of its own, whose callee in another file gives `answer`."""
    package = tmp_path / "mincover_solver"
    package.mkdir()
    for name in ("__init__.py", "jit.py", "arrays.py"):
        shutil.copy(Path(mincover_solver.__file__).with_name(name), package)
    (package / "caller.py").write_text(CALLER)

    def run(answer, cache=tmp_path / "cache"):
        (package / "callee.py").write_text(CALLEE.format(answer=answer))
        command = [sys.executable, "-Bc", "from mincover_solver.caller import ask; print(ask())"]
        environment = os.environ | {"MINCOVER_CACHE_DIR": str(cache)}
        return int(subprocess.check_output(command, cwd=tmp_path, env=environment))

    return run


def test_the_cache_survives_an_edited_callee_and_a_file_cut_short(ask, tmp_path):
    assert (ask(1), ask(2)) == (1, 2)
    files = list((tmp_path / "cache").rglob("*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert ask(2) == 2


def test_kernels_run_without_a_writable_cache(ask):
    assert ask(3, cache=Path(os.devnull, "cache")) == 3
