"""Where fitted state is kept between predictions."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

import numpy as np

from curvecast.arrays import Arrays

ENGINE_VERSION = 12
"""Part of every key. Raise it whenever the same history and options would give other arrays."""

_ENTRY_OVERHEAD = 1024


class ArrayCache(Protocol):
    """A store of named arrays. A key digests all its value depends on, so none goes stale."""

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key`, calling `compute` if there are none.

        `compute` may itself use the cache, under other keys.
        """


def digest(*parts: object) -> str:
    """Digest arrays by their content and anything else by its `repr`."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            state.update(f"{part.dtype.str}{part.shape}".encode())
            state.update(part.tobytes())
        else:
            state.update(repr(part).encode())
        state.update(b"\0")
    return state.hexdigest()[:32]


def cache_key(kind: str, *parts: object) -> str:
    """Return `kind:digest`, a key for the arrays that `parts` determine."""
    return f"{kind}:{digest(ENGINE_VERSION, *parts)}"


class MemoryCache:
    """A least-recently-used cache, bounded in bytes. Simultaneous misses compute once."""

    def __init__(self, max_bytes: int = 256 << 20) -> None:
        self._max_bytes = max_bytes
        self._entries: OrderedDict[str, Arrays] = OrderedDict()
        self._pending: dict[str, Future[Arrays]] = {}
        self._lock = threading.RLock()
        self.size = 0

    def __reduce__(self) -> tuple[type["MemoryCache"], tuple[int]]:
        # A copied or pickled forecaster starts with an empty cache: locks do not travel.
        return MemoryCache, (self._max_bytes,)

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key`, calling `compute` if there are none."""
        with self._lock:
            if (found := self.find(key)) is not None:
                return found
            running = self._pending.get(key)
            if running is None:
                self._pending[key] = ours = Future[Arrays]()
        if running is not None:
            return running.result()
        try:
            arrays = compute()
            self.keep(key, arrays)
        except BaseException as error:
            ours.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._pending[key]
        ours.set_result(arrays)
        return arrays

    def find(self, key: str) -> Arrays | None:
        """Return the arrays under `key`, if there are any."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def keep(self, key: str, arrays: Arrays) -> None:
        """Put arrays under `key`, unless it has some, or they would not fit."""
        with self._lock:
            if key in self._entries or bytes_held(arrays) > self._max_bytes:
                return
            self._entries[key] = arrays
            self.size += bytes_held(arrays)
            while self.size > self._max_bytes:
                self.size -= bytes_held(self._entries.popitem(last=False)[1])


def bytes_held(arrays: Arrays) -> int:
    """Return the memory that an entry takes."""
    return _ENTRY_OVERHEAD + sum(array.nbytes for array in arrays.values())
