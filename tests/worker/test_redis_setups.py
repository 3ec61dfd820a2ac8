"""Redis as others run it: with users, with options in its URL, and with failovers."""

import re
import socketserver
import subprocess
import threading
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import pytest

from mincover_worker.settings import SettingError, Settings, load_settings
from mincover_worker.store import keys, scripts
from mincover_worker.store.rights import ACL_RULES, COMMANDS
from tests.support.api import detail_of
from tests.support.instances import TOWNS, check_progress, endless_instance
from tests.support.processes import MINCOVER, Cluster, Process, RedisServer, environment_with
from tests.support.waiting import wait_for

PASSWORD = "hunter2;a=b/c@d#e?f%"
MANUAL = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()


@pytest.fixture
def start_redis(tmp_path_factory):
    started = []

    def start():
        started.append(RedisServer(tmp_path_factory.mktemp("redis")))
        return started[-1]

    yield start
    for server in started:
        server.stop()


def url_of_user(server, rules):
    server.client.execute_command("ACL", "SETUSER", "solver", "on", f">{PASSWORD}", *rules.split())
    return f"redis://solver:{quote(PASSWORD, safe=';=')}@127.0.0.1:{server.open_port()}"


def test_the_documented_rights_suffice_and_any_url_of_redis_py_works(start_redis, tmp_path):
    assert ACL_RULES in MANUAL
    server = start_redis()
    url = url_of_user(server, ACL_RULES) + "?db=3&health_check_interval=30&decode_responses=true"
    with Cluster(tmp_path, redis=server, MINCOVER_REDIS_URL=url) as cluster:
        api = cluster.api
        job = api.solve(TOWNS)
        assert (job["status"], job["attempt"]) == ("optimal", 1)
        assert api.read("/v1/jobs", name="none such")["total"] == 0
        assert api.metric("mincover_store_up") == 1
        assert {entry["object"] for entry in server.client.acl_log()} <= {"config|get"}
        assert list(server.client.info("keyspace")) == ["db3"]

        server.client.execute_command("ACL", "SETUSER", "solver", "resetchannels")
        job = api.solve(TOWNS)
        assert (job["state"], job["attempt"]) == ("completed", 1)
        logs = cluster.workers[0].log + cluster.apis[0].log
    assert not re.search("hunter2|Traceback|could not be sent|hostname", logs)


@pytest.mark.parametrize(
    ("command", "rules", "named"),
    [
        (["worker"], "~* +@all", "PUBLISH on the channel mincover:changes"),
        (["api", "--port", "0"], f"{ACL_RULES} -unlink", "rights in Redis: UNLINK."),
        (["worker"], f"{ACL_RULES} -info", "'info'"),
    ],
)
def test_a_missing_right_is_named_at_the_start(start_redis, command, rules, named):
    server = start_redis()
    environment = environment_with({"MINCOVER_REDIS_URL": url_of_user(server, rules)})
    run = subprocess.run(
        [*MINCOVER, *command], env=environment, capture_output=True, text=True, timeout=120
    )
    said = " ".join(run.stderr.split())
    assert (run.returncode, server.client.dbsize()) == (1, 0)
    assert named in said
    assert ACL_RULES in said
    assert "hunter2" not in said


def test_every_command_of_a_script_is_probed():
    source = "".join(
        path.read_text() for path in (files("mincover_worker.store") / "lua").rglob("*.lua")
    )
    used = set(re.findall(r"'([A-Z]{3,})'", " ".join(re.findall(r"redis\.p?call\(\s*\S+", source))))
    assert "UNLINK" in used
    assert used <= {command[0] for command in COMMANDS}


@pytest.mark.parametrize(
    "url",
    [
        "redis://:12/hunter2@localhost",
        "redis://user:12#hunter2@localhost",
        "redis://user:12?hunter2@localhost",
        "redis://user:12?hunter2=x@localhost",
        "redis://:[hunter2@localhost",
        "redis://localhost?hunter2=1",
        "redis://localhost?db=hunter2",
        "rediss://localhost?ssl_cert_reqs=hunter2",
    ],
)
def test_a_url_that_cannot_be_meant_is_refused_without_being_quoted(monkeypatch, url):
    monkeypatch.setenv("MINCOVER_REDIS_URL", url)
    with pytest.raises(SettingError, match="MINCOVER_REDIS_URL is not valid") as refusal:
        load_settings(Settings)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("figures", ["maxmemory", "used_memory maxmemory"])
