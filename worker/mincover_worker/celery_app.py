"""The Celery app, which takes the messages that the store's scripts push."""

import os
from typing import Any

from celery import Celery
from kombu import Queue

from mincover_worker.store import keys


def celery_app(redis_url: str) -> Any:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # They would override our settings.
    app = Celery("mincover", fixups=[])
    app.conf.update(
        # Leases and the reaper own redelivery, so the broker keeps no copy of a message.
        task_acks_late=False,
        task_ignore_result=True,
        task_default_queue=keys.QUEUE,
        # Declaring it is a write, so no worker could start on a full Redis.
        task_queues=[Queue(keys.QUEUE, no_declare=True)],
        broker_url="store",  # Only a name. The transport gets the real one.
        broker_transport="mincover_worker.broker:Transport",
        broker_transport_options={
            "url": redis_url,
            "ack_emulation": False,
            "priority_steps": [0],
            "max_retries": 0,
            # A worker whose address has changed is deaf for up to twice this, 50 s by default.
            "health_check_interval": 2,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # READONLY and UNBLOCKED from a demoted primary, and MISCONF for a full disk, are outages.
        broker_channel_error_retry=True,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        # It touches only tasks with late acks, so none of ours. False would warn at each outage.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        # With remote control, a restart of Redis can crash the worker.
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
    )
    return app
