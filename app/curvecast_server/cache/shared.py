"""Fitted state in Redis, shared by all processes. Whatever Redis does, the answers are the same."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from curvecast.arrays import Arrays
from curvecast_server.cache.codec import CorruptEntry, decode, encode
from curvecast_server.cache.connection import PREFIX, UNAVAILABLE, RedisConnection

_log = logging.getLogger(__name__)

MAX_ENTRY_BYTES = 48 << 20

_ENTRY_SECONDS = 2 * 86_400
# The exact engine needs a new fit of some megabytes at every cut-off. Each is kept just until the
# other replicas have it, or they would crowd out the templates and profiles, which last.
_FIT_SECONDS = 120
_LEASE_SECONDS = 3.0
_POLL_SECONDS = 0.02

# Extends a lease, or with 0 ends it, unless it has passed to another process.
_SET_LEASE = """
if redis.pcall('get', KEYS[1]) == ARGV[1] then return redis.call('pexpire', KEYS[1], ARGV[2]) end
"""


class RedisCache:
    """An `ArrayCache` in Redis. Of processes that miss one key together, one computes it.

    That process holds a short lease and renews it while it works, so the others take over
    within seconds if it dies.
    """

    def __init__(self, redis: RedisConnection) -> None:
        self._call = redis.call

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key`, calling `compute` if no process has yet."""
        entry, lease, token = PREFIX + key, f"{PREFIX}lease:{key}", secrets.token_hex(8)
        while (arrays := self.find(key)) is None:
            taken = self._call("SET", lease, token, "NX", "PX", int(1000 * _LEASE_SECONDS))
            if taken is UNAVAILABLE:
                return compute()
            if taken:
                with self._holding(lease, token):
                    # The last holder may have finished between the fetch and the lease.
                    arrays = self.find(key)
                    return self._keep(entry, compute()) if arrays is None else arrays
            # A lease with no end, or a distant one, is not ours and must not stall anybody.
            left = self._call("PTTL", lease)
            if left is UNAVAILABLE or left == -1 or left > 1000 * _LEASE_SECONDS:
                return compute()
            time.sleep(_POLL_SECONDS)
        return arrays

    def find(self, key: str) -> Arrays | None:
        """Return the arrays under `key`, if some process has computed them."""
        entry = PREFIX + key
        data = self._call("GET", entry)
        if not isinstance(data, bytes):
            return None
        self._call("EXPIRE", entry, _lifetime(entry))  # GETEX does both, but needs Redis 6.2.
        try:
            return decode(entry, data)
        except CorruptEntry:
            _log.warning("The cache entry %s is corrupt and will be computed again.", entry)
            return None

    def _keep(self, entry: str, arrays: Arrays) -> Arrays:
        if sum(array.nbytes for array in arrays.values()) <= MAX_ENTRY_BYTES:
            self._call("SET", entry, encode(entry, arrays), "EX", _lifetime(entry))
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


def _lifetime(entry: str) -> int:
    return _FIT_SECONDS if entry.startswith(f"{PREFIX}fit:") else _ENTRY_SECONDS
