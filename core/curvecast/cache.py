"""The path under which public signatures name these types."""

from curvecast._runtime.cache import ArrayCache, MemoryCache

__all__ = ["ArrayCache", "MemoryCache"]
