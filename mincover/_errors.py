"""What can go wrong between a client and a service. Bad input raises the same errors as locally."""

from mincover_solver.model.errors import MincoverError


class ServiceError(MincoverError):
    """The service could not do what was asked."""

    code = "service_error"


class ServiceUnavailableError(ServiceError):
    """No service answered, or it stayed too busy, for as long as the client tried."""

    code = "unavailable"


class AuthenticationError(ServiceError):
    """The service wants a key, and got none or a wrong one."""

    code = "unauthorized"


class NotFoundError(ServiceError):
    """The job or instance does not exist, or belongs to another owner."""

    code = "not_found"


class ConflictError(ServiceError):
    """The request does not fit the state that the job or instance is in."""

    code = "conflict"


class JobFailedError(ServiceError):
    """The job ended as `failed`."""

    code = "job_failed"
