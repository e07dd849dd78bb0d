"""New fits take turns. Many at once finish no sooner, need far more memory, and starve polls."""

import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from curvecast.targets.cost import Cost
from curvecast_server.cache.recent import Budget, Recent

_FEW_VALUES = 5000
_LARGE = Cost(seconds=5, bytes=200e6)
_AT_ONCE = 2
_TURN_SECONDS = 1.0


class FitTurns:
    """Nothing waits here if its history is tiny, or if its fit has been made.

    Large fits run two at a time, which bounds their memory, and no collection has both turns.
    The others run two at a time too, and one that proves slow goes on without holding up the next.
    """

    def __init__(self) -> None:
        self._fitted = Recent[bool](Budget(8 << 20))
        self._large_ended = threading.Condition()
        self._large: set[str] = set()
        self._queue = threading.Lock()
        self._changed = threading.Condition()
        self._turn_ends: dict[int, float] = {}

    @contextmanager
    def take(self, collection: str, values: int, cost: Cost, *question: Hashable) -> Iterator[None]:
        """Wait if need be. `question` is all that decides which fit of its `values` is needed."""
        is_large = cost.seconds > _LARGE.seconds or cost.bytes > _LARGE.bytes
        is_tiny = not is_large and values <= _FEW_VALUES
        if is_tiny or self._fitted.get(key := hash(question)):
            yield
            return
        with self._large_turn(collection) if is_large else self._short_turn(key):
            yield
            self._fitted.put(key, True, 0)

    @contextmanager
    def _large_turn(self, collection: str) -> Iterator[None]:
        running = self._large
        with self._large_ended:
            while collection in running or len(running) >= _AT_ONCE:
                self._large_ended.wait()
            running.add(collection)
        try:
            yield
        finally:
            with self._large_ended:
                running.remove(collection)
                self._large_ended.notify_all()

    @contextmanager
    def _short_turn(self, key: int) -> Iterator[None]:
        # Only the first in the queue watches the turns, so that they are given out in order.
        with self._queue, self._changed:
            while key not in self._turn_ends and (seconds := self._seconds_to_wait()) > 0:
                self._changed.wait(seconds)
            self._turn_ends.setdefault(key, time.monotonic() + _TURN_SECONDS)
        try:
            yield
        finally:
            with self._changed:
                self._turn_ends.pop(key, None)
                self._changed.notify()

    def _seconds_to_wait(self) -> float:
        ends = sorted(self._turn_ends.values())
        return ends[-_AT_ONCE] - time.monotonic() if len(ends) >= _AT_ONCE else 0
