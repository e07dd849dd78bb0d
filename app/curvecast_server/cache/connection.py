"""Talking to a Redis that may be gone, frozen or full at any moment."""

import logging
import time
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from curvecast_server.errors import InvalidSettings

_log = logging.getLogger(__name__)

PREFIX = "curvecast:"
UNAVAILABLE = object()

_TIMEOUT_SECONDS = 0.5
_PAUSE_SECONDS = 3.0


class RedisConnection:
    """Never raises. After Redis fails to answer, it is left alone for a few seconds."""

    def __init__(self, url: str) -> None:
        try:
            self._redis = redis.Redis.from_url(
                url,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                # One retry replaces a connection that a restart of Redis has closed.
                retry=Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,)),
            )
            # An unknown option in the URL would otherwise fail only with the first request.
            pool = self._redis.connection_pool
            pool.connection_class(**pool.connection_kwargs)
        except (ValueError, TypeError, redis.RedisError):
            raise InvalidSettings("CURVECAST_REDIS_URL is not a valid URL.") from None
        self._paused_until = 0.0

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
        """Say whether Redis answers."""
        return self.call("PING") is not UNAVAILABLE

    def close(self) -> None:
        """Close every connection."""
        self._redis.close()
