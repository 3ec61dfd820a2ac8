import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SNAPSHOT = Path(__file__).with_name("openapi.json")
GENERATOR = Path(sys.prefix, "generator/bin/openapi-python-client")


def without_prose(fields):
    return {
        name: value
        for name, value in fields.items()
        if name not in ("description", "summary") or not isinstance(value, str)
    }


def test_the_api_is_what_the_snapshot_says(api):
    """After a change that is meant, run this with UPDATE_SNAPSHOT=1, and read the diff."""
    document = api.get("/openapi.json").json(object_hook=without_prose)
    del document["info"]["version"]
    if os.environ.get("UPDATE_SNAPSHOT"):
        SNAPSHOT.write_text(json.dumps(document, indent=1) + "\n")
    assert document == json.loads(SNAPSHOT.read_text())


def test_schemathesis_finds_no_500_and_no_mismatch(service, tmp_path):
    config = Path(__file__).with_name("schemathesis.toml")
    examples = os.environ.get("SCHEMATHESIS_EXAMPLES", "8")
    program = Path(sys.executable).with_name("schemathesis")
    command = [program, "--config-file", config, "run", f"{service.url}/openapi.json"]
    run = subprocess.run(
        [*command, "--max-examples", examples], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_no_field_has_a_default_that_a_generator_would_take_for_required(api):
    schemas = api.read("/openapi.json")["components"]["schemas"]
    assert "required" not in schemas["Config"]
    for name in ("Config", "JobRequest", "InstanceDocument", "SetEntry", "ReadOptions"):
        assert not any("default" in field for field in schemas[name]["properties"].values())


@pytest.mark.skipif(not GENERATOR.exists(), reason="`make test` installs the generator.")
def test_a_generated_client_drives_the_service(service, tmp_path):
    (tmp_path / "openapi.json").write_bytes(service.api.get("/openapi.json").content)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')  # Formatting takes seconds.
    options = "--path openapi.json --config config.json --meta none --output-path generated"
    generate = [GENERATOR, "generate", "--fail-on-warning", *options.split()]
    subprocess.run(generate, cwd=tmp_path, check=True)
    program = Path(__file__).with_name("generated_client_program.py").read_text()
    subprocess.run([sys.executable, "-c", program, service.url], cwd=tmp_path, check=True)
