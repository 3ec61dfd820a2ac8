"""Sends an owner's webhooks, as Standard Webhooks says. Each owner has a sender of its own."""

import asyncio
import logging
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import redis
from standardwebhooks import Webhook

from mincover_app.changes import Changes
from mincover_app.hosts import is_loopback
from mincover_app.owner_settings import OwnerSettings
from mincover_app.settings import ApiSettings
from mincover_app.views import ended_event
from mincover_worker.settings import SettingError
from mincover_worker.store.errors import FormatError
from mincover_worker.store.outbox import Outbox
from mincover_worker.store.records import JobRecord

_SENT_AT_ONCE = 16
_POLL_SECONDS = 1  # for those whose pause is over
_SECONDS_TO_SETTLE = 2
_SECONDS_BETWEEN_WARNINGS = 60

log = logging.getLogger("mincover")


class WebhookSender:
    def __init__(self, name: str, outbox: Outbox, settings: ApiSettings) -> None:
        self._name, self._outbox, self._settings = name, outbox, settings
        owner: OwnerSettings = settings.owners[name]
        self._signer = Webhook(owner.webhook_secret or "")
        self._warn_at = 0.0
        # A loop has a few threads to look names up. On the API's, a name server that hangs would
        # hold up other owners' webhooks, and new connections to Redis.
        self._own_loop = asyncio.SelectorEventLoop()
        try:
            self._url = httpx.URL(owner.webhook_url or "")
            # A proxy would look for localhost on its own machine.
            direct = httpx.AsyncHTTPTransport() if is_loopback(self._url.host) else None
            self._http = httpx.AsyncClient(timeout=None, transport=direct)
        except (ImportError, ValueError, OSError, httpx.InvalidURL):
            raise SettingError(
                f"The webhook of {name} cannot be sent. Check its webhook_url, and HTTP_PROXY, "
                "HTTPS_PROXY, ALL_PROXY and SSL_CERT_FILE."
            ) from None

    async def run(self, changes: Changes) -> None:
        threading.Thread(target=self._own_loop.run_forever, name="webhooks", daemon=True).start()
        with changes.ends_of(self._name) as watch:
            while True:
                changed = watch.changed
                with suppress(redis.RedisError, FormatError):  # The reaper logs an outage.
                    if await self._send_some():
                        continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(_POLL_SECONDS):
                        await changed.wait()

    async def _send_some(self) -> bool:
        """Whether more may be due."""
        hold_seconds = self._settings.webhook_seconds + _SECONDS_TO_SETTLE
        if jobs := await self._outbox.take(_SENT_AT_ONCE, hold_seconds):
            outcomes = await asyncio.gather(*map(self._deliver, jobs))
            await self._outbox.settle({j.id: each for j, each in zip(jobs, outcomes, strict=True)})
        return len(jobs) == _SENT_AT_ONCE

    async def _deliver(self, job: JobRecord) -> bool:
        try:
            async with asyncio.timeout(self._settings.webhook_seconds):
                posting = asyncio.run_coroutine_threadsafe(self._post(job), self._own_loop)
                response = await asyncio.wrap_future(posting)
        except Exception as error:  # Whatever it is, the sender must live. Its text may be secret.
            self._warn(type(error).__name__)
            return False
        if not response.is_success:
            self._warn(f"status {response.status_code}")
        return response.is_success

    async def _post(self, job: JobRecord) -> httpx.Response:
        """It follows no redirect, and reads no body, which might be endless."""
        body, now = ended_event(job, self._settings.retention_seconds), datetime.now(UTC)
        message_id = f"msg_{job.id}"
        headers = {
            "Content-Type": "application/json",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(message_id, now, body),
        }
        async with self._http.stream("POST", self._url, content=body, headers=headers) as response:
            return response

    def _warn(self, cause: str) -> None:
        if (now := time.monotonic()) >= self._warn_at:
            self._warn_at = now + _SECONDS_BETWEEN_WARNINGS
            log.warning("A webhook of %s failed (%s), and will be sent again.", self._name, cause)
