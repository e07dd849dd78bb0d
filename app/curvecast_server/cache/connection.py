"""Talking to a Redis that may be gone, frozen or full at any moment."""

import logging
import time
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from curvecast_server.cache.url import connection_options
from curvecast_server.errors import InvalidSettings

_log = logging.getLogger(__name__)

PREFIX = "curvecast:"
UNAVAILABLE = object()

_TIMEOUT_SECONDS = 0.5
_PAUSE_SECONDS = 3.0
_OLDEST_VERSION = 6
"""Celery's connections speak RESP3, which came with it."""


class RedisConnection:
    """A call never raises. After Redis fails to answer, it is left alone for a few seconds."""

    def __init__(self, url: str) -> None:
        defaults: dict[str, Any] = {
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            # One retry replaces a connection that a restart of Redis has closed.
            "retry": Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,)),
            # Every version speaks this, so one that is too old can be told as such.
            "protocol": 2,
        }
        try:
            pool = redis.ConnectionPool(**defaults | connection_options(url))
            # A wrong option in the URL would otherwise fail only with the first request.
            pool.connection_class(**pool.connection_kwargs)
        except (ValueError, TypeError, redis.RedisError):
            raise InvalidSettings("CURVECAST_REDIS_URL is not a valid URL.") from None
        self._redis = redis.Redis.from_pool(pool)
        self._paused_until = 0.0

    def check_server(self) -> None:
        """Refuse a kind of Redis that cannot serve. One that does not answer may do so later.

        Raises:
            InvalidSettings: for a cluster, a sentinel, or a version that is too old.
        """
        try:
            about: Any = self._redis.info("server")
        except (redis.RedisError, OSError):
            return
        mode = about.get("redis_mode") or about.get("server_mode")  # The second is Valkey's.
        if mode in ("cluster", "sentinel"):
            raise InvalidSettings(
                f"CURVECAST_REDIS_URL names a Redis in {mode} mode; name a standalone one."
            )
        version = str(about.get("redis_version", ""))
        if (major := version.partition(".")[0]).isdecimal() and int(major) < _OLDEST_VERSION:
            raise InvalidSettings(
                f"CURVECAST_REDIS_URL names Redis {version}; use {_OLDEST_VERSION}.0 or later."
            )

    def call(self, *command: Any) -> Any:
        """Return the reply to a command, or `UNAVAILABLE`."""
        if time.monotonic() < self._paused_until:
            return UNAVAILABLE
        try:
            return self._redis.execute_command(*command)  # type: ignore[no-untyped-call]
        except redis.ResponseError as error:
            # Redis is there but refuses this command: it is full, or the key has another type.
            _log.warning("Redis refused %s: %s", command[0], error)
        except (redis.RedisError, OSError) as error:
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            _log.warning("Redis does not answer, so this process works alone for now: %s", error)
        return UNAVAILABLE

    def is_available(self) -> bool:
        """Say whether Redis serves our keys. A cluster or a sentinel would answer a PING too."""
        return self.call("EXISTS", f"{PREFIX}ready") is not UNAVAILABLE

    def close(self) -> None:
        """Close every connection."""
        self._redis.close()
