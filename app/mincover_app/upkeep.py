"""What an API does to the store unasked: it enrols its owners, and runs a reaper."""

import asyncio
import logging
from contextlib import suppress

import redis

from mincover_app.problem import problem_of
from mincover_app.settings import ApiSettings
from mincover_worker.reaper import reap
from mincover_worker.store.connection import cause_of, connect
from mincover_worker.store.enrolment import Enrolment
from mincover_worker.store.errors import FormatError, UnavailableError

_PATIENCE_SECONDS = 0.5
_STARTING = "The store is being prepared. Try again shortly."

log = logging.getLogger("mincover")


class Upkeep:
    def __init__(self, settings: ApiSettings, enrolment: Enrolment) -> None:
        self._settings, self._enrolment = settings, enrolment
        self._client = connect(settings.require_redis_url())
        self._is_enrolled = asyncio.Event()
        self._failure: Exception | None = None

    async def require_enrolment(self) -> None:
        """Until then an owner may see only part of its work, and its feed would skip jobs."""
        if self._is_enrolled.is_set():
            return
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_enrolled.wait(), _PATIENCE_SECONDS)
            return
        raise problem_of(self._failure or UnavailableError(_STARTING))

    async def run(self) -> None:
        """With no worker left, a dead worker's job must still stop counting as running."""
        logged_cause = None
        while True:
            try:
                await self._tick()
            except (redis.RedisError, FormatError) as error:
                self._failure = error
                if (
                    cause := await asyncio.to_thread(cause_of, error, self._client)
                ) != logged_cause:
                    log.warning("The store cannot be written to: %s", cause)
                logged_cause = cause
            else:
                if logged_cause is not None:
                    log.info("The store is back.")
                logged_cause = None
            await asyncio.sleep(self._settings.sweep_seconds)

    async def _tick(self) -> None:
        client, settings = self._client, self._settings
        try:
            await asyncio.to_thread(reap, client, settings, settings.retention_seconds)
        finally:  # On a full disk no sweep runs, and reads must go on.
            is_enrolled = self._is_enrolled.is_set()
            enrol = self._enrolment.renew if is_enrolled else self._enrolment.begin
            await asyncio.to_thread(enrol, client)
            self._is_enrolled.set()
