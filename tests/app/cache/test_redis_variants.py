"""Other kinds of Redis, and URLs that other programs share."""

import pytest

from curvecast_server.errors import InvalidSettings
from curvecast_server.runtime import open_runtime
from curvecast_server.settings import Settings
from tests.app.calls import create, ok, predict
from tests.servers.redis_server import RedisClusterNode, RedisServer


def assert_fits_are_shared(start_replica, url, computed):
    first, second = (start_replica(redis_url=url) for _ in range(2))
    create(first)
    expected = ok(predict(first))
    computed.clear()
    assert ok(predict(second)) == expected
    assert not [key for key in computed if key.startswith("template")]
    assert ok(second.get("/health/ready"))["status"] == "ok"


def test_a_url_that_asks_for_text_still_shares_fits(start_replica, redis_server, computed):
    assert_fits_are_shared(start_replica, f"{redis_server.url}?decode_responses=True", computed)


def test_no_command_of_redis_6_2_is_needed(start_replica, tmp_path, computed):
    newer = ("GETEX", "GETDEL", "COPY", "LMOVE", "BLMOVE", "SMISMEMBER", "ZRANGESTORE")
    options = [part for name in newer for part in ("--rename-command", name, "")]
    with RedisServer(tmp_path, *options) as server:
        assert_fits_are_shared(start_replica, server.url, computed)


def test_a_cluster_stops_the_start(tmp_path):
    with RedisClusterNode(tmp_path) as server:
        settings = Settings(data_dir=tmp_path, redis_url=server.url)
        with pytest.raises(InvalidSettings, match="cluster mode"), open_runtime(settings):
            pass
