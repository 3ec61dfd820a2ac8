"""Prometheus metrics. Those of jobs are kept in Redis, so every API reports the same."""

import logging
import time
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mincover_solver.model.result import Status
from mincover_worker.store.figures import BUCKETS, Figures
from mincover_worker.store.records import FINAL_STATES

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_WITHDRAWN = "no longer listed"  # No owner's name has a space.

log = logging.getLogger("mincover")


class Metrics(Collector):
    def __init__(self, public_names: Mapping[str, str]) -> None:
        self._public_names = public_names
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._registry = CollectorRegistry()
        self._figures: Figures | None = None
        self._registry.register(self)
        self.requests = Counter(
            "mincover_requests",
            "Requests that this API answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        self.latency = Histogram(
            "mincover_request_seconds",
            "Time from a request to the start of its answer.",
            ["method", "route"],
            buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60),
            registry=self._registry,
        )

    def render(self, figures: Figures | None) -> bytes:
        """`figures` is None while Redis is away."""
        self._figures = figures
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        figures = self._figures
        yield GaugeMetricFamily("mincover_store_up", "Whether Redis answers.", figures is not None)
        if figures is None:
            return
        for name, meaning, value in (
            ("queue_depth", "Jobs that wait for a worker.", figures.queued),
            ("oldest_queued_seconds", "Age of the oldest of them.", figures.oldest_queued_seconds),
            ("jobs_running", "Jobs that a worker holds.", figures.running),
            ("workers_ready", "Workers that are taking jobs.", figures.workers),
            ("store_used_bytes", "Memory that Redis uses.", figures.used_bytes),
            ("store_reserved_bytes", "Memory kept for running jobs.", figures.reserved_bytes),
            ("store_max_bytes", "Memory that Redis may use, or 0.", figures.max_bytes),
        ):
            yield GaugeMetricFamily(f"mincover_{name}", meaning, value)
        counts = figures.counters
        yield CounterMetricFamily("mincover_jobs_accepted", "Jobs stored.", counts["accepted"])
        yield CounterMetricFamily("mincover_crashes", "Leases that expired.", counts["crashes"])
        ended = CounterMetricFamily("mincover_jobs_ended", "Jobs by final state.", labels=["state"])
        for state in FINAL_STATES:
            ended.add_metric([state], counts[f"ended:{state}"])
        yield ended
        meaning = "Jobs by their status at the end."
        ended = CounterMetricFamily("mincover_jobs_ended_by_status", meaning, labels=["status"])
        for status in get_args(Status):
            ended.add_metric([status], counts[f"status:{status}"])
        yield ended
        yield from self._by_owner(figures)
        for name, meaning in (
            ("wait", "Time from a job's acceptance to its first start."),
            ("solve", "Time from a job's first start to its end."),
        ):
            totals = accumulate(counts[f"{name}:{bucket}"] for bucket in BUCKETS)
            buckets = list(zip(BUCKETS, totals, strict=True))
            seconds = counts[f"{name}:sum"] / 1e6
            yield HistogramMetricFamily(f"mincover_job_{name}_seconds", meaning, buckets, seconds)

    def _by_owner(self, figures: Figures) -> Iterator[Metric]:
        held = dict.fromkeys(self._public_names.values(), 0)
        for owner, size in figures.held_bytes.items():
            name = self._public_names.get(owner, _WITHDRAWN)
            held[name] = held.get(name, 0) + size
        whole = figures.max_bytes or figures.used_bytes + figures.reserved_bytes or 1
        shares = {name: size / whole for name, size in held.items()}
        for series, meaning, values in (
            ("store_owner_bytes", "Memory that an owner has stored or reserved.", held),
            ("store_owner_share", "That, as a share of Redis's memory.", shares),
            (
                "webhooks_unsent",
                "Ended jobs whose webhook is undelivered.",
                figures.unsent_webhooks,
            ),
        ):
            gauge = GaugeMetricFamily(f"mincover_{series}", meaning, labels=["owner"])
            for name, value in values.items():
                gauge.add_metric([name], value)
            yield gauge


class RequestMetrics:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def send_and_count(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._count(scope, message["status"], time.perf_counter() - started)
            await send(message)

        try:
            await self._app(scope, receive, send_and_count)
        except Exception:
            if scope["type"] == "http":
                self._count(scope, 500, time.perf_counter() - started)
            raise

    def _count(self, scope: Scope, status: int, seconds: float) -> None:
        # Only known values become labels, so that a caller cannot make new series.
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.requests.labels(method, route, status).inc()
        self._metrics.latency.labels(method, route).observe(seconds)
        log.debug("%s %s gave %d in %.1f ms.", method, route, status, seconds * 1e3)
