"""Weighted set covering: a cheap cover, and a proof of how good it is.

result = solve(read("scp41.txt"), time_limit=10)
result = Client("http://localhost:8000").submit("scp41.txt", time_limit=10).result()
"""

import importlib as _importlib
import typing as _typing

__all__ = [
    "AuthenticationError",
    "Certificate",
    "Client",
    "ConfigError",
    "ConflictError",
    "Cover",
    "EndedJobs",
    "InputError",
    "Instance",
    "Job",
    "JobFailedError",
    "Limit",
    "LimitError",
    "Listing",
    "MincoverError",
    "NotFoundError",
    "Notice",
    "Progress",
    "Result",
    "ServiceError",
    "ServiceUnavailableError",
    "Uncovered",
    "UploadedInstance",
    "read",
    "save",
    "solve",
]

if _typing.TYPE_CHECKING:
    from mincover._client.client import Client, EndedJobs
    from mincover._client.instances import UploadedInstance
    from mincover._client.job import Job
    from mincover._client.listing import Listing
    from mincover._errors import (
        AuthenticationError,
        ConflictError,
        JobFailedError,
        NotFoundError,
        ServiceError,
        ServiceUnavailableError,
    )
    from mincover._keywords import Limit
    from mincover._local import read, solve
    from mincover._progress import Progress
    from mincover._saving import save
    from mincover_solver.formats.builders import Instance
    from mincover_solver.model.errors import ConfigError, InputError, LimitError, MincoverError
    from mincover_solver.model.result import Certificate, Cover, Notice, Result, Uncovered
else:
    # Each name loads on first use, so that the command line and the client start at once.
    _NAMES_IN = {
        "mincover._client.client": "Client EndedJobs",
        "mincover._client.instances": "UploadedInstance",
        "mincover._client.job": "Job",
        "mincover._client.listing": "Listing",
        "mincover._errors": "AuthenticationError ConflictError JobFailedError NotFoundError "
        "ServiceError ServiceUnavailableError",
        "mincover._keywords": "Limit",
        "mincover._local": "read solve",
        "mincover._progress": "Progress",
        "mincover._saving": "save",
        "mincover_solver.model.errors": "ConfigError InputError LimitError MincoverError",
        "mincover_solver.formats.builders": "Instance",
        "mincover_solver.model.result": "Certificate Cover Notice Result Uncovered",
    }

    def __getattr__(name):
        if name == "__version__":
            return _importlib.import_module("importlib.metadata").version(__name__)
        for module, names in _NAMES_IN.items():
            if name in names.split():
                return getattr(_importlib.import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
