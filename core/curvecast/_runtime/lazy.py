"""A property that is worked out once for each object, with no lock.

On Python 3.11 `functools.cached_property` holds one lock for all objects of a class, so one
series' fit would stop the answers of every other. Threads that share an object may here each do the
work; what is costly goes through the cache, which does it once.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:
        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = vars(instance)[self._compute.__name__] = self._compute(instance)
            return value


__all__ = ["lazy"]
