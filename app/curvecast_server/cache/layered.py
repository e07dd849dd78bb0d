"""The cache that the library is given: this process's memory, then Redis if there is one."""

from collections.abc import Callable
from contextvars import ContextVar

from curvecast._runtime.cache import ArrayCache, MemoryCache
from curvecast.arrays import Arrays
from curvecast_server import metrics
from curvecast_server.cache.connection import RedisConnection
from curvecast_server.cache.shared import RedisCache

# These are cheap to compute, or large and of use for one period only.
_LOCAL_KINDS = ("features:", "typicality:")

_kind_being_fitted = ContextVar("kind_being_fitted", default="")


class LayeredCache:
    """An `ArrayCache` of two layers, which counts their hits and times what both have missed.

    The registrations that a series' profiles are fitted from are read once a period, and are larger
    than the profiles, which every reading needs. They are kept apart, within `daily_bytes`, or each
    series' fit would push out another's profiles, and that one's fit the next one's.
    """

    def __init__(self, max_bytes: int, daily_bytes: int, redis: RedisConnection | None) -> None:
        self.memory = MemoryCache(max_bytes)
        self._daily = MemoryCache(daily_bytes)
        self._shared = RedisCache(redis) if redis else None

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key` from the nearest layer that has them."""
        kind = key.partition(":")[0]

        def timed() -> Arrays:
            outer = _kind_being_fitted.set(kind)
            try:
                with metrics.fit_seconds(kind).time():
                    return compute()
            finally:
                _kind_being_fitted.reset(outer)

        def beyond_memory() -> Arrays:
            if self._shared is None or key.startswith(_LOCAL_KINDS):
                return timed()
            return _counted("redis", self._shared, key, timed)

        is_daily = kind == "registration" and _kind_being_fitted.get() == "profile"
        return _counted("memory", self._daily if is_daily else self.memory, key, beyond_memory)


def _counted(layer: str, cache: ArrayCache, key: str, compute: Callable[[], Arrays]) -> Arrays:
    hit = True

    def miss() -> Arrays:
        nonlocal hit
        hit = False
        return compute()

    arrays = cache.get_or_compute(key, miss)
    metrics.cache_lookups(layer, hit=hit).inc()
    return arrays
