"""An owner's feed and outbox, and a key that joins an owner, one step at a time."""

import asyncio
import json
import socket

import pytest

from mincover_app.changes import Changes
from mincover_app.settings import ApiSettings
from mincover_app.webhooks import WebhookSender
from mincover_worker.store import keys, scripts
from mincover_worker.store.connection import connect_async
from mincover_worker.store.enrolment import Enrolment
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.filters import JobQuery, Walk
from mincover_worker.store.instances import StoredInstance
from mincover_worker.store.listing import Lister
from mincover_worker.store.outbox import Outbox
from tests.support.instances import TOWNS
from tests.support.receiver import Receiver
from tests.support.store import AN_INSTANT, DONE, OWNER
from tests.support.waiting import wait_for

KEY = "a lone key's owner"


def ended_job(store, **fields):
    job = store.add_job(**fields)
    scripts.run(store.client, "cancel", {"owner": job.fields["owner"], "id": job.id})
    return job


def feed(store, cursor="", limit=1_000, **limits):
    page = store.ask("ended_page", limit, cursor, **limits)
    return [job.id for job in page.items], page.next


def outbox(store, method, *arguments):
    async def asked():
        async with connect_async(store.server.url) as client:
            return await getattr(Outbox(client, OWNER), method)(*arguments)

    return asyncio.run(asked())


def enrol(store, has_webhook=False, joins=()):
    Enrolment(1, {OWNER: has_webhook}, dict.fromkeys(joins, OWNER)).begin(store.client)


@pytest.mark.parametrize("bound", [{"limit": 2}, {"max_page_bytes": 1}])
def test_the_feed_has_each_job_once_though_many_end_in_one_step(store, bound):
    ids = [store.add_job(labels={"batch": "1"}).id for _ in range(7)]
    ended_job(store, owner="another")
    store.ask("cancel_matches", JobQuery(labels=[("batch", "1")]))
    seen, cursor = [], ""
    while (page := feed(store, cursor, **bound))[0]:
        seen, cursor = seen + page[0], page[1]
    assert (seen, page[1]) == (ids[::-1], cursor)


def test_a_cursor_outlasts_its_job_and_a_clock_that_is_set_back(store):
    store.client.hset(keys.METRICS, "last_end", (store.client.time()[0] + 3_600) * 10**6)
    first = ended_job(store)
    _, cursor = feed(store)
    store.ask("delete_job", first.id)
    assert feed(store, cursor) == ([], cursor)
    second = ended_job(store)
    assert feed(store, cursor)[0] == [second.id]


def test_a_queued_job_knows_how_many_of_its_owners_are_ahead(store):
    store.add_job(owner="another")
    jobs = [store.add_job(priority=priority) for priority in (0, 0, 5)]
    assert [job.number("queue_position") for job in jobs] == [0, 1, 0]
    store.claim(), store.claim()
    assert [store.ask("job", job.id).number("queue_position") for job in jobs] == [0, 1, None]


def test_a_webhook_is_due_again_after_growing_pauses_or_its_senders_death(store):
    enrol(store, has_webhook=True)
    job, pauses = ended_job(store), []
    ended_job(store, owner="another")
    assert [taken.id for taken in outbox(store, "take", 9, 0)] == [job.id]
    assert [taken.id for taken in outbox(store, "take", 9, 600)] == [job.id]
    assert outbox(store, "take", 9, 600) == []
    for _ in range(14):
        outbox(store, "settle", {job.id: False})
        pauses.append(store.client.zscore(keys.outbox(OWNER), job.id))
    seconds = [(due - pauses[0]) / 1e6 for due in pauses]
    assert seconds[9] >= 511 and 3_599 <= seconds[-1] < 4_095
    outbox(store, "settle", {job.id: True})
    assert not store.client.keys(keys.outbox("*"))


def test_a_webhooks_host_is_not_looked_up_by_the_threads_that_others_need(store, monkeypatch):
    async def send(sender):
        never = asyncio.Event().wait
        asyncio.get_running_loop().getaddrinfo = lambda *_, **__: never()
        sending = asyncio.create_task(sender.run(Changes(catalog=None)))
        await asyncio.to_thread(wait_for, lambda: not store.client.exists(keys.outbox(OWNER)))
        sending.cancel()
        await client.aclose()

    look_up = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *rest: look_up("127.0.0.1", *rest))
    enrol(store, has_webhook=True)
    job, client = ended_job(store), connect_async(store.server.url)
    with Receiver(lambda _: 204) as receiver:
        owners = json.dumps({OWNER: {"keys": ["key"], **receiver.webhook("/ended")}})
        settings = ApiSettings(owners=owners.replace("127.0.0.1", "localhost"))
        asyncio.run(send(WebhookSender(OWNER, Outbox(client, OWNER), settings)))
        assert list(receiver.delivered("/ended")) == [job.id]


