"""A disk that is really full: a clear error, nothing damaged, and recovery without a restart."""

import sqlite3
import tempfile
from contextlib import closing

import pytest

from tests.app.calls import C, create_series, hours, ok, refused, send
from tests.servers.disk import filled, small_disk
from tests.servers.postgres_server import PostgresServer
from tests.servers.service import ForkedService

pytestmark = pytest.mark.slow

FILE = "time,value\n" + "".join(f"{time},{n % 97}\n" for n, time in enumerate(hours(0, 60_000)))


def assert_survives_filling(client, disk):
    create_series(client)
    stored, forecast = client.get(f"{C}/export").content, ok(client.get(f"{C}/forecast"))
    with filled(disk):
        for name in ("c", "new"):
            response = client.post(f"/v1/collections/{name}/imports", content=FILE)
            refused(response, 507, "storage_full", "full", "nothing was written")
        assert ok(client.get(f"{C}/forecast")) == forecast
        assert client.get(f"{C}/export").content == stored
        refused(client.get("/v1/collections/new"), 404, "collection_not_found")
    assert send(client, 24 * 30 + 10, [500])["version"] == forecast["version"] + 1
    ok(client.post("/v1/collections/new/imports", content=FILE))


def test_sqlite_survives_a_full_disk(tmp_path):
    with small_disk(16) as disk:
        with ForkedService(tmp_path, data_dir=disk) as server:
            assert_survives_filling(server.client, disk)
        with closing(sqlite3.connect(disk / "curvecast.db")) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_postgresql_survives_a_full_disk(tmp_path):
    with (
        small_disk(96) as disk,
        PostgresServer(disk) as postgres,
        ForkedService(tmp_path, database_url=postgres.url()) as server,
    ):
        assert_survives_filling(server.client, disk)


def test_no_room_for_uploads_or_the_log_stops_nothing_else(tmp_path):
    with small_disk(8) as disk:
        server = ForkedService(disk, data_dir=tmp_path)
        server.environment["TMPDIR"] = str(disk)
        with server:
            create_series(server.client)
            ok(server.client.post(f"{C}/imports?dry_run=true", content=FILE))
            with filled(disk):
                response = server.client.post(f"{C}/imports", content=FILE)
                refused(response, 507, "storage_full", "temporary files")
                for _ in range(30):
                    ok(server.client.get(f"{C}/forecast"))
            ok(server.client.post(f"{C}/imports", content=FILE))


def test_a_disk_that_is_full_before_the_first_upload_gives_the_same_error(client, monkeypatch):
    with small_disk(1) as disk, filled(disk), monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", None)
        patch.setattr(tempfile, "_candidate_tempdir_list", lambda: [disk])
        refused(client.post(f"{C}/imports", content=FILE), 507, "storage_full", "temporary files")
