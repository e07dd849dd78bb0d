"""Jobs on the service's own threads."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from curvecast_server.jobs.kinds import WORK
from curvecast_server.jobs.runner import MAX_ATTEMPTS, Runner
from curvecast_server.settings import Settings
from curvecast_server.storage.jobs import JobTable
from tests.app.calls import C, create, ok, predict, refused
from tests.app.jobs.calls import QUICK, ended, reached, shorten, start, start_long, stored
from tests.servers.process import wait_until
from tests.servers.service import service_thread


def test_progress_rises_predictions_go_on_and_cancelling_frees_the_thread(start_replica):
    client = start_replica(job_queue_size=3)
    path = start_long(client)
    first = ok(client.get(path))["progress"]
    assert reached(client, path, lambda job: job["progress"] > first)["progress"] < 1
    ok(predict(client))
    dropped, kept = start(client, **QUICK), start(client, **QUICK)
    full = client.post(f"{C}/backtests", json={})
    refused(full, 503, "overloaded", "3 backtests")
    assert "retry-after" in full.headers
    assert [ok(client.get(one))["status"] for one in (path, dropped)] == ["running", "queued"]
    assert [ok(client.delete(one))["status"] for one in (dropped, path)] == ["cancelled"] * 2
    assert ended(client, kept)["status"] == "succeeded"
    assert (ok(client.get(path))["result"], stored(client, dropped).attempts) == (None, 0)


def test_a_job_fails_with_the_cause_if_the_history_shrinks_while_it_waits(client):
    first = start_long(client)
    waiting = start(client, levels=[0.99])
    shorten(client)
    client.delete(first)
    job = ended(client, waiting)
    assert (job["status"], job["error"]["code"], job["result"]) == (
        "failed",
        "too_few_curves",
        None,
    )
    assert "100 curves" in job["error"]["detail"]


def test_a_crash_fails_the_job_and_shows_its_cause_only_in_the_log(client, monkeypatch, caplog):
    monkeypatch.setitem(WORK, "backtest", lambda *_: {}["secret"])
    create(client)
    error = ended(client, start(client))["error"]
    assert error["code"] == "internal_error"
    assert "secret" not in error["detail"]
    assert "secret" in caplog.text


def test_a_job_that_runs_too_long_fails(start_replica, monkeypatch):
    def endless(_runtime, _job, progress):
        while True:
            progress(0, 1)

    monkeypatch.setitem(WORK, "backtest", endless)
    client = start_replica(job_timeout_seconds=0.1)
    create(client)
    assert ended(client, start(client))["error"]["code"] == "job_timed_out"


def test_a_stop_hands_a_job_back_before_its_long_step_ends(runtime, monkeypatch):
    step_may_end = threading.Event()
    monkeypatch.setitem(WORK, "backtest", lambda *_: step_may_end.wait(120))
    with runtime.store.write("c", create=True):
        pass
    table, runner = JobTable(runtime.store.database), Runner(runtime, "embedded")
    job = table.add("backtest", "c", "{}", limit=1)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(runner.run_next, "backtest")
        wait_until(lambda: table.get(job.id).status == "running")
        runner.stop()
        wait_until(lambda: table.get(job.id).status == "queued", seconds=60)
        step_may_end.set()
    assert (table.get(job.id).status, table.get(job.id).attempts) == ("queued", 0)


def test_a_job_whose_every_runner_is_lost_fails(runtime, start_replica):
    with runtime.store.write("c", create=True):
        pass
    table = JobTable(runtime.store.database)
    job = table.add("backtest", "c", "{}", limit=1)
    for _ in range(MAX_ATTEMPTS):
        table.claim("backtest", "embedded", seconds=-1)
    assert ended(start_replica(), f"/v1/jobs/{job.id}")["error"]["code"] == "worker_lost"


def test_a_service_that_stops_hands_its_job_to_the_next(database_url, start_replica):
    with service_thread(Settings(database_url=database_url, job_lease_seconds=3600)) as client:
        path = start_long(client)
        shorten(client)
    other = start_replica(database_url=database_url)
    assert ended(other, path)["result"]["curves"] == 1
    assert stored(other, path).attempts == 1


@pytest.mark.slow
def test_the_job_of_a_killed_service_is_finished_by_the_next(start_server, start_replica):
    server = start_server(job_lease_seconds=1)
    path = start_long(server.client)
    shorten(server.client)
    server.kill()
    other = start_replica()
    assert ended(other, path)["result"]["curves"] == 1
    assert stored(other, path).attempts == 2


@pytest.mark.slow
def test_a_job_goes_on_through_a_restart_of_postgresql(start_replica, postgres, caplog):
    client = start_replica(database_url=postgres.new_database())
    path = start_long(client)
    postgres.stop()
    try:
        wait_until(lambda: any(record.threadName == "heartbeat" for record in caplog.records))
    finally:
        postgres.start()
    wait_until(lambda: client.get(path).is_success)
    progress = ok(client.get(path))["progress"]
    assert reached(client, path, lambda job: job["progress"] > progress)["status"] == "running"
    assert stored(client, path).attempts == 1