@pytest.mark.parametrize("ending", ["delivered", "given up", "removed"])
def test_a_deleted_job_stays_for_its_webhook_alone(store, ending):
    enrol(store, has_webhook=True)
    job = ended_job(store, labels={"batch": "1"})
    store.sweep(AN_INSTANT)
    with pytest.raises(NotFoundError):
        store.job(job)
    (taken,) = outbox(store, "take", 9, 0)
    assert (taken.state, taken.labels) == ("cancelled", {"batch": "1"})
    outbox(store, "settle", {job.id: False})
    assert store.client.exists(keys.job(job.id))
    if ending == "removed":
        enrol(store, has_webhook=False)
    elif ending == "given up":
        store.client.hincrby(keys.job(job.id), "erased_at", -4 * 86_400 * 10**6)
    outbox(store, "settle", {job.id: ending == "delivered"})
    assert store.lasting_keys() == set()


def test_a_key_that_joins_brings_its_jobs_in_every_state_and_leaves_nothing(store):
    own = ended_job(store, idempotency_key="both")
    old = ended_job(store, owner=KEY, idempotency_key="both", labels={"batch": "1"})
    store.add_job(owner=KEY, labels={"batch": "1"})
    lease = store.claim()
    queued = store.add_job({"sets": [[1]]}, owner=KEY, idempotency_key="once")
    total = sum(map(int, store.client.hvals(keys.HELD)))
    enrol(store, joins=[KEY])

    assert not [name for name in store.lasting_keys() if KEY in name]
    assert store.client.hgetall(keys.HELD) == {OWNER.encode(): str(total).encode()}
    assert store.ask("job_page", JobQuery(labels=[("batch", "1")]), 9, None).total == 2
    assert store.ask("instance_page", 9, None).total == 3
    assert store.add_job({"sets": [[1]]}, idempotency_key="once").id == queued.id
    assert store.add_job(idempotency_key="both").id == own.id
    assert lease.save(DONE, [], "completed") == store.claim().save(DONE, [], "completed") == "held"
    assert feed(store)[0] == [own.id, old.id, lease.job.id, queued.id]
    store.sweep(AN_INSTANT)
    assert store.lasting_keys() == set()


@pytest.mark.parametrize("limit", [1, 1_000])
def test_after_a_join_each_stored_cursor_gives_just_what_its_reader_has_not_seen(store, limit):
    def rest(cursor):
        seen = []
        while (page := feed(store, cursor, limit))[0]:
            seen, cursor = seen + page[0], page[1]
        return seen, cursor

    last_to_end = store.add_job(owner=KEY).id
    ended = [ended_job(store, owner=owner).id for owner in [OWNER, KEY, "third"] * 3]
    owners, first, third = (ended[start::3] for start in range(3))
    store.ask("cancel", last_to_end, owner=KEY)
    first.append(last_to_end)
    cursors = [feed(store, limit=2, owner=owner)[1] for owner in (OWNER, KEY, "third")]
    enrol(store, joins=[KEY, "third"])
    read = [rest(cursor) for cursor in cursors]
    assert [seen for seen, _ in read] == [
        owners[2:] + first + third,
        owners + first[2:] + third,
        owners + first + third[2:],
    ]
    later = ended_job(store).id
    assert [rest(cursor)[0] for _, cursor in read] == [[later]] * 3
    since = store.ask("job", ended[-1]).number("finished_at")
    found = store.ask("job_page", JobQuery(ended_after=since), 9, None)
    assert [job.id for job in found.items] == [later, last_to_end]


def test_one_owners_many_searches_let_anothers_go_next(store):
    async def order_of_answers():
        order = []

        async def search(owner):
            await lister.find(owner, Walk.through([], 0, search="name"), 1, None)
            order.append(owner)

        async with connect_async(store.server.url) as client:
            lister = Lister(client, 1, 1)
            await asyncio.gather(*map(search, "aaaab"))
        return "".join(order)

    assert asyncio.run(order_of_answers()) == "abaaa"


def test_a_key_that_is_used_alone_again_gets_nothing_back(store):
    moved = store.add_job(owner=KEY)
    enrol(store, joins=[KEY])
    again = store.add_job(owner=KEY)
    assert again.instance_id == store.add_job(owner=KEY).instance_id != moved.instance_id
    assert store.ask("instance", moved.instance_id)
    with pytest.raises(NotFoundError):
        store.add_job(moved.instance_id, owner=KEY)


def test_an_instance_stays_for_the_jobs_that_a_broken_off_join_has_not_moved(store):
    instance_id = ended_job(store, document=TOWNS, owner=KEY).instance_id
    for _ in range(99):
        ended_job(store, document=instance_id, owner=KEY)
    store.add_job(instance_id, owner=KEY)
    scripts.run(store.client, "join", {"former": KEY, "owner": OWNER})
    store.sweep(AN_INSTANT)
    assert store.ask("job_page", JobQuery(), 9, None).total == 0
    assert StoredInstance(store.client, instance_id).part("set_labels")[0] == "North"
