"""Services, databases and Redis for the tests of the service."""

import os
from contextlib import ExitStack
from datetime import datetime

import pytest

from curvecast.series.zones import zone_info
from curvecast_server.cache.layered import LayeredCache
from curvecast_server.contents import clock
from curvecast_server.runtime import open_runtime
from curvecast_server.settings import Settings
from tests.servers.pgbouncer_server import PgBouncerServer
from tests.servers.postgres_server import PostgresServer
from tests.servers.redis_server import RedisServer
from tests.servers.service import ForkedService, service_thread


@pytest.fixture(autouse=True, scope="session")
def _ignore_the_developers_own_settings():
    with pytest.MonkeyPatch.context() as patch:
        for name in Settings.model_fields:
            if f"CURVECAST_{name.upper()}" in os.environ:
                patch.delenv(f"CURVECAST_{name.upper()}")
        yield


@pytest.fixture(scope="session")
def postgres():
    """One cluster for all tests. A test that stops it must start it again."""
    with PostgresServer() as server:
        yield server


@pytest.fixture(scope="session")
def pooler(postgres):
    """PgBouncer in transaction mode, with fewer connections to a database than a service opens."""
    with PgBouncerServer(postgres, pool_size=3) as server:
        yield server


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'test.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def runtime(tmp_path):
    """Storage and caches on SQLite, with no HTTP."""
    with open_runtime(Settings(data_dir=tmp_path / "data")) as opened:
        yield opened


@pytest.fixture(scope="session")
def _shared_client(tmp_path_factory):
    with service_thread(Settings(data_dir=tmp_path_factory.mktemp("service"))) as client:
        yield client


@pytest.fixture
def client(_shared_client):
    """An HTTP client of a service that has no collections."""
    yield _shared_client
    store = _shared_client.runtime.store
    for fleet in _shared_client.get("/v1/fleets").json()["fleets"]:
        _shared_client.delete(f"/v1/fleets/{fleet['name']}")
    for collection in store.page(0, 10_000)[0]:
        store.delete(collection.name)


@pytest.fixture
def start_replica(tmp_path):
    """`start_replica(**settings)` returns a client of one more service on a thread."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(
            service_thread(Settings(**{"data_dir": tmp_path / "data", **settings}))
        )


@pytest.fixture
def start_server(tmp_path):
    """`start_server(*arguments, **settings)` returns a running `curvecast serve`."""
    with ExitStack() as stack:
        yield lambda *arguments, **settings: stack.enter_context(
            ForkedService(tmp_path, *arguments, **settings)
        )


@pytest.fixture
def computed(monkeypatch):
    """The keys of all arrays that a service in this process computes, and does not find cached."""
    keys, fetch = [], LayeredCache.get_or_compute

    def fetch_and_note(cache, key, compute):
        return fetch(cache, key, lambda: keys.append(key) or compute())

    monkeypatch.setattr(LayeredCache, "get_or_compute", fetch_and_note)
    return keys


@pytest.fixture
def set_clock(monkeypatch):
    """`set_clock("2024-01-31T09:20")` stops the service's clock at a time in UTC."""

    def stop_at(text):
        moment = datetime.fromisoformat(f"{text}Z")
        monkeypatch.setattr(clock, "now", lambda zone: moment.astimezone(zone_info(zone or "UTC")))

    return stop_at
