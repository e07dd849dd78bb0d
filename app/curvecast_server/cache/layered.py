"""The cache that the library is given: this process's memory, then Redis if there is one."""

from collections.abc import Callable

from curvecast.arrays import Arrays
from curvecast.cache import MemoryCache
from curvecast_server.cache.shared import RedisCache

# These are cheap to compute, or large and of use for one period only.
_LOCAL_KINDS = ("features:", "typicality:", "replay:")


class LayeredCache:
    """An `ArrayCache` of two layers.

    Attributes:
        shared: the Redis layer, if there is one.
    """

    def __init__(self, max_bytes: int, redis_url: str | None) -> None:
        self.memory = MemoryCache(max_bytes)
        self.shared = RedisCache(redis_url) if redis_url else None

    def get_or_compute(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays under `key` from the nearest layer that has them."""
        shared = self.shared
        if shared is None or key.startswith(_LOCAL_KINDS):
            return self.memory.get_or_compute(key, compute)
        return self.memory.get_or_compute(key, lambda: shared.get_or_compute(key, compute))

    def close(self) -> None:
        """Close the connections to Redis."""
        if self.shared is not None:
            self.shared.close()
