"""Reads, checks and stores what is uploaded. Nothing is stored until all of it has passed."""

import io
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import Field, StrictBool, StrictInt, StrictStr

from mincover_app.children.context import Context
from mincover_app.children.lazy import LazyInstance
from mincover_app.problem import RequestError, refuse_config_fields
from mincover_solver.catalog.config import Config, parse_config
from mincover_solver.catalog.doubts import asking_only_for
from mincover_solver.catalog.rules import Outline, accept_rules
from mincover_solver.formats.json_text import parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions, parse_read_options
from mincover_solver.formats.read import Reading, read_document, read_file
from mincover_solver.formats.text import decode
from mincover_solver.model.errors import ConfigError, InputError, MincoverError
from mincover_solver.model.validation import StrictModel, validated
from mincover_worker.logs import job_log
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.instances import StoredInstance, pack
from mincover_worker.store.intake import NewJob, Upload
from mincover_worker.store.records import MAX_PRIORITY, InstanceRecord, JobRecord, to_json

MAX_NAME_LENGTH = 1_000


@dataclass(frozen=True)
class Source:
    """A file, and what goes with it."""

    file: BinaryIO
    options: ReadOptions
    side_tables: dict[str, BinaryIO]

    def read(self, limits: Limits) -> Reading:
        file = _content_or_path(self.file)
        tables = {name: _content_or_path(table) for name, table in self.side_tables.items()}
        return read_file(file, self.options, limits, **tables)


@dataclass(frozen=True)
class Submission:
    """What the API knows of a job before its body is read."""

    job_id: str
    name: str | None
    idempotency_key: str | None
    priority: int = 0
    unnamed_source: bool = False


class JobRequest(StrictModel):
    instance_id: StrictStr | None = Field(default=None, max_length=100)
    instance: Any = None
    read_options: Any = None
    config: Any = None
    name: StrictStr | None = Field(default=None, max_length=MAX_NAME_LENGTH)
    priority: StrictInt | None = Field(default=None, ge=-MAX_PRIORITY, le=MAX_PRIORITY)
    unnamed_source: StrictBool | None = None


def add_instance(context: Context, source: Source, name: str | None) -> InstanceRecord:
    reading = source.read(context.limits)
    return context.intake.add_instance(context.owner, _upload(context.owner, reading, name))


def add_job_from_form(
    context: Context,
    submission: Submission,
    source: Source,
    filename: str | None,
    config_file: BinaryIO | None,
) -> JobRecord:
    text = config_file.read() if config_file else b""
    values = _json(text, context.settings, "config", ConfigError) if text.strip() else None
    config = _config(context, values)
    with asking_only_for(config):
        reading = source.read(context.limits)
    named = replace(submission, name=submission.name or filename)
    return _add_job(context, named, config, reading, filename)


def add_job_from_json(context: Context, submission: Submission, file: BinaryIO) -> JobRecord:
    document = _json(file.read(), context.settings, "The body", RequestError)
    if isinstance(document, dict):
        if "sets" in document:
            raise RequestError('The body is an instance. Send it as {"instance": ...}.')
        refuse_config_fields(document, "The body")
    request = validated(JobRequest, document, "body", RequestError)
    if (request.instance is None) == (request.instance_id is None):
        raise RequestError("The body needs either instance_id or instance, and not both.")
    config = _config(context, request.config)
    given = request.model_dump(include={"name", "priority", "unnamed_source"}, exclude_none=True)
    if request.instance_id is not None:
        if request.read_options:
            raise RequestError("read_options go with instance. A stored one has been read.")
        return _add_job(context, replace(submission, **given), config, request.instance_id)
    options = parse_read_options(request.read_options or {})
    with asking_only_for(config):
        reading = read_document(request.instance, options, context.limits)
    return _add_job(context, replace(submission, **given), config, reading)


def _add_job(
    context: Context,
    submission: Submission,
    config: Config,
    source: Reading | str,
    filename: str | None = None,
) -> JobRecord:
    instance: Upload | str
    if isinstance(source, str):
        stored = StoredInstance(context.client, source)
        if stored.record.fields["owner"] != context.owner:
            raise NotFoundError.of("instance", source)
        outline = _outline(context, stored, config)
        instance, warnings = source, stored.record.document("description")["warnings"]
    else:
        outline, instance = source.instance, _upload(context.owner, source, filename)
        warnings = [asdict(warning) for warning in source.instance.warnings]
    job = NewJob(
        submission.job_id,
        submission.name,
        instance,
        config,
        warnings,
        submission.idempotency_key,
        submission.priority,
        unnamed_source=submission.unnamed_source,
    )
    try:
        rules = accept_rules(outline, config)
    except (ConfigError, InputError):
        # It may repeat a request that an earlier release accepted.
        if earlier := context.intake.earlier_job(context.owner, job):
            return earlier
        raise
    warnings = [*warnings, *map(asdict, rules.selection.warnings)]
    job = replace(job, warnings=warnings, objective=rules.objective)
    record = context.intake.add_job(context.owner, job)
    if record.id == job.id:
        job_log(record.id).info("Accepted, on instance %s.", record.instance_id)
    return record


def _outline(context: Context, stored: StoredInstance, config: Config) -> Outline:
    """A million names of sets are fetched only if there is a name to look for."""
    names_sets = config.required or config.excluded or config.initial_cover or stored.has("rules")
    instance = LazyInstance(context, stored)
    if not names_sets:
        instance.set_labels = ()
    return instance


def _content_or_path(file: BinaryIO) -> bytes | Path:
    return file.getvalue() if isinstance(file, io.BytesIO) else Path(f"/dev/fd/{file.fileno()}")


def _upload(owner: str, reading: Reading, name: str | None) -> Upload:
    packed = pack(owner, reading.instance, reading.format, reading.read_options, reading.preview)
    return Upload(packed, name)


def _json(data: bytes, limits: Limits, subject: str, error: type[MincoverError]) -> Any:
    try:
        return parse_json(decode(data, "utf-8").utf8, limits)
    except InputError as cause:
        if cause.code == "limit_exceeded":
            raise
        hint = " To send a file, use curl -F file=@PATH." if error is RequestError else ""
        raise error(f"{subject} must be JSON. {cause.detail}{hint}") from None


def _config(context: Context, values: object) -> Config:
    if isinstance(values, dict) and "priority" in values:
        raise ConfigError("config has no field 'priority'. It goes beside config, as name does.")
    config, settings = parse_config({} if values is None else values), context.settings
    if config.time_limit > settings.max_time_limit:
        if "time_limit" in config.model_fields_set:
            raise settings.exceeded("max_time_limit", f"config.time_limit is {config.time_limit:g}")
        config = config.model_copy(update={"time_limit": settings.max_time_limit})
    size = len(to_json(config.model_dump(mode="json")))
    settings.check("max_config_bytes", size, f"The config has {size:,} bytes")
    return config
