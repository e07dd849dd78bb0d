"""So many requests a minute for each key. The minute starts with the key's first request."""

import asyncio
import math
import time
from dataclasses import dataclass

from curvecast_server.cache.connection import PREFIX, UNAVAILABLE, RedisConnection
from curvecast_server.errors import RateLimited

_WINDOW_SECONDS = 60.0

# Returns the count and the milliseconds left. Whatever else is under the key starts a new minute.
_COUNT = """
local count, left = redis.pcall('incr', KEYS[1]), redis.call('pttl', KEYS[1])
if type(count) ~= 'number' or count < 1 or left < 0 or left > tonumber(ARGV[1]) then
    redis.call('set', KEYS[1], 1, 'px', ARGV[1])
    return {1, tonumber(ARGV[1])}
end
return {count, left}
"""


@dataclass
class _Window:
    end: float
    count: int = 0


class RateLimit:
    """Counts in Redis for all processes; without it, each counts alone. For the event loop."""

    def __init__(self, per_minute: int, redis: RedisConnection | None) -> None:
        self._per_minute = per_minute
        self._redis = redis
        self._windows: dict[str, _Window] = {}

    async def count(self, account: str) -> None:
        """Count one request.

        Raises:
            RateLimited: if it is one too many.
        """
        window = self._count_here(account)
        # A key that is known to be spent costs Redis nothing more.
        if self._redis is not None and window.count <= self._per_minute:
            key, length = f"{PREFIX}rate:{account}", int(1000 * _WINDOW_SECONDS)
            shared = await asyncio.to_thread(self._redis.call, "EVAL", _COUNT, 1, key, length)
            if shared is not UNAVAILABLE:
                window = self._windows[account] = _Window(
                    time.monotonic() + shared[1] / 1000, shared[0]
                )
        if window.count > self._per_minute:
            raise RateLimited(self._per_minute, max(math.ceil(window.end - time.monotonic()), 1))

    def _count_here(self, account: str) -> _Window:
        now, window = time.monotonic(), self._windows.get(account)
        if window is None or window.end <= now:
            window = self._windows[account] = _Window(now + _WINDOW_SECONDS)
        window.count += 1
        return window
