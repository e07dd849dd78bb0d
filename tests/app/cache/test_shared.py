import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from curvecast_server.cache import connection, shared
from curvecast_server.cache.connection import RedisConnection
from curvecast_server.cache.shared import RedisCache
from tests.servers.process import wait_until


class Computation:
    def __init__(self):
        self.calls = 0

    def __call__(self):
        self.calls += 1
        return {"x": np.arange(3.0)}


@pytest.fixture
def connections(redis_server):
    """Two connections to one Redis, as two processes have."""
    pair = RedisConnection(redis_server.url), RedisConnection(redis_server.url)
    yield pair
    for one in pair:
        one.close()


@pytest.fixture
def caches(connections):
    return [RedisCache(one) for one in connections]


@pytest.fixture
def redis(redis_server):
    with redis_server.connect() as client:
        yield client


def fetch(cache, compute):
    assert cache.get_or_compute("fit:1", compute)["x"].tolist() == [0, 1, 2]


def test_an_entry_is_shared_under_the_prefix_and_expires(caches, redis):
    compute = Computation()
    for cache in caches:
        fetch(cache, compute)
    assert (compute.calls, redis.keys()) == (1, [b"curvecast:fit:1"])
    assert redis.ttl("curvecast:fit:1") > 0


def test_a_fit_expires_long_before_a_template(caches, redis):
    for key in ("fit:1", "template:1") * 2:
        caches[0].get_or_compute(key, Computation())
    assert 100 * redis.ttl("curvecast:fit:1") < redis.ttl("curvecast:template:1")


def test_simultaneous_misses_compute_once_however_long_it_takes(caches, redis):
    compute, release = Computation(), threading.Event()
    with ThreadPoolExecutor(2) as pool:
        both = [pool.submit(fetch, one, lambda: release.wait() and compute()) for one in caches]
        try:
            # The other waits, and the lease is renewed meanwhile.
            commands = {"cmdstat_pttl", "cmdstat_pexpire"}
            wait_until(lambda: commands <= set(redis.info("commandstats")))
        finally:
            release.set()
    assert [future.result() for future in both] == [None, None]
    assert compute.calls == 1


def test_a_failed_computation_gives_up_its_lease(caches, redis):
    with pytest.raises(ZeroDivisionError):
        caches[0].get_or_compute("fit:1", lambda: 1 / 0)
    assert redis.keys() == []


@pytest.mark.parametrize("milliseconds", [100, 10**9, None])
def test_a_lease_that_nobody_renews_stalls_nobody(caches, redis, milliseconds):
    redis.set("curvecast:lease:fit:1", "dead", px=milliseconds)
    fetch(caches[0], Computation())


@pytest.mark.parametrize("command", ["SET", "RPUSH"])
def test_a_corrupt_entry_is_computed_again_and_mended(caches, redis, command):
    redis.execute_command(command, "curvecast:fit:1", b"\x80\x04garbage")
    compute = Computation()
    for cache in caches:
        fetch(cache, compute)
    assert compute.calls == 1


def test_a_huge_entry_is_not_sent(caches, redis, monkeypatch):
    monkeypatch.setattr(shared, "MAX_ENTRY_BYTES", 16)
    fetch(caches[0], Computation())
    assert redis.keys() == []


def test_a_frozen_redis_is_left_alone_and_then_used_again(
    caches, connections, redis_server, monkeypatch
):
    monkeypatch.setattr(connection, "_PAUSE_SECONDS", 3600)
    cache, compute = caches[0], Computation()
    fetch(cache, compute)
    redis_server.freeze()
    fetch(cache, compute)
    redis_server.thaw()
    assert (compute.calls, connections[0].is_available()) == (2, False)
    monkeypatch.setattr(connections[0], "_paused_until", 0)
    fetch(cache, compute)
    assert compute.calls == 2


def test_a_restart_of_redis_goes_unnoticed(caches, redis_server):
    compute = Computation()
    fetch(caches[0], compute)
    redis_server.kill()
    redis_server.start()
    for cache in caches:
        fetch(cache, compute)
    assert compute.calls == 2
