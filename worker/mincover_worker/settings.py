"""The settings of every role. `lease_seconds` is the environment's MINCOVER_LEASE_SECONDS."""

import os
import sys
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from mincover_solver.catalog.machine import core_count
from mincover_solver.model.errors import MincoverError


class SettingError(MincoverError, ValueError):
    code = "invalid_setting"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="MINCOVER_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    redis_url: str | None = Field(default=None, repr=False)
    redis_dir: Path | None = None
    min_free_disk_bytes: int | None = Field(default=None, gt=0)
    lease_seconds: float = Field(default=10, ge=1, le=3_600)
    log_format: Literal["text", "json"] = "text"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("redis_url")
    @classmethod
    def _require_redis_url(cls, url: str | None) -> str | None:
        if url:
            from mincover_worker.redis_url import check_url  # A local solve need not load redis.

            check_url(url)
        return url

    @field_validator("redis_dir")
    @classmethod
    def _require_folder(cls, folder: Path | None) -> Path | None:
        if folder and not os.path.isdir(folder):
            raise ValueError("it must be a folder that exists")
        return folder and folder.absolute()

    @field_validator("log_format", "log_level", mode="before")
    @classmethod
    def _ignore_case(cls, value: str) -> str:
        return value.lower()

    def require_redis_url(self) -> str:
        if not self.redis_url:
            raise SettingError(
                "Set MINCOVER_REDIS_URL to the Redis that the API and the workers share, such as "
                "redis://localhost:6379/0. Or run `mincover serve`, which brings its own."
            )
        return self.redis_url

    @property
    def sweep_seconds(self) -> float:
        """The pause between renewals of a lease, and between the reaper's sweeps."""
        return min(1.0, self.lease_seconds / 8)


def _default_workers() -> int:
    # Two at least, so that one long job does not hold up all others.
    return min(core_count(), max(2, core_count() // 4))


class CompilerSettings(BaseSettings):
    model_config = Settings.model_config

    compile_ahead: bool = True


class WorkerSettings(Settings, CompilerSettings):
    workers: int = Field(default_factory=_default_workers, ge=1, le=1_024)
    overrun_seconds: float = Field(default=10, gt=0, le=3_600)
    ready_file: Path | None = None

    @property
    def threads_per_job(self) -> int:
        return max(1, core_count() // self.workers)


def require_posix() -> None:
    """Call it before the service's modules are imported, as they would fail less clearly."""
    if sys.platform == "win32":
        raise MincoverError(
            "The service needs a POSIX system, such as Linux or macOS. On Windows, run it under "
            "WSL or Docker. The library and `mincover solve` work here, also as its clients.",
            "unsupported_platform",
        )


Loaded = TypeVar("Loaded", bound=BaseSettings)


def load_settings(kind: type[Loaded]) -> Loaded:
    """Read the environment. The error omits the value, which may be a secret."""
    try:
        return kind()
    except ValidationError as failure:
        problem = failure.errors()[0]
        rule = str(problem.get("ctx", {}).get("error") or problem["msg"])
        name = f"MINCOVER_{str(problem['loc'][0]).upper()}"
        raise SettingError(f"{name} is not valid: {rule[0].lower()}{rule[1:]}.") from None
