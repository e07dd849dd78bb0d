"""Fitted state in Redis, shared by all processes. Whatever Redis does, the answers are the same."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from curvecast.arrays import Arrays
from curvecast_server.cache.codec import CorruptEntry, decode, encode
from curvecast_server.errors import InvalidSettings

_log = logging.getLogger(__name__)

PREFIX = "curvecast:"
MAX_ENTRY_BYTES = 48 << 20

_ENTRY_SECONDS = 2 * 86_400
_TIMEOUT_SECONDS = 0.5
_PAUSE_SECONDS = 3.0
_LEASE_SECONDS = 3.0
_POLL_SECONDS = 0.02
_UNAVAILABLE = object()

# Extends a lease, or with 0 ends it, unless it has passed to another process.
_SET_LEASE = """
if redis.pcall('get', KEYS[1]) == ARGV[1] then return redis.call('pexpire', KEYS[1], ARGV[2]) end
"""


class RedisCache:
    """An `ArrayCache` in Redis. Of processes that miss one key together, one computes it.

    That process holds a short lease and renews it while it works, so the others take over
    within seconds if it dies. After Redis fails to answer, it is left alone for a few seconds.
    """

    def __init__(self, url: str) -> None:
        try:
            self._redis = redis.Redis.from_url(
                url,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                # One retry replaces a connection that a restart of Redis has closed.
                retry=Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,)),
            )
        except ValueError:
            raise InvalidSettings("CURVECAST_REDIS_URL is not a valid URL.") from None
        self._paused_until = 0.0

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key`, calling `compute` if no process has yet."""
        entry, lease, token = PREFIX + key, f"{PREFIX}lease:{key}", secrets.token_hex(8)
        while (arrays := self._fetch(entry)) is None:
            taken = self._call("SET", lease, token, "NX", "PX", int(1000 * _LEASE_SECONDS))
            if taken is _UNAVAILABLE:
                return compute()
            if taken:
                with self._holding(lease, token):
                    # The last holder may have finished between the fetch and the lease.
                    arrays = self._fetch(entry)
                    return self._keep(entry, compute()) if arrays is None else arrays
            # A lease with no end, or a distant one, is not ours and must not stall anybody.
            left = self._call("PTTL", lease)
            if left is _UNAVAILABLE or left == -1 or left > 1000 * _LEASE_SECONDS:
                return compute()
            time.sleep(_POLL_SECONDS)
        return arrays

    def is_available(self) -> bool:
        """Say whether Redis answers."""
        return self._call("PING") is not _UNAVAILABLE

    def close(self) -> None:
        """Close every connection."""
        self._redis.close()

    def _fetch(self, entry: str) -> Arrays | None:
        data = self._call("GETEX", entry, "EX", _ENTRY_SECONDS)
        if not isinstance(data, bytes):
            return None
        try:
            return decode(entry, data)
        except CorruptEntry:
            _log.warning("The cache entry %s is corrupt and will be computed again.", entry)
            return None

    def _keep(self, entry: str, arrays: Arrays) -> Arrays:
        if sum(array.nbytes for array in arrays.values()) <= MAX_ENTRY_BYTES:
            self._call("SET", entry, encode(entry, arrays), "EX", _ENTRY_SECONDS)
        return arrays

    @contextmanager
    def _holding(self, lease: str, token: str) -> Iterator[None]:
        done = threading.Event()

        def renew() -> None:
            while not done.wait(_LEASE_SECONDS / 4):
                self._call("EVAL", _SET_LEASE, 1, lease, token, int(1000 * _LEASE_SECONDS))

        threading.Thread(target=renew, name="lease", daemon=True).start()
        try:
            yield
        finally:
            done.set()
            self._call("EVAL", _SET_LEASE, 1, lease, token, 0)

    def _call(self, *command: Any) -> Any:
        if time.monotonic() < self._paused_until:
            return _UNAVAILABLE
        try:
            return self._redis.execute_command(*command)  # type: ignore[no-untyped-call]
        except redis.ResponseError as error:
            # Redis is there but refuses this command: it is full, or the key has another type.
            _log.warning("Redis refused %s: %s", command[0], error)
        except (redis.RedisError, OSError) as error:
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            _log.warning("Redis does not answer, so this process works alone for now: %s", error)
        return _UNAVAILABLE
