"""The cache that the library is given: this process's memory, then Redis if there is one."""

from collections.abc import Callable

from curvecast._runtime.cache import ArrayCache, MemoryCache
from curvecast.arrays import Arrays
from curvecast_server import metrics
from curvecast_server.cache.connection import RedisConnection
from curvecast_server.cache.shared import RedisCache

# These are cheap to compute, or large and of use for one period only.
_LOCAL_KINDS = ("features:", "typicality:")


class LayeredCache:
    """An `ArrayCache` of two layers, which counts their hits and times what both have missed."""

    def __init__(self, max_bytes: int, redis: RedisConnection | None) -> None:
        self.memory = MemoryCache(max_bytes)
        self._shared = RedisCache(redis) if redis else None

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key` from the nearest layer that has them."""

        def timed() -> Arrays:
            with metrics.fit_seconds(key.partition(":")[0]).time():
                return compute()

        def beyond_memory() -> Arrays:
            if self._shared is None or key.startswith(_LOCAL_KINDS):
                return timed()
            return _counted("redis", self._shared, key, timed)

        return _counted("memory", self.memory, key, beyond_memory)


def _counted(layer: str, cache: ArrayCache, key: str, compute: Callable[[], Arrays]) -> Arrays:
    hit = True

    def miss() -> Arrays:
        nonlocal hit
        hit = False
        return compute()

    arrays = cache.get_or_compute(key, miss)
    metrics.cache_lookups(layer, hit=hit).inc()
    return arrays
