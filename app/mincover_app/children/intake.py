"""Reads, checks and stores what is uploaded. Nothing is stored until all of it has passed."""

import io
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import Field, StrictBool, StrictInt, StrictStr

from mincover_app.children.context import Context
from mincover_app.children.lazy import LazyInstance
from mincover_app.children.starts import start_from, with_empty_start
from mincover_app.job_labels import checked_labels
from mincover_app.problem import RequestError, refuse_config_fields
from mincover_app.schemas.common import MAX_NAME_LENGTH
from mincover_solver.catalog.config import Config, parse_config
from mincover_solver.catalog.doubts import asking_only_for
from mincover_solver.catalog.rules import Outline, accept_rules
from mincover_solver.formats.doubts.pair_amounts import require_demands
from mincover_solver.formats.json_text import parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions, parse_read_options
from mincover_solver.formats.read import Reading, read_document, read_file
from mincover_solver.formats.text import decode
from mincover_solver.model.errors import ConfigError, InputError, MincoverError
from mincover_solver.model.validation import StrictModel, validated
from mincover_worker.logs import job_log
from mincover_worker.store.errors import ConflictError, NotFoundError
from mincover_worker.store.instances import StoredInstance, pack
from mincover_worker.store.records import MAX_PRIORITY, InstanceRecord, JobRecord, to_json
from mincover_worker.store.requests import NewJob, Upload

_FILE_HINT = " To send a file, use curl -F file=@PATH."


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
    labels: dict[str, str] = field(default_factory=dict)
    start_from: str | None = None


class JobRequest(StrictModel):
    instance_id: StrictStr | None = Field(default=None, max_length=100)
    instance: Any = None
    read_options: Any = None
    config: Any = None
    name: StrictStr | None = Field(default=None, max_length=MAX_NAME_LENGTH)
    priority: StrictInt | None = Field(default=None, ge=-MAX_PRIORITY, le=MAX_PRIORITY)
    unnamed_source: StrictBool | None = None
    labels: Any = None
    start_from: StrictStr | None = Field(default=None, max_length=100)


def add_instance(context: Context, source: Source, name: str | None) -> InstanceRecord:
    reading = source.read(context.limits)
    return context.intake.add_instance(context.owner, _upload(context.owner, reading, name))


def add_job_from_form(
    context: Context,
    submission: Submission,
    source: Source,
    filename: str | None,
    config_file: BinaryIO | None,
    labels: str,
) -> JobRecord:
    if labels.strip():
        document = parsed_json(labels.encode(), context.settings, "labels", RequestError)
        submission = replace(submission, labels=checked_labels(document))
    text = config_file.read() if config_file else b""
    values = parsed_json(text, context.settings, "config", ConfigError) if text.strip() else None
    config = _config(context, values, submission)
    source = replace(source, options=source.options.for_job(config.radius, bool(config.minimize)))
    with asking_only_for(config):
        reading = source.read(context.limits)
    named = replace(submission, name=submission.name or filename)
    return _add_job(context, named, config, reading, filename)


def add_job_from_json(context: Context, submission: Submission, file: BinaryIO) -> JobRecord:
    document = parsed_json(file.read(), context.settings, "The body", RequestError, _FILE_HINT)
    if isinstance(document, dict):
        if "sets" in document:
            raise RequestError('The body is an instance. Send it as {"instance": ...}.')
        refuse_config_fields(document, "The body")
    request = validated(JobRequest, document, "body", RequestError)
    if (request.instance is None) == (request.instance_id is None):
        raise RequestError("The body needs either instance_id or instance, and not both.")
    plain = {"name", "priority", "unnamed_source", "start_from"}
    labels = checked_labels({} if request.labels is None else request.labels)
    given = request.model_dump(include=plain, exclude_none=True)
    submission = replace(submission, labels=labels, **given)
    config = _config(context, request.config, submission)
    if request.instance_id is not None:
        if request.read_options:
            raise RequestError("read_options go with instance. A stored one has been read.")
        return _add_job(context, submission, config, request.instance_id)
    options = parse_read_options(request.read_options or {})
    options = options.for_job(config.radius, bool(config.minimize))
    with asking_only_for(config):
        reading = read_document(request.instance, options, context.limits)
    return _add_job(context, submission, config, reading)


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
        outline = _outline(context, stored, config, submission)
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
        labels=submission.labels,
        start_from=submission.start_from,
    )
    try:
        if job.start_from is not None:
            job = replace(job, start=start_from(context, job.start_from, config))
            config = _within_size(context, config.model_copy(update=job.start))
        rules = accept_rules(outline, config)
        require_demands(outline, config)
    except (ConfigError, InputError, NotFoundError, ConflictError):
        # It may repeat a request that an earlier release accepted, or whose start is now deleted.
        if earlier := context.intake.earlier_job(context.owner, job):
            return earlier
        raise
    warnings = [*warnings, *map(asdict, rules.selection.warnings)]
    job = replace(job, warnings=warnings, objective=rules.objective)
    record = context.intake.add_job(context.owner, job)
    if record.id == job.id:
        job_log(record.id).info("Accepted, on instance %s.", record.instance_id)
    return record


def _outline(
    context: Context, stored: StoredInstance, config: Config, submission: Submission
) -> Outline:
    """A million names of sets are fetched only if there is a name to look for."""
    # Any list or object but the method's options may name sets.
    has_names = any(isinstance(v, list | dict) and v for k, v in config if k != "options")
    instance = LazyInstance(context, stored)
    if not (has_names or submission.start_from or stored.has("rules")):
        instance.set_labels = ()
    return instance


def _content_or_path(file: BinaryIO) -> bytes | Path:
    return file.getvalue() if isinstance(file, io.BytesIO) else Path(f"/dev/fd/{file.fileno()}")


def _upload(owner: str, reading: Reading, name: str | None) -> Upload:
    packed = pack(owner, reading.instance, reading.format, reading.read_options, reading.preview)
    return Upload(packed, name)


def parsed_json(
    data: bytes, limits: Limits, subject: str, error: type[MincoverError], hint: str = ""
) -> Any:
    try:
        return parse_json(decode(data, "utf-8").utf8, limits)
    except InputError as cause:
        if cause.code == "limit_exceeded":
            raise
        raise error(f"{subject} must be JSON. {cause.detail}{hint}") from None


def _config(context: Context, values: object, submission: Submission) -> Config:
    for name in ("priority", "labels", "start_from"):
        if isinstance(values, dict) and name in values:
            raise ConfigError(f"config has no field {name!r}. It goes beside config, as name does.")
    values = {} if values is None else values
    config = parse_config(values if submission.start_from is None else with_empty_start(values))
    settings = context.settings
    if config.time_limit > settings.max_time_limit:
        if "time_limit" in config.model_fields_set:
            raise settings.exceeded("max_time_limit", f"config.time_limit is {config.time_limit:g}")
        config = config.model_copy(update={"time_limit": settings.max_time_limit})
    return _within_size(context, config)


def _within_size(context: Context, config: Config) -> Config:
    size = len(to_json(config.model_dump(mode="json")))
    context.settings.check("max_config_bytes", size, f"The config has {size:,} bytes")
    return config
