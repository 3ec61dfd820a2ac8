"""What the service says of itself."""

from typing import Any

from pydantic import Field

from mincover_app.schemas.common import Schema


class Method(Schema):
    name: str = Field(examples=["auto"])
    summary: str
    source: str
    options: dict[str, Any]
    """A JSON schema of the method's `config.options`."""


class MethodList(Schema):
    items: list[Method]


class KeyOwner(Schema):
    name: str = Field(examples=["planning"])
    """`key 2` for the second of `MINCOVER_API_KEYS`, and `local` on a service without keys."""


class Health(Schema):
    status: str = Field(examples=["ok"])


class Readiness(Health):
    workers: int = Field(examples=[1])
    """Workers that are taking jobs."""
