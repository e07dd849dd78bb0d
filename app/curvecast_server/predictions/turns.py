"""Fits of large histories take turns, because each needs some hundreds of megabytes for a while."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from curvecast.cache import digest
from curvecast_server.cache.recent import Recent

_MANY_CURVES = 1000
_MANY_VALUES = 1_000_000


class FitTurns:
    """Nothing waits here if its history is small, or if its fit has been made before."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._fitted = Recent[bool](8 << 20)

    @contextmanager
    def take(self, curves: int, points: int, *question: object) -> Iterator[None]:
        """Wait if need be. `question` is all that decides which fit a prediction needs."""
        is_small = curves <= _MANY_CURVES and curves * points <= _MANY_VALUES
        if is_small or self._fitted.get(key := digest(*question)):
            yield
            return
        with self._turn:
            yield
            self._fitted.put(key, True, 0)
