import json
import os
import subprocess
import sys
from pathlib import Path

SNAPSHOT = Path(__file__).with_name("openapi.json")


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
