"""What a function that runs in a child is given."""

from collections.abc import Callable
from dataclasses import dataclass

import redis

from mincover_app.settings import ApiSettings
from mincover_worker.store.intake import Intake


@dataclass(frozen=True)
class Context:
    settings: ApiSettings
    client: redis.Redis
    intake: Intake
    wake_a_worker: Callable[[], None]
