"""Checks a job's export: the zip that holds its instance, config, solution and proofs."""

import io
import zipfile
import zlib
from typing import Any

from mincover._cli.findings import Findings, check
from mincover._cli.report import print_warnings
from mincover._cli.result_files import json_object, read_result
from mincover._local import reading_of
from mincover._radius_checks import statement_of
from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.doubts import asking_only_for
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import InputError, quoted

_NEEDED = ("instance.json", "config.json", "solution.json", "job.json")
_CERTIFICATE, _PROOF = "certificate.json", "proof.zip"


def check_export(data: bytes, file: str) -> Findings:
    members = _members(data, file)
    config, job = parse_config(_object(members, "config.json")), _object(members, "job.json")
    with asking_only_for(config):
        instance = reading_of(members["instance.json"], {"format": "json"}).instance
    statement = statement_of(instance, config)
    print_warnings(statement.rules.selection.warnings)
    result = read_result(members["solution.json"], "solution.json", "json", instance.set_labels)
    proof = _object(members, _CERTIFICATE) if _CERTIFICATE in members else None
    findings = check(statement, result, proof, members.get(_PROOF))
    # The solution's claims were checked, so the job's must be the same.
    findings.problems += [
        f"job.json says that {name} is {quoted(job[name])}, and solution.json does not."
        for name, value in result.stated.items()
        if name in job and job[name] != value
    ]
    version = f"version {job['version']}" if job.get("version") else "no recorded version"
    findings.notes.append(f"This is the export of job {job.get('id')}, run by {version}.")
    return findings


def _members(data: bytes, file: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if lacking := [name for name in _NEEDED if name not in names]:
                raise InputError(_no_export(file, f"It has no {lacking[0]}."))
            if len(set(names)) < len(names):  # Another program may unpack the other of the two.
                raise InputError(_no_export(file, "It has two files of one name."))
            wanted = [name for name in (*_NEEDED, _CERTIFICATE, _PROOF) if name in names]
            size = sum(archive.getinfo(name).file_size for name in wanted)
            Limits().check("max_unpacked_bytes", size, f"The export unpacks to {size:,} bytes")
            return {name: archive.read(name) for name in wanted}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(_no_export(file, "It is no zip, or is damaged.")) from None


def _object(members: dict[str, bytes], name: str) -> dict[str, Any]:
    if not (document := json_object(members[name])):
        raise InputError(f"The export's {name} is not a JSON object with fields.")
    return document


def _no_export(file: str, reason: str) -> str:
    return f"{file} is not a job's export. {reason} For an instance, give its COVER too."
