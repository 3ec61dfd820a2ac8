"""The API's settings. Those of the input's size are the solver's `Limits`."""

from collections.abc import MutableMapping
from typing import Annotated

from pydantic import Field, field_validator
from pydantic_settings import NoDecode

from mincover_app.hosts import is_loopback
from mincover_app.owner_settings import OwnerSettings, parse_owners
from mincover_solver.formats.limits import Limits
from mincover_worker.settings import SettingError, Settings

CommaSeparated = Annotated[tuple[str, ...], NoDecode]
_SECRETS = ("MINCOVER_API_KEYS", "MINCOVER_OWNERS")
_YEAR = 365 * 86_400


def remove_secrets(environment: MutableMapping[str, str]) -> dict[str, str]:
    """Returns them. A setting's name may be in either case."""
    return {name: environment.pop(name) for name in list(environment) if name.upper() in _SECRETS}


class ApiSettings(Settings, Limits):
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65_535)
    api_keys: CommaSeparated = Field(default=(), repr=False)
    owners: Annotated[dict[str, OwnerSettings], NoDecode] = Field(default={}, repr=False)
    owner_share: float = Field(default=0.5, gt=0, le=1)
    webhook_seconds: float = Field(default=15, gt=0, le=300)
    bind_without_keys: bool = False
    allowed_hosts: CommaSeparated = ()
    retention_seconds: float | None = Field(default=None, gt=0, le=100 * _YEAR)
    max_queued_jobs: int = Field(default=10_000, gt=0)
    max_time_limit: float = Field(default=86_400, gt=0)
    max_config_bytes: int = Field(default=16 * 2**20, gt=0)
    max_header_bytes: int = Field(default=2**16, ge=2**10)
    max_field_bytes: int = Field(default=2**16, gt=0)
    max_stall_seconds: float = Field(default=30, ge=0.1, le=86_400)
    max_page_bytes: int = Field(default=4 * 2**20, gt=0)
    max_searched_jobs: int = Field(default=200_000, gt=0)
    max_light_items: int = Field(default=100_000, gt=0)
    max_parse_seconds: float = Field(default=120, gt=0, le=86_400)
    max_parse_bytes: int = Field(default=8 * 2**30, gt=0)
    max_parallel_parses: int = Field(default=2, gt=0, le=256)

    @field_validator("api_keys", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        # A list of blanks is likely a variable that did not expand. It must not open the service.
        if not (items := tuple(filter(None, map(str.strip, value.split(","))))):
            raise ValueError("it is set, but holds only commas and blanks")
        return items

    @field_validator("owners", mode="before")
    @classmethod
    def _parse_owners(cls, value: object) -> object:
        return parse_owners(value) if isinstance(value, str) else value

    @property
    def has_keys(self) -> bool:
        return bool(self.api_keys) or any(owner.keys for owner in self.owners.values())

    def check_exposure(self) -> None:
        if not (is_loopback(self.host) or self.has_keys or self.bind_without_keys):
            raise SettingError(
                f"On {self.host}, anyone on the network could use the service. Set "
                "MINCOVER_API_KEYS or MINCOVER_OWNERS, or MINCOVER_BIND_WITHOUT_KEYS=true if "
                "something else guards it."
            )
