"""`start_from`: another job's covers, as the fields of a config."""

from typing import Any

from mincover_app.children.context import Context
from mincover_app.children.stored_job import FURTHER_COVERS, StoredJob
from mincover_solver.answers.excerpt import named
from mincover_solver.catalog.config import Config
from mincover_solver.model.covers import further_covers
from mincover_solver.model.errors import ConfigError
from mincover_worker.store.errors import ConflictError


def with_empty_start(values: Any) -> Any:
    """A user's config, with a stand-in for the start, without which `change_cost` is refused."""
    if not isinstance(values, dict):
        return values
    for field in ("initial_cover", "initial_covers"):
        if values.get(field) is not None:
            raise ConfigError(f"start_from gives config.{field}. Leave one of them out.")
    return values | {"initial_cover": []}


def start_from(context: Context, job_id: str, config: Config) -> dict[str, Any]:
    """Its best covers so far. They go by name, so the two jobs' instances may differ."""
    wants_further = config.alternatives or config.curve
    job = StoredJob.read(context, job_id, "cover", *(FURTHER_COVERS if wants_further else ()))
    try:
        main = job.cover(None)
    except ConflictError as error:
        raise ConflictError(
            f"start_from names a job without a cover. {error.detail}", error.code
        ) from None
    labels = job.instance.set_labels
    start: dict[str, Any] = {"initial_cover": named(labels, main)}
    if further := further_covers(job.snapshot):
        start["initial_covers"] = [named(labels, cover.sets) for cover in further]
    if config.change_cost and "skip_unknown_sets" not in config.model_fields_set:
        start["skip_unknown_sets"] = (
            True  # No name was typed, so an unknown set is one that is gone.
        )
    return start
