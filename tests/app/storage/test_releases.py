"""What any release has written opens in this version, holds all it held, and can be added to."""

import json
import shutil
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from curvecast_server.settings import Settings
from curvecast_server.storage import Database
from curvecast_server.storage.backup import restore
from curvecast_server.storage.tables import metadata
from tests.app.calls import C, assert_sound, ok, predict, send
from tests.app.storage.keep_release import RELEASES

pytestmark = pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda f: f.name)


@pytest.fixture(autouse=True)
def _keep_old_jobs(monkeypatch):
    monkeypatch.setattr("curvecast_server.storage.jobs.JobTable.prune", lambda *_: None)
    monkeypatch.setattr("curvecast_server.storage.fleet_jobs.FleetJobTable.prune", lambda *_: None)


def known_part(now, then):
    """Return `now` without the fields that have been added since `then`."""
    if isinstance(then, dict):
        return {name: known_part(now[name], then[name]) for name in then}
    if isinstance(then, list):
        return [known_part(*pair) for pair in zip(now, then, strict=True)]
    return now


def assert_opens(client, answers):
    for path, then in json.loads(answers.read_text()).items():
        assert known_part(ok(client.get(path)), then) == then, path
    with client.runtime.store.database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    assert_sound(ok(predict(client, path="/v1/collections/plain")))
    assert send(client, 24 * 24 + 11, [500])["added"] == 1
    assert_sound(ok(client.get(f"{C}/forecast")))


def test_its_sqlite_file_opens(release, start_replica, tmp_path):
    shutil.copy(release / "sqlite.db", tmp_path / "curvecast.db")
    assert_opens(start_replica(data_dir=tmp_path), release / "sqlite.json")


def test_its_postgresql_database_opens(release, start_replica, postgres):
    url = postgres.new_database()
    postgres.run("psql", "--set=ON_ERROR_STOP=1", "--file", release / "postgresql.sql", url)
    assert_opens(start_replica(database_url=url), release / "postgresql.json")


def test_its_backup_can_be_restored(release, start_replica, database_url):
    with closing(Database(Settings(database_url=database_url))) as database:
        count = restore(database, release / "backup.db", replace=False)
    client = start_replica(database_url=database_url)
    assert count == ok(client.get("/v1/collections"))["total"] >= 3
    assert_opens(client, release / "postgresql.json")
