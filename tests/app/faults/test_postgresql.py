"""PostgreSQL goes away and comes back, and the service is never restarted."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from curvecast_server.errors import StorageUnavailable
from curvecast_server.storage import database, postgresql
from tests.app.calls import C, create, ok, predict, refused
from tests.servers.process import wait_until

pytestmark = pytest.mark.slow


def assert_unavailable(*responses):
    for response in responses:
        refused(response, 503, "storage_unavailable")
        assert "retry-after" in response.headers


def waits_for_a_lock(url):
    with psycopg.connect(url) as connection:
        return connection.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone()


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_restart_gives_503_and_then_recovery(start_server, postgres, end):
    url = postgres.new_database()
    client = start_server(database_url=url).client
    create(client)
    expected = ok(predict(client))
    blocker = psycopg.connect(url)
    blocker.execute("SELECT 1 FROM collections FOR UPDATE")
    with ThreadPoolExecutor(1) as pool:
        in_mid_write = pool.submit(client.patch, C, json={"unit": "m"})
        try:
            wait_until(lambda: waits_for_a_lock(url))
            getattr(postgres, end)()
            assert_unavailable(in_mid_write.result(), predict(client), client.get("/health/ready"))
            ok(client.get("/health/live"))
            assert 'status="503"' in client.get("/metrics").text
        finally:
            blocker.close()
            postgres.stop()
            postgres.start()
    assert ok(predict(client)) == expected
    assert ok(client.patch(C, json={"unit": "m"}))["version"] == 2


def test_a_frozen_server_gives_503_and_not_a_hang(start_replica, postgres, monkeypatch):
    client = start_replica(database_url=f"{postgres.new_database()}?connect_timeout=2")
    create(client)
    expected = ok(predict(client))
    with monkeypatch.context() as patch, ThreadPoolExecutor(2) as pool:
        patch.setattr(postgresql, "_ANSWER_SECONDS", 0.2)
        postgres.freeze()
        try:
            asked = [pool.submit(predict, client), pool.submit(client.get, "/health/ready")]
            assert_unavailable(*(one.result(60) for one in asked))
        finally:
            postgres.thaw()
    wait_until(lambda: client.get("/health/ready").is_success)
    assert ok(predict(client)) == expected


def test_a_standby_that_cannot_write_gives_503_and_still_predicts(start_replica, postgres):
    url = postgres.new_database()
    create(start_replica(database_url=url))
    client = start_replica(database_url=f"{url}?options=-c%20default_transaction_read_only%3Don")
    assert_unavailable(client.patch(C, json={"unit": "m"}))
    ok(predict(client))


def test_a_lock_that_is_held_too_long_gives_503(start_replica, postgres, monkeypatch):
    url = postgres.new_database()
    client = start_replica(database_url=url)
    create(client)
    monkeypatch.setattr(database, "_BEGIN_WRITE", database._BEGIN_WRITE.replace("'30s'", "'50ms'"))
    with psycopg.connect(url) as blocker:
        blocker.execute("SELECT 1 FROM collections FOR UPDATE")
        assert_unavailable(client.patch(C, json={"unit": "m"}))
        ok(predict(client))


def test_a_replica_frozen_in_mid_write_loses_its_lock(start_replica, postgres, monkeypatch):
    url = postgres.new_database()
    frozen, other = (start_replica(database_url=url) for _ in range(2))
    create(other)
    with monkeypatch.context() as patch:
        patch.setattr(database, "_BEGIN_WRITE", database._BEGIN_WRITE.replace("'120s'", "'1s'"))
        write = frozen.runtime.store.write("c")
        write.__enter__().configure({"unit": "lost"})
    assert ok(other.patch(C, json={"unit": "m"}))["unit"] == "m"
    with pytest.raises(StorageUnavailable):
        write.__exit__(None, None, None)
