"""Earlier releases, from this checkout's history."""

import io
import os
import subprocess
import tarfile
from pathlib import Path


def unpack(archive, folder):
    with archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)


def unpack_release(commit, folder):
    """Gives the settings under which Python imports it in place of this version."""
    command = ["git", "-C", Path(__file__).parents[2], "archive", commit]
    files = subprocess.run(command, capture_output=True, check=True).stdout
    unpack(tarfile.open(fileobj=io.BytesIO(files)), folder)  # noqa: SIM115
    parts = ("", "app", "worker", "solver")
    return {"PYTHONPATH": os.pathsep.join(str(Path(folder, part)) for part in parts)}
