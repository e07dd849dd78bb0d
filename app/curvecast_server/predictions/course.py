"""The running grid on a clock that changes: a horizon's real moments, and each slot's passes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.data.calendar import period_numbers
from curvecast.data.observation import observe
from curvecast.series import SeriesSpec, Stamps
from curvecast.series.steps import HOUR
from curvecast.series.zones import MICROS
from curvecast.targets.ahead import Horizon
from curvecast_server.predictions.covariates import MOST_PERIODS
from curvecast_server.predictions.observations import Seen


@dataclass(frozen=True, eq=False)
class Course:
    """Where the clock skips an hour its slots are left out, and where it repeats one they recur.

    Attributes:
        periods, slots: of each moment; the period under way is 0.
        times: the same in grid units, running on.
    """

    timestamps: tuple[str, ...]
    periods: Ints
    slots: Ints
    times: Floats


@lru_cache(maxsize=32)
def course_of(spec: SeriesSpec, start: np.datetime64, horizon: Horizon) -> Course:
    """Return as many moments as the horizon has slots, from its first."""
    points, length = len(spec.grid), spec.edges[-1]
    periods, slots = np.divmod(np.arange(horizon.first, horizon.stop), points)
    stamps = spec.stamps_at(start, periods * length + spec.grid[slots])
    if spec.timezone is not None and spec.step <= HOUR:
        instants = stamps[:1].instants(None) + np.arange(len(horizon)) * spec.step * MICROS
        stamps = Stamps(instants, np.zeros_like(instants)).on_clock(spec.timezone)
        places, origin = spec.locate(stamps), period_numbers(np.array([start]), spec.period)
        running = (period_numbers(places.starts, spec.period) - origin) * points + places.slots
        # The second pass of an hour may be through slots that the first has filled.
        periods, slots = np.divmod(np.maximum(running, horizon.first), points)
    return Course(tuple(stamps.to_text()), periods, slots, periods * length + spec.grid[slots])


def passes_of(spec: SeriesSpec, start: np.datetime64, seen: Seen) -> Ints | None:
    """Return how often each of (periods, T) slots counts in a total; None if each does once.

    A slot of the first period that was `seen` counts even if the clock skips it. If the clock
    repeats it, its value is of both passes already, unless that is a mean.
    """
    if (by_clock := _passes_by_clock(spec, start)) is None:
        return None
    passes = by_clock.copy()
    is_seen = ~np.isnan(observe(spec.grid, seen.values, seen.times).on_grid())
    passes[0, is_seen] = passes[0, is_seen].clip(1, 2 if spec.aggregation == "mean" else 1)
    return passes


@lru_cache(maxsize=32)
def _passes_by_clock(spec: SeriesSpec, start: np.datetime64) -> Ints | None:
    passes = spec.passes(spec.starts_from(start, MOST_PERIODS)).astype(np.int64)
    return None if (passes == 1).all() else passes
