"""The memory that a fitted series keeps. The release and the checkout both run this module."""

import gc
import tracemalloc
from collections.abc import Sequence

import numpy as np

from curvecast import Calendar, Forecaster
from curvecast.cache import MemoryCache
from curvecast.evaluation.simulated import traffic

DAYS = 365
POINTS = 96
CURVE_BYTES = DAYS * POINTS * 8
SERIES = 4
CUT_OFFS = range(8, POINTS, 16)
_FIRST_DAY = np.datetime64("2024-01-01")


def bytes_per_series(bands: Sequence[str]) -> float:
    """Return what each further series holds after its readings, its curves included.

    Every allocation of Python and numpy is traced, and the caches evict nothing. A first series
    goes before the tracing, so that what all series share is not counted.
    """
    kept = [_fitted(SERIES, bands)]
    tracemalloc.start()
    try:
        kept += [_fitted(seed, bands) for seed in range(SERIES)]
        gc.collect()
        return tracemalloc.get_traced_memory()[0] / SERIES
    finally:
        tracemalloc.stop()


def _fitted(seed: int, bands: Sequence[str]) -> Forecaster:
    days = traffic(DAYS + 1, POINTS, first_day=str(_FIRST_DAY), seed=seed)
    calendar = Calendar(period="day", starts=_FIRST_DAY + np.arange(DAYS))
    model = Forecaster(cache=MemoryCache(1 << 40)).fit(days[:-1], calendar=calendar)
    for seen in CUT_OFFS:
        model.predict(days[-1, :seen], bands=bands)
    return model
