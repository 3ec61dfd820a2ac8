"""From the release's image to this one, with the commands of docs/operations.md."""

import re

from tests.compose.ledger import Ledger
from tests.support.compose import ROOT
from tests.support.instances import TOWNS

MANUAL = (ROOT / "docs" / "operations.md").read_text()


def test_the_manuals_steps_keep_every_job(unstarted):
    stack, ledger = unstarted, Ledger(unstarted)
    stack.take_the_releases_files()
    # One at a time, so that the release builds and compiles only once.
    stack.compose("build", "api")
    stack.up(workers=1)
    stack.up()
    ledger.solve_towns()
    running, waiting = ledger.keep_busy(), ledger.submit(TOWNS)
    redis_cli = ("exec", "-T", "redis", "redis-cli")
    assert stack.compose(*redis_cli, "get", "mincover:format") == "2\n"
    old_images = {role["Image"] for role in stack.inspected("api", "worker")}

    stack.take_these_files()
    (commands,) = re.findall(r"```sh\n(docker compose build.*?)```", MANUAL, re.S)
    stack.run("sh", "-ec", commands)

    assert not old_images & {role["Image"] for role in stack.inspected()}
    for job in running:
        assert ledger.goes_on(job)["attempt"] > job["attempt"]
    stack.api.cancel(running[0])
    assert ledger.ended(waiting)["status"] == "optimal"
    ledger.settle()
