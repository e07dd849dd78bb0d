"""Behind PgBouncer in transaction mode, where each transaction may be in another session."""

from concurrent.futures import ThreadPoolExecutor

import psycopg

from curvecast_server.settings import Settings
from curvecast_server.storage import Database
from curvecast_server.storage.backup import back_up, restore
from tests.app.calls import C, create, create_series, hours, ok
from tests.app.fleets.calls import F, send_round
from tests.app.jobs.calls import QUICK, ended, start


def test_replicas_that_start_together_give_every_request_its_own_rows(start_replica, pooler):
    url = pooler.new_database()
    with ThreadPoolExecutor(2) as pool:
        replicas = list(pool.map(lambda _: start_replica(database_url=url), range(2)))
    create_series(replicas[0])

    def use(number):
        path = f"/v1/collections/s{number}"
        ok(replicas[0].post("/v1/collections", json={"name": f"s{number}", "step": "1h"}))
        for hour in range(12):
            writer, reader = replicas[hour % 2], replicas[1 - hour % 2]
            ok(writer.post(f"{path}/readings", json={"times": hours(hour, 1), "values": [number]}))
            assert ok(reader.get(path))["name"] == f"s{number}"
            _, *rows = reader.get(f"{path}/export?format=csv").text.split()
            assert [float(row.split(",")[1]) for row in rows] == [number] * (hour + 1)
            ok(reader.get(f"{C}/forecast", params={"bands": "forecast"}))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(use, range(6)))


def test_jobs_fleets_and_backups_work_and_leave_nothing_in_a_session(
    start_replica, pooler, tmp_path
):
    url, other = pooler.new_database(), pooler.new_database()
    client = start_replica(database_url=url)
    create(client)
    for hour in range(7):
        ok(send_round(client, hour, {"a": [1], "b": [2]}))
    assert ended(client, start(client, **QUICK))["result"]["curves"] == 3
    back_up(client.runtime.store.database, tmp_path / "backup.db")
    restore(target := Database(Settings(database_url=other)), tmp_path / "backup.db", replace=False)
    target.close()
    assert ok(start_replica(database_url=other).get(F)) == ok(client.get(F))

    left = """SELECT current_setting('lock_timeout'), (SELECT count(*) FROM pg_prepared_statements),
        (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())"""
    with psycopg.connect(url, autocommit=True, prepare_threshold=None) as connection:
        assert {connection.execute(left).fetchone() for _ in range(6)} == {("0", 0, 0)}
