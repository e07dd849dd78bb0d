"""Every test here runs on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from curvecast.series import Readings, Stamps
from curvecast_server.errors import CollectionNotFound, InvalidSettings, StorageUnavailable
from curvecast_server.settings import Settings
from curvecast_server.storage import Changes, Database, Store, StoredCurve, chunks
from curvecast_server.storage.tables import metadata

HOUR = 3_600_000_000


@pytest.fixture
def open_store(database_url):
    """Each store has connections of its own, as a replica has."""
    opened = []

    def open_one():
        opened.append(database := Database(Settings(database_url=database_url)))
        database.migrate()
        return Store(database)

    yield open_one
    for database in opened:
        database.close()


@pytest.fixture
def store(open_store):
    return open_store()


def hourly(hours, values, offsets=0):
    clock = np.asarray(hours, np.int64) * HOUR
    return Readings.of(Stamps(clock, np.zeros_like(clock) + offsets), values, "UTC")


def put(store, batch, cleared=range(0)):
    with store.write("s", create=True) as writer:
        return writer.put_readings(batch, "UTC", cleared)


def test_migrations_make_the_tables_that_the_code_uses(store):
    with store.database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_from_a_later_version_is_refused(store):
    with store.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = 'later'")
    with pytest.raises(InvalidSettings, match="newer curvecast"):
        store.database.migrate()


def test_curves_come_back_exactly_and_a_replaced_one_keeps_its_place(store):
    odd = StoredCurve("z'; --é", np.array([0.1, np.nan, 1e-300]), "ü", {"a": True, "b": "x"})
    with store.write("c", create=True) as writer:
        assert writer.put_curves([StoredCurve("b", np.zeros(3)), odd]) == Changes(added=2)
    with store.write("c") as writer:
        again = [StoredCurve("a", np.ones(3)), odd, StoredCurve("b", np.ones(3))]
        assert writer.put_curves(again) == Changes(added=1, replaced=1, unchanged=1)
    with store.read("c") as snapshot:
        first, second, third = snapshot.curves()
    assert [first.id, second.id, third.id] == ["b", odd.id, "a"]
    assert (second.group, second.covariates) == (odd.group, odd.covariates)
    np.testing.assert_array_equal([first.values, second.values], [np.ones(3), odd.values])


def test_readings_equal_one_list_merged_in_memory(store, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_SIZE", 7)
    random, expected = np.random.default_rng(0), Readings.join([])
    for _ in range(40):
        count, around = random.integers(1, 30), random.integers(0, 500)
        offsets = 3600 * random.choice([-11, 0, 13], count)
        batch = hourly(
            around + random.integers(0, 40, count), random.integers(0, 3, count), offsets
        )
        put(store, batch)
        expected = expected.merge(batch, "UTC")
    local = expected.stamps.local("UTC")
    with store.read("s") as snapshot:
        assert snapshot.readings().to_bytes() == expected.to_bytes()
        assert snapshot.count_readings() == len(expected)
        assert snapshot.reading_span("UTC").local("UTC").tolist() == [local.min(), local.max()]
        middle = expected[(local >= 200 * HOUR) & (local < 300 * HOUR)]
        assert snapshot.readings("UTC", 200 * HOUR, 300 * HOUR).to_bytes() == middle.to_bytes()


def test_the_version_rises_only_with_a_change(store):
    assert put(store, hourly([0, 1], [5, 6])) == Changes(added=2)
    assert put(store, hourly([1, 0], [6, 5])) == Changes(unchanged=2)
    assert store.revision("s").version == 1
    assert put(store, hourly([0, 1, 2], [5, 7, 8])) == Changes(added=1, replaced=1, unchanged=1)
    assert store.revision("s").version == 2


def test_a_failed_write_leaves_nothing(store):
    def fail(name):
        with store.write(name, create=True) as writer:
            writer.put_readings(hourly([9], [9]), "UTC")
            raise KeyError

    put(store, hourly([0], [1]))
    for name in ("s", "new"):
        with pytest.raises(KeyError):
            fail(name)
    with store.read("s") as snapshot:
        assert snapshot.readings().values.tolist() == [1]
    assert store.page(0, 10)[1] == 1


def test_a_snapshot_does_not_see_a_later_write(store):
    put(store, hourly([0], [1]))
    with store.read("s") as snapshot:
        put(store, hourly([0], [2]))
        assert snapshot.readings().values.tolist() == [1]


def test_a_name_used_again_starts_empty_with_a_new_revision(store):
    put(store, hourly([0], [1]))
    old = store.revision("s")
    store.delete("s")
    with pytest.raises(CollectionNotFound):
        store.revision("s")
    put(store, hourly([5], [2]))
    assert store.revision("s") != old
    with store.database.connect() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM reading_chunks").scalar() == 1


def test_concurrent_writers_lose_nothing(open_store):
    stores, together = [open_store() for _ in range(4)], threading.Barrier(4)

    def feed(index):
        together.wait()
        for hour in range(index, 60, 4):
            put(stores[index], hourly([hour], [hour]))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(feed, range(4)))
    with stores[0].read("s") as snapshot:
        assert snapshot.readings().values.tolist() == list(range(60))
        assert snapshot.collection.revision.version == 60


def test_a_database_that_cannot_be_opened_is_named_with_the_cause(tmp_path):
    settings = Settings(database_url=f"sqlite:///{tmp_path}/no/such/folder.db")
    with closing(Database(settings)) as database:
        with pytest.raises(InvalidSettings, match=r"folder\.db cannot be used: unable to open"):
            database.migrate()
        with pytest.raises(StorageUnavailable):
            Store(database).ping()


@pytest.mark.parametrize("offsets", [[0], [-11, 0, 13]])
def test_live_readings_equal_one_list_merged_in_memory(store, monkeypatch, offsets):
    monkeypatch.setattr(chunks, "LIVE_SIZE", 5)
    random, expected = np.random.default_rng(0), Readings.join([])
    for hour in range(80):
        hours = hour + np.arange(random.integers(1, 3)) - 9 * (random.random() < 0.1)
        batch = hourly(hours, random.random(len(hours)), 3600 * random.choice(offsets, len(hours)))
        added = put(store, batch).added
        before, expected = len(expected), expected.merge(batch, "UTC")
        assert added == len(expected) - before
    with store.read("s") as snapshot:
        assert snapshot.readings().to_bytes() == expected.to_bytes()
        assert snapshot.count_readings() == len(expected)
        assert snapshot.clock_range() == tuple(expected.stamps.clock[[0, -1]])


def test_sqlite_syncs_past_the_drives_cache_on_macos(runtime):
    with runtime.store.database.connect() as connection:
        assert connection.exec_driver_sql("PRAGMA fullfsync").scalar_one() == 1
