import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import mincover
from mincover._cli.fields import SCHEMAS
from mincover._keywords import ConfigKeywords, OptionKeywords
from mincover_solver.catalog.config import Config
from mincover_solver.formats.options import ReadOptions


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_every_public_name_exists_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text()
    for name in mincover.__all__:
        assert getattr(mincover, name).__doc__
        assert f"`{name}" in manual


def test_all_else_in_the_package_is_marked_internal():
    public = [name for name in vars(mincover) if not name.startswith("_")]
    modules = [path.name for path in Path(mincover.__file__).parent.glob("[!_]*")]
    assert (public, modules) == ([], ["py.typed"])


def test_the_client_loads_neither_numba_nor_numpy():
    assert not {"numba", "numpy"} & modules_after("from mincover import Client; Client()")


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["verify", "--help"]])
def test_help_loads_nothing_slow(arguments):
    loaded = modules_after(f"sys.argv[1:] = {arguments}; import mincover.__main__")
    assert not {"pydantic", "numpy", "httpx", "rich", "numba"} & loaded


@pytest.mark.parametrize(
    ("keywords", "model"), [(ConfigKeywords, Config), (OptionKeywords, ReadOptions)]
)
def test_typed_keywords_are_the_fields_of_the_models(keywords, model):
    assert list(keywords.__annotations__) == list(model.model_fields)


def test_the_flags_are_drawn_from_what_pydantic_sees():
    schemas = {
        model.__name__: model.model_json_schema()["properties"] for model in (Config, ReadOptions)
    }
    text = json.dumps(schemas, indent=1) + "\n"
    if os.environ.get("UPDATE_SNAPSHOT"):
        SCHEMAS.write_text(text)
    is_current = SCHEMAS.read_text() == text
    assert is_current, f"Run this test with UPDATE_SNAPSHOT=1 to rewrite {SCHEMAS.name}."
