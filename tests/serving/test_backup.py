"""The backup and restore of docs/operations.md, with its own commands."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from tests.support.instances import TOWNS, check_progress, check_solution, endless_instance
from tests.support.processes import Service
from tests.support.waiting import wait_for

MANUAL = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()


def test_a_copy_of_a_running_service_restores_its_jobs(service, tmp_path):
    ended = service.api.solve(TOWNS)
    shown = service.api.with_cover(service.api.submit(endless_instance(), time_limit=600))
    (commands,) = re.findall(r"```sh\n(manifest=.*?)```", MANUAL, re.S)
    folders = {"DATA": str(service.data_dir), "BACKUP": str(tmp_path / "data")}

    def backed_up():
        shutil.rmtree(folders["BACKUP"], ignore_errors=True)
        return (
            b"Backed up"
            in subprocess.run(
                commands, shell=True, env=os.environ | folders, capture_output=True
            ).stdout
        )

    wait_for(backed_up)
    service.api.cancel(shown)

    restored = Service(tmp_path, MINCOVER_LEASE_SECONDS=2)
    try:
        assert restored.api.job(ended) == ended
        resumed = restored.api.until(shown, lambda job: job["attempt"] >= 2)
        check_progress([shown, resumed, restored.api.cancel(shown)])
        check_solution(endless_instance(), restored.api.part(shown, "solution"))
    finally:
        restored.stop()
