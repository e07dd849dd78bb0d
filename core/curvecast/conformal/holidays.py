"""The holidays that a history keeps, decided once."""

from dataclasses import dataclass

from curvecast._runtime.cache import ArrayCache, cache_key
from curvecast._runtime.fits import cached_fit
from curvecast.data.history import History
from curvecast.series.holiday_recognition import holidays_in_force


@dataclass(frozen=True)
class _Holidays:
    code: str | None


def holiday_code(history: History, learned_from: int, cache: ArrayCache) -> str | None:
    """Return the holidays in force, looking at no more than the first `learned_from` curves."""
    calendar = history.calendar
    if calendar is None:
        return None

    def decide() -> _Holidays:
        return _Holidays(holidays_in_force(calendar, history.curves[:learned_from]))

    if calendar.holidays != "auto":
        return decide().code
    key = cache_key("holidays", history.digest, learned_from)
    return cached_fit(cache, key, _Holidays, decide).code
