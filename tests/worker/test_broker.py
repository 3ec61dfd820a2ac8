"""Why the message and the transport are ours. Tests fail here when Celery's own would do."""

import kombu
import pytest
import redis
from kombu.exceptions import OperationalError

from mincover_worker.celery_app import celery_app
from mincover_worker.store import keys, upkeep
from mincover_worker.store.connection import TIMEOUT_SECONDS
from mincover_worker.store.messages import TASK, written_message
from tests.support.processes import RedisServer


def test_a_full_store_refuses_celerys_message_and_takes_ours(store):
    app = celery_app(store.server.url)
    app.send_task(TASK)
    store.client.config_set("maxmemory", 1)
    with pytest.raises((OperationalError, redis.RedisError), match="maxmemory"):
        app.send_task(TASK, retry=False)
    upkeep.resend(store.client, [written_message()])

    with app.connection_for_read() as connection:
        celerys, ours = (connection.default_channel.basic_get(keys.QUEUE) for _ in range(2))
    assert ours.headers["task"] == celerys.headers["task"]
    assert ours.decode()[:2] == celerys.decode()[:2]


@pytest.mark.parametrize(
    ("password", "query"), [("a;b", ""), ("ab", "?db=3"), ("ab", "?health_check_interval=30")]
)
def test_kombus_own_transport_fails_on_urls_that_redis_py_takes(tmp_path, password, query):
    server = RedisServer(tmp_path)
    try:
        url = f"redis://:{password}@127.0.0.1:{server.open_port()}{query}"
        server.client.config_set("requirepass", password)
        with celery_app(url).connection_for_read() as ours:
            assert ours.default_channel.client.ping()
        with pytest.raises((TypeError, ValueError)):
            kombu.Connection(url)
    finally:
        server.stop()


def test_kombu_gives_up_on_a_silent_connection_no_later_than_our_own_clients(store):
    with celery_app(store.server.url).connection_for_read() as connection:
        channel = connection.default_channel
        assert channel.brpop_timeout + 2 * channel.health_check_interval <= TIMEOUT_SECONDS
