"""The names of keys that Python reads. lua/shared/ has those that the scripts write."""

FORMAT_VERSION = 3
UPGRADING = "to-3"
OLDER_FORMATS = ("1", "1-to-2", "2", UPGRADING)

FORMAT = "mincover:format"
QUEUE = "mincover:queue"  # Celery's list of messages
QUEUED = "mincover:queued"
LEASES = "mincover:leases"
WORKERS = "mincover:workers"
METRICS = "mincover:metrics"
HELD = "mincover:held"
POLICY = "mincover:policy"
CHANGES = "mincover:changes"  # a channel


def job(job_id: str) -> str:
    return f"mincover:job:{job_id}"


def progress(job_id: str) -> str:
    return f"mincover:progress:{job_id}"


def job_index(owner: str, instance_id: str | None, state: str | None) -> str:
    return f"mincover:jobs:{owner}:{instance_id or 'any'}:{state or 'any'}"


def status_index(owner: str, status: str) -> str:
    return f"mincover:with-status:{owner}:{status}"


def label_index(owner: str, name: str, value: str) -> str:
    return f"mincover:with-label:{owner}:{name}={value}"


def feed(owner: str) -> str:
    return f"mincover:ended:{owner}"


def outbox(owner: str) -> str:
    return f"mincover:outbox:{owner}"


def idempotency(owner: str, digest: str) -> str:
    return f"mincover:idempotency:{owner}:{digest}"


def instance(instance_id: str) -> str:
    return f"mincover:instance:{instance_id}"


def instance_index(owner: str) -> str:
    return f"mincover:instances:{owner}"


def blob(blob_id: str) -> str:
    return f"mincover:blob:{blob_id}"
