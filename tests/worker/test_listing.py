"""Pages of jobs against a plain filter, and what a summary leaves unread."""

import random

import pytest

from mincover_solver.catalog.config import Config
from mincover_worker.store import listing
from mincover_worker.store.catalog import JobQuery
from mincover_worker.store.checkpoints import read_config
from tests.support.store import AN_INSTANT, DONE

NAMES = [None, "", "Monday north", "MONDAY south", "100%.*", "Tuesday"]
LONG = Config(required=[f"test number {n}" for n in range(70_000)], excluded=[2**62, "\ud800é"])


def pages_of(store, query, limit, whole=False, **limits):
    pages = [store.ask("job_page", query, limit, None, whole, **limits)]
    while pages[-1].next is not None:
        pages.append(store.ask("job_page", query, limit, pages[-1].next, whole, **limits))
    return pages


def ids_in(pages):
    return [job.id for page in pages for job in page.items]


@pytest.mark.parametrize("most_searched", [1_000, 9])
def test_the_pages_hold_each_match_once_and_newest_first(store, monkeypatch, most_searched):
    monkeypatch.setattr(listing, "_SEARCHED_AT_ONCE", 4)
    chance = random.Random(0)
    jobs = [
        store.add_job({"sets": [[n % 2]]}, name=chance.choice(NAMES), priority=n % 5)
        for n in range(60)
    ]
    store.add_job(owner="another", name="Monday")
    for _ in range(45):
        store.claim().save(DONE, [], chance.choice(["completed", "cancelled", None]))
    jobs = [store.job(job) for job in reversed(jobs)]
    for _ in range(30):
        query = JobQuery(
            chance.choice([None, jobs[0].instance_id]),
            chance.choices(["queued", "running", "completed", "failed"], k=chance.randrange(4)),
            chance.choice([None, "monday", "DAY", "%.*", "none such"]),
        )
        searched = [
            job
            for job in jobs
            if query.instance_id in (None, job.instance_id)
            and (not query.states or job.state in query.states)
        ]
        part = (query.name or "").lower()
        wanted = [job.id for job in searched if part in (job.document("name") or "").lower()]
        limit = chance.choice([1, 3, 50])
        pages = pages_of(store, query, limit, max_searched_jobs=most_searched)
        assert ids_in(pages) == wanted
        assert max(len(page.items) for page in pages) <= limit
        is_counted = not query.name or len(searched) <= most_searched
        assert {page.total for page in pages} == {len(wanted) if is_counted else None}


def test_a_search_among_too_many_jobs_stops_and_gives_a_cursor(store):
    oldest = store.add_job(name="needle")
    for _ in range(25):
        store.add_job(name="hay")
    pages = pages_of(store, JobQuery(name="needle"), 50, max_searched_jobs=10)
    assert [[job.id for job in page.items] for page in pages] == [[], [], [oldest.id]]


@pytest.mark.parametrize(
    ("name", "typed"),
    [("Straße", "STRASSE"), ("Zu\u0308rich", "zür"), ("ΟΔΟΣ", "οδος"), ("a\0b\ud800", "\0b")],
)
def test_a_name_is_found_however_it_is_typed(store, name, typed):
    job = store.add_job(name=name)
    store.add_job(name="other")
    assert ids_in(pages_of(store, JobQuery(name=typed), 9)) == [job.id]


def test_a_page_ends_at_its_bytes_but_holds_one_job_at_least(store):
    ids = [store.add_job(config=LONG).id for _ in range(5)][::-1]
    for whole, most, lengths in ((False, 2**16, [5]), (True, 3e6, [2, 2, 1]), (True, 1, [1] * 5)):
        pages = pages_of(store, JobQuery(), 50, whole, max_page_bytes=most)
        assert ([len(page.items) for page in pages], ids_in(pages)) == (lengths, ids)


def test_only_the_config_itself_reads_the_long_lists(store):
    def sent():
        return store.client.info("stats")["total_net_output_bytes"]

    before = sent()
    job = store.add_job(config=LONG)
    store.claim()
    for method, *arguments in (("job", job.id), ("progress", job.id, 0), ("cancel", job.id)):
        store.ask(method, *arguments)
    pages_of(store, JobQuery(), 50)
    assert sent() - before < 50_000 < job.long_bytes
    assert job.list_sizes == {"required": 70_000, "excluded": 2, "initial_cover": 0}
    assert not job.summary_config.keys() & job.list_sizes.keys()
    assert read_config(store.client, job) == LONG


def test_long_lists_go_with_their_job_and_a_refused_job_leaves_none(store):
    job = store.add_job(config=LONG, idempotency_key="key")
    before = store.contents()
    assert store.add_job(config=LONG, idempotency_key="key") == job
    assert store.contents() == before
    store.ask("cancel", job.id)
    store.sweep(AN_INSTANT)
    assert store.lasting_keys() == set()
