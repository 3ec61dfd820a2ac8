"""Pages of jobs against a plain filter, and what a summary leaves unread."""

import random
from dataclasses import replace

import pytest

from mincover_solver.catalog.config import Config
from mincover_worker.store import keys, listing
from mincover_worker.store.checkpoints import read_config
from mincover_worker.store.filters import JobQuery
from mincover_worker.store.records import FINAL_STATES
from tests.support.store import AN_INSTANT, DONE

NAMES = [None, "", "Monday north", "MONDAY south", "100%.*", "Tuesday"]
LABELS = [("batch", "1"), ("batch", "10"), ("team", "a=b:é"), ("note", "")]
STATUSES = ["unknown", "feasible", "optimal"]
LONG = Config(required=[f"test number {n}" for n in range(70_000)], excluded=[2**62, "\ud800é"])


def pages_of(store, query, limit, whole=False, **limits):
    pages = [store.ask("job_page", query, limit, None, whole, **limits)]
    while pages[-1].next is not None:
        pages.append(store.ask("job_page", query, limit, pages[-1].next, whole, **limits))
    return pages


def ids_in(pages):
    return [job.id for page in pages for job in page.items]


def fill_at_random(store, chance):
    """Jobs in every state, newest first, beside another owner's that every filter would match."""
    jobs = [
        store.add_job(
            {"sets": [[n % 2]]},
            name=chance.choice(NAMES),
            priority=n % 5,
            labels=dict(chance.sample(LABELS, chance.randrange(4))),
        )
        for n in range(60)
    ]
    store.add_job(owner="another", name="Monday", labels=dict(LABELS))
    for _ in range(45):
        outcome = replace(DONE, status=chance.choice(STATUSES))
        store.claim().save(outcome, [], chance.choice(["completed", "cancelled", None]))
    return [store.job(job) for job in reversed(jobs)]


def random_query(chance, jobs):
    ends = [job.number("finished_at") for job in jobs if job.has_ended]
    filters = {
        "instance_id": jobs[0].instance_id,
        "states": chance.choices(["queued", "running", "completed", "failed"], k=3),
        "name": chance.choice(["monday", "DAY", "%.*", "none such"]),
        "statuses": chance.choices(STATUSES, k=2),
        "labels": chance.sample(LABELS, chance.randint(1, 2)),
        "ended_after": chance.choice([0, *ends]),
    }
    return JobQuery(**dict(chance.sample(list(filters.items()), chance.randrange(4))))


def matching(query, jobs):
    return [
        job
        for job in jobs
        if query.instance_id in (None, job.instance_id)
        and job.state in (query.states or [job.state])
        and (query.name or "").lower() in (job.document("name") or "").lower()
        and job.report["status"] in (query.statuses or STATUSES)
        and set(query.labels) <= job.labels.items()
        and (query.ended_after is None or (job.number("finished_at") or -1) > query.ended_after)
    ]


@pytest.mark.parametrize("most_searched", [1_000, 9])
def test_the_pages_hold_each_match_once_and_newest_first(store, monkeypatch, most_searched):
    monkeypatch.setattr(listing, "_SEARCHED_AT_ONCE", 4)
    jobs = fill_at_random(store, chance := random.Random(0))
    totals = set()
    for _ in range(60):
        query, limit = random_query(chance, jobs), chance.choice([2, 5, 50])
        wanted = [job.id for job in matching(query, jobs)]
        pages = pages_of(store, query, limit, max_searched_jobs=most_searched)
        assert ids_in(pages) == wanted, query
        assert max(len(page.items) for page in pages) <= limit
        assert {page.total for page in pages} in ({len(wanted)}, {None})
        totals.add(pages[0].total)
    assert (None in totals) == (most_searched < len(jobs))


def test_a_cancel_or_delete_by_filters_acts_on_just_the_matches(store, monkeypatch):
    monkeypatch.setattr(listing, "_CHANGED_AT_ONCE", 3)
    jobs = fill_at_random(store, chance := random.Random(1))
    while len(jobs) > 25:
        query = random_query(chance, jobs)
        ended, queued, running = (
            [job.id for job in matching(query, jobs) if job.state in states]
            for states in (FINAL_STATES, ["queued"], ["running"])
        )
        states = {job.id: job.state for job in jobs}
        if chance.random() < 0.5:
            assert store.ask("cancel_matches", query) == (len(queued + running), running)
            states |= dict.fromkeys(queued, "cancelled")
        else:
            assert store.ask("delete_matches", query) == (len(ended), len(queued + running))
            states = {job_id: state for job_id, state in states.items() if job_id not in ended}
        jobs = store.ask("job_page", JobQuery(), 100, None).items
        assert {job.id: job.state for job in jobs} == states
    assert store.client.zcard(keys.job_index("another", None, None)) == 1


def test_a_filter_takes_no_more_commands_beside_many_other_jobs(store):
    def commands():
        before = store.client.info("stats")["total_commands_processed"]
        for query in queries:
            assert len(ids_in(pages_of(store, query, 50))) == 1
        return store.client.info("stats")["total_commands_processed"] - before

    def end_one(outcome, **labels):
        job = store.add_job(labels={"team": "a", **labels})
        store.claim().save(outcome, [], "completed")
        return store.job(job).number("finished_at")

    counts = []
    for others in (5, 5, 100):  # The first round loads the scripts.
        last_end = max(end_one(DONE) for _ in range(others))
        end_one(replace(DONE, status="infeasible"), batch="7")
        queries = [
            JobQuery(labels=[("team", "a"), ("batch", "7")], states=["completed"]),
            JobQuery(labels=[("team", "a")], statuses=["infeasible"]),
            JobQuery(ended_after=last_end),
        ]
        counts.append(commands())
        store.ask("delete_matches", queries[0])
    assert counts[1] == counts[2]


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
