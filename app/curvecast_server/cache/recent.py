"""The most recently used objects of one kind, bounded in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Generic, TypeVar

_Value = TypeVar("_Value")

_ENTRY_OVERHEAD = 2048


class Recent(Generic[_Value]):
    """Unlike a cache of arrays, this can replace an entry, and keeps the newest however large.

    Attributes:
        size: the bytes held.
    """

    def __init__(self, max_bytes: int) -> None:
        self.size = 0
        self._max_bytes = max_bytes
        self._entries: OrderedDict[Hashable, tuple[_Value, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> _Value | None:
        """Return what is kept under `key`, if anything is."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: _Value, size: int) -> None:
        """Keep `value`, which takes `size` bytes."""
        with self._lock:
            if key in self._entries:
                self.size -= self._entries.pop(key)[1]
            self._entries[key] = value, size + _ENTRY_OVERHEAD
            self.size += size + _ENTRY_OVERHEAD
            while self.size > self._max_bytes and len(self._entries) > 1:
                self.size -= self._entries.popitem(last=False)[1][1]
