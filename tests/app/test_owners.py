"""Named owners: their keys, their webhooks, and what they cannot see of each other."""

import json
import threading

import pytest

from mincover_app.owner_settings import LOCAL_OWNER
from mincover_app.owners import Owners
from mincover_app.schemas.jobs import JobEndedEvent
from mincover_app.settings import ApiSettings
from mincover_worker.settings import SettingError, load_settings
from tests.support.api import Api, body_of, detail_of
from tests.support.instances import TOWNS, endless_instance
from tests.support.processes import Cluster
from tests.support.receiver import SECRET, Receiver
from tests.support.waiting import wait_for


def restart_api(cluster, **owners):
    """The worker solves on meanwhile."""
    (process,) = cluster.apis
    process.kill()
    process.settings |= {"MINCOVER_API_KEYS": "", "MINCOVER_OWNERS": json.dumps(owners)}
    process.start()
    cluster.wait_until_ready()


def test_a_key_is_replaced_while_its_jobs_run_and_nothing_is_lost(tmp_path):
    with Cluster(tmp_path, MINCOVER_API_KEYS="old") as cluster:
        old, new = (Api(cluster.urls[0], key) for key in ("old", "new"))
        request = {"json": {"instance": TOWNS, "labels": {"a": "b"}}}
        request["headers"] = {"Idempotency-Key": "once"}
        ended = old.ended(old.post("/v1/jobs", **request).json())
        cursor = old.read("/v1/ended")["next"]
        running = old.with_cover(old.submit(endless_instance(), time_limit=600, threads=1))
        queued = old.submit(ended["instance_id"])

        restart_api(cluster, planning={"keys": ["old", "new"]})
        assert old.job(ended) == new.job(ended) == ended
        restart_api(cluster, planning={"keys": ["new"]})
        detail_of(old.get("/v1/jobs"), 401, "unauthorized")
        assert body_of(new.post("/v1/jobs", **request), 202) == ended
        assert new.read("/v1/jobs", label="a=b")["items"] == [ended]
        assert new.read("/v1/instances")["total"] == 2
        assert (new.job(queued)["queue_position"], new.cancel(running)["attempt"]) == (0, 1)
        assert new.part(new.ended(queued), "solution")["sets"] == ["North", "South"]
        later = new.read("/v1/ended", cursor=cursor)["items"]
        assert [job["id"] for job in later] == [running["id"], queued["id"]]
        assert new.metric('mincover_store_owner_share{owner="planning"}') > 0


def test_a_key_of_the_owner_local_reaches_what_was_stored_without_keys():
    owners = Owners(ApiSettings(owners='{"local": {"keys": ["new"]}}'))
    assert owners.by_key == {"new": LOCAL_OWNER}


def test_a_webhook_comes_signed_after_a_failure_beside_one_that_hangs(tmp_path):
    """The soak shows that they outlast restarts."""
    statuses, is_called, may_answer = [307], threading.Event(), threading.Event()

    def answer(path):
        if path == "/hangs":
            is_called.set()
            may_answer.wait()
        return statuses.pop() if statuses else 204

    receiver, names = Receiver(answer), ("hangs", "fails")
    owners = json.dumps({name: {"keys": [name], **receiver.webhook(f"/{name}")} for name in names})
    with (
        receiver,
        Cluster(tmp_path, MINCOVER_OWNERS=owners, MINCOVER_WEBHOOK_SECONDS=300) as cluster,
    ):
        hangs, fails = (Api(cluster.urls[0], name) for name in names)
        hangs.solve(TOWNS)
        wait_for(is_called.is_set)
        job = fails.read(f"/v1/jobs/{fails.solve(TOWNS)['id']}", view="summary")
        assert wait_for(lambda: receiver.delivered("/fails")) == {job["id"]: job}
        assert hangs.solve(TOWNS)["status"] == "optimal"
        assert hangs.metric('mincover_webhooks_unsent{owner="hangs"}') == 2
        seen = [(call.path, call.id, call.is_signed) for call in receiver.calls]
        assert seen == [("/fails", f"msg_{job['id']}", True)] * 2
        JobEndedEvent.model_validate(receiver.calls[-1].event)
        assert "status 307" in cluster.apis[0].log and SECRET not in cluster.apis[0].log
        may_answer.set()


@pytest.mark.parametrize(
    "owners",
    [
        '{"a": {"keys": ["hidden"]}',
        "{}",
        '{"a": {}}',
        '{"local": {"keys": []}}',
        '{"a": {"keys": "hidden"}}',
        '{"a": {"keys": ["hidden", " "]}}',
        '{"a:b": {"keys": ["hidden"]}}',
        '{"a": {"keys": ["hidden"]}, "b": {"keys": ["hidden"]}}',
        '{"a": {"keys": ["hidden"]}, "a": {"keys": ["other"]}}',
        '{"a": {"keys": ["k"], "webhook_url": "http://localhost/hidden"}}',
        json.dumps({"a": {"keys": ["k"], "webhook_url": "hidden", "webhook_secret": SECRET}}),
        '{"local": {"webhook_url": "http://localhost/hidden", "webhook_secret": "whsec_YQ=="}}',
    ],
)
def test_wrong_owners_stop_the_start_and_are_not_quoted(monkeypatch, owners):
    monkeypatch.setenv("MINCOVER_OWNERS", owners)
    with pytest.raises(SettingError, match="MINCOVER_OWNERS") as refusal:
        load_settings(ApiSettings)
    assert "hidden" not in str(refusal.value)
