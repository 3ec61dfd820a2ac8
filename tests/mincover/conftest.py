import json
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas  # noqa: F401  A command that ran before it was loaded would bar it from this process.
import pytest

from mincover._cli import main
from tests.mincover.samples import DISTANCES, INFEASIBLE, TOWNS, hard


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current directory, with an instance of each kind in it."""
    monkeypatch.chdir(tmp_path)
    for name in ("MINCOVER_URL", "MINCOVER_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    for name, document in {"towns": TOWNS, "infeasible": INFEASIBLE, "hard": hard()}.items():
        Path(f"{name}.json").write_text(json.dumps(document))
    Path("distances.csv").write_text(DISTANCES)
    return tmp_path


@pytest.fixture
def cli(folder, monkeypatch, capsys):
    """Runs a command in this process, where the solver is loaded already."""

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["mincover", *line.split(), *more])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture(params=["local", "remote"])
def solve(request, cli):
    """Runs `mincover solve`, once in this process and once on a service."""
    url = ["--url", request.getfixturevalue("service").url] if request.param == "remote" else []
    return lambda line, *more: cli(f"solve {line}", *more, *url)
