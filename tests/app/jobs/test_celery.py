"""Jobs on real workers and a real Redis, either of which may fail."""

import json
import re
import subprocess

import pytest

from curvecast_server.jobs import celery_queue
from tests.app.calls import C, create, ok, predict
from tests.app.fleets.calls import F, create_fleet
from tests.app.jobs.calls import (
    QUICK,
    ended,
    reached,
    refits_done,
    shorten,
    start,
    start_long,
    stored,
)
from tests.servers.process import wait_until
from tests.servers.service import CURVECAST, environment
from tests.servers.worker import WorkerProcess

pytestmark = pytest.mark.slow


@pytest.fixture
def patience(monkeypatch):
    """Sets how long the service waits for a worker; at first, for as long as any test does."""
    monkeypatch.setattr(celery_queue, "_PAUSE_SECONDS", 0.1)
    monkeypatch.setattr(celery_queue, "PATIENCE_SECONDS", 600)
    return lambda seconds: monkeypatch.setattr(celery_queue, "PATIENCE_SECONDS", seconds)


def runner_of_a_backtest(client):
    path = start(client, **QUICK)
    assert ended(client, path)["result"]["curves"] == 3
    return stored(client, path).runner


def test_a_worker_refits_and_backtests_through_a_flush_and_a_restart_of_redis(
    start_replica, redis_server, postgres, tmp_path, patience, computed
):
    settings = {"redis_url": redis_server.url, "database_url": postgres.new_database()}
    client = start_replica(**settings)
    with WorkerProcess(tmp_path, **settings) as worker, redis_server.connect() as redis:
        create(client)
        refits_done(client)
        ok(predict(client))
        assert not [key for key in computed if key.startswith(("template", "registration"))]
        assert runner_of_a_backtest(client) == "celery"
        assert all(key.startswith(b"curvecast:") for key in redis.scan_iter())
        redis.flushall()
        assert runner_of_a_backtest(client) == "celery"
        redis_server.kill()
        assert runner_of_a_backtest(client) == "embedded"
        redis_server.start()
        wait_until(lambda: runner_of_a_backtest(client) == "celery")
        client.delete(C)
        path = start_long(client)
        assert worker.stop() == 0
        assert (stored(client, path).status, stored(client, path).attempts) == ("queued", 0)


def test_another_programs_broker_in_the_environment_is_not_used(
    start_replica, redis_server, tmp_path, patience, monkeypatch
):
    theirs = redis_server.url.removesuffix("0") + "5"
    monkeypatch.setenv("CELERY_BROKER_URL", theirs)
    monkeypatch.setenv("CELERY_BROKER_WRITE_URL", theirs)
    with WorkerProcess(tmp_path, redis_url=redis_server.url) as worker:
        create(client := start_replica(redis_url=redis_server.url))
        assert runner_of_a_backtest(client) == "celery"
        assert "ignores CELERY_BROKER_URL" in worker.log
    with redis_server.connect() as redis:
        assert list(redis.info("keyspace")) == ["db0"]


def test_the_job_of_a_killed_worker_passes_to_another_and_fails_if_that_is_killed_too(
    start_replica, redis_server, tmp_path, patience
):
    client = start_replica(redis_url=redis_server.url)
    settings = {"redis_url": redis_server.url, "job_lease_seconds": 1}
    with WorkerProcess(tmp_path, **settings) as first:
        path = start_long(client)
        with WorkerProcess(tmp_path, **settings) as second:
            first.kill()
            reached(client, path, lambda _: stored(client, path).attempts == 2)
            assert stored(client, path).runner == "celery"
            waiting = start(client, **QUICK)
            shorten(client)
            second.kill()
    patience(0)
    assert ended(client, path)["error"]["code"] == "worker_lost"
    assert ended(client, waiting)["status"] == "succeeded"


def test_two_workers_share_a_fleets_backtest_and_score_it_as_the_service_would(
    start_replica, redis_server, tmp_path, patience, monkeypatch
):
    # The second worker is called at the next poll, before which the first must not have finished.
    monkeypatch.setattr("curvecast_server.jobs.dispatcher._POLL_SECONDS", 0.02)

    def backtest(client):
        return client.post(f"{F}/backtests", json=QUICK).headers["location"]

    def done_by(worker):
        return re.findall(r"sensor_backtest \w+ of city:(\w) is done", worker.log)

    labels, url = list("abcdefghijkl"), redis_server.url
    alone, client = start_replica(data_dir=tmp_path / "alone"), start_replica(redis_url=url)
    for each in (alone, client):
        create_fleet(each, labels, days=14)
    with (
        WorkerProcess(tmp_path, redis_url=url) as first,
        WorkerProcess(tmp_path, redis_url=url) as second,
    ):
        shared = ended(client, backtest(client))["result"]
        assert done_by(first)
        assert done_by(second)
        assert sorted(done_by(first) + done_by(second)) == labels
    assert shared["overall"][0]["sensors"] == len(labels)
    assert shared == ended(alone, backtest(alone))["result"]


def test_with_no_worker_one_call_waits_in_redis_and_the_service_runs_the_job(
    start_replica, redis_server, patience
):
    patience(0.3)
    client = start_replica(redis_url=redis_server.url)
    create(client)
    assert [runner_of_a_backtest(client) for _ in range(2)] == ["embedded"] * 2
    with redis_server.connect() as redis:
        (call,) = redis.lrange("curvecast:jobs:backtest", 0, -1)
        assert all(key.startswith(b"curvecast:") for key in redis.scan_iter())
    assert json.loads(call)["content-type"] == "application/json"


def test_a_frozen_redis_holds_no_job_up(start_replica, redis_server, patience):
    client = start_replica(redis_url=redis_server.url)
    redis_server.freeze()
    create(client)
    assert runner_of_a_backtest(client) == "embedded"


def test_a_worker_without_redis_says_what_it_needs(tmp_path):
    done = subprocess.run(
        [CURVECAST, "worker"], env=environment(), cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Error: A worker needs CURVECAST_REDIS_URL")