def test_a_store_that_hides_its_memory_takes_jobs(store, monkeypatch, figures):
    hidden = "".join(f":gsub('{name}:', '')" for name in figures.split())
    hosted = f"""local real = redis
        local redis = setmetatable({{call = function(name, ...)
          if name == 'INFO' then return (real.call(name, ...){hidden}) end
          return real.call(name, ...)
        end}}, {{__index = real}})
    """
    with monkeypatch.context() as patch:
        patch.setattr(scripts, "_HEADER", scripts._HEADER + re.sub("([{}])", r"\1\1", hosted))
        patch.setattr(scripts, "_script", scripts._script.__wrapped__)
        store.client.config_set("maxmemory", 1)  # So it is refused if the figure is seen.
        job = store.add_job()
    assert store.job(job).state == "queued"


class ProtectedServer(socketserver.BaseRequestHandler):
    """What Redis in protected mode does to other machines: it says why, and hangs up."""

    def handle(self):
        self.request.sendall(b"-DENIED Redis is running in protected mode\r\n")
        self.request.close()


@pytest.mark.parametrize("command", [["worker"], ["worker", "--check"], ["api", "--port", "0"]])
def test_a_store_that_turns_us_away_is_quoted(tmp_path, command):
    with socketserver.TCPServer(("127.0.0.1", 0), ProtectedServer) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        settings = {"MINCOVER_REDIS_URL": f"redis://127.0.0.1:{server.server_address[1]}"}
        process = Process([*MINCOVER, *command], tmp_path, settings)
        try:
            process.wait_for_log(r"DENIED\s+Redis")
        finally:
            process.stop()
            server.shutdown()


def test_a_failover_is_an_outage_after_which_all_use_the_new_primary(start_redis, tmp_path):
    old, new = start_redis(), start_redis()
    ports = {server: server.open_port() for server in (old, new)}
    address = Path(old.url.removeprefix("unix://")).with_name("primary.sock")  # as a name in DNS

    def lead_to(server):
        address.unlink(missing_ok=True)
        address.symlink_to(server.url.removeprefix("unix://"))

    def follow(replica, primary):
        primary.client.config_set("repl-diskless-sync-delay", 0)
        replica.client.replicaof("127.0.0.1", ports[primary])

    lead_to(old)
    follow(new, old)
    settings = {"MINCOVER_REDIS_URL": f"unix://{address}", "MINCOVER_WORKERS": 2}
    with Cluster(tmp_path, redis=old, **settings) as cluster:
        api, worker = cluster.api, cluster.workers[0]
        shown = api.with_cover(api.submit(endless_instance(), time_limit=600, threads=1))
        wait_for(lambda: old.client.info("clients")["blocked_clients"])
        written = old.client.info("replication")["master_repl_offset"]
        wait_for(lambda: new.client.info("replication")["slave_repl_offset"] >= written)

        # Its login fails, so it hears nothing more, and whoever stays with it reads stale data.
        old.client.config_set("masteruser", "nobody", "masterauth", "wrong")
        follow(old, new)
        detail_of(api.post("/v1/jobs", json={"instance": TOWNS}), 503, "unavailable")
        worker.wait_for_log("Waiting for Redis")
        new.client.replicaof("NO", "ONE")
        lead_to(new)

        job = api.submit(TOWNS)
        wait_for(lambda: api.get(f"/v1/jobs/{job['id']}").status_code == 200)
        assert api.ended(job)["status"] == "optimal"
        assert new.client.hget(keys.job(job["id"]), "state") == b"completed"
        assert not old.client.exists(keys.job(job["id"]))
        job = api.cancel(shown)
        check_progress([shown, job])
        assert (job["attempt"], worker.popen.poll()) == (1, None)
        assert not re.search("Traceback|Deprecation", worker.log + cluster.apis[0].log)
