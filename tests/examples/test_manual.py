"""The commands and the Python in the README and the manual's pages for users, run as written."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.processes import environment_with

ROOT = Path(__file__).parents[2]
# These install or start a service, which the tests of serving and deployment do.
SET_UP = ("make ", "docker ", "pip ")
BETWEEN_STEPS = "--- next step ---\n"


def blocks(page, language, url):
    text = (ROOT / page).read_text().replace("localhost:8000", url.removeprefix("http://"))
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture
def run(tmp_path):
    """Runs a command in a stand-in for a clone, whose .venv is the environment of these tests."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").write_text(f'PATH="{Path(sys.executable).parent}:$PATH"')

    def run_command(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment_with({}), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run_command


def shell_script(page, url):
    lines = "".join(blocks(page, "sh", url)).splitlines()
    return "\n".join(line for line in lines if not line.startswith(SET_UP))


def test_the_readmes_commands_give_what_it_shows(run, service):
    output = run("bash", "-euo", "pipefail", "-c", shell_script("README.md", service.url))
    assert '"sets":["North","South"]' in output
    assert "Cost 60, proved the best possible." in output


def test_the_readmes_make_targets_exist():
    targets = re.findall(r"\bmake (\w+)", "".join(blocks("README.md", "sh", "")))
    assert {"run", "test"} <= set(targets)
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)


def test_the_commands_of_the_command_line_page_run(run, service):
    # Until the page unsets it, this spares each command the seconds of loading the solver.
    script = f". .venv/bin/activate; export MINCOVER_URL={service.url}\n"
    script += shell_script("docs/cli.md", service.url)
    assert "Valid." in run("bash", "-euo", "pipefail", "-c", script)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_runs(run, service, page):
    output = run(sys.executable, "-c", "\n".join(blocks(page, "python", service.url)))
    assert output.count("['North', 'South']") == 2


def as_pattern(shown):
    """A line of dots stands for any lines, and a duration for any other."""
    lines = (
        r"(.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines()
    )
    return re.sub(r"\d+\\\.\d+s\b", lambda _: r"[\d.]+s.*", "".join(lines))


@pytest.mark.parametrize("page", sorted(path.name for path in ROOT.glob("docs/how-to-*.md")))
def test_a_how_to_pages_commands_print_what_it_shows(run, service, page):
    text = (ROOT / "docs" / page).read_text()
    steps = re.findall(r"^```sh\n([^`]*)```\n```text\n([^`]*)```", text, re.MULTILINE)
    assert len(steps) == text.count("```sh") > 0
    # The service spares each command the seconds of loading the solver.
    script = f". .venv/bin/activate; export MINCOVER_URL={service.url}\n"
    script += f"echo {BETWEEN_STEPS}".join(commands for commands, _ in steps)
    outputs = run("bash", "-euo", "pipefail", "-c", script).split(BETWEEN_STEPS)
    for (commands, shown), output in zip(steps, outputs, strict=True):
        assert re.fullmatch(as_pattern(shown), output), f"{commands}printed:\n{output}"


def test_the_readme_links_every_page_of_the_manual():
    links = set(re.findall(r"\]\((docs/[^)#]+)", (ROOT / "README.md").read_text()))
    assert {f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md")} <= links
