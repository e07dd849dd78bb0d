"""A history's templates, and curves registered to them, kept in the cache."""

from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np

from curvecast._runtime.blocks import row_blocks
from curvecast._runtime.cache import ArrayCache, cache_key
from curvecast._runtime.fits import cached_fit
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints
from curvecast.conformal.holidays import holiday_code
from curvecast.data.calendar import following, holiday_name, kinds_with_holidays
from curvecast.data.history import History
from curvecast.data.split import steady_rows, template_size
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import Template, describe_smoothing, register
from curvecast.options import Bounds, DayKind
from curvecast.results.prediction import Registration
from curvecast.targets.landmarks import Extrema
from curvecast.targets.templates import Pool, pools_by_kind

_PERIODS_IN_A_BLOCK = 28
_KEPT_PERIODS = 8


def clip(values: Floats, bounds: Bounds) -> Floats:
    """Keep `values` within `bounds`."""
    if bounds.min is not None:
        values = np.maximum(values, bounds.min)
    return values if bounds.max is None else np.minimum(values, bounds.max)


@dataclass(frozen=True, eq=False)
class Alignment:
    """What one new curve is compared with. Among days, each has the template of its own kind.

    Attributes:
        bounds: amplitudes are clipped to them like their band, since smoothing can overshoot.
        start: (1,), the new period's first date; by default it follows the history.
        adaptive: whether holidays may be recognised from every day, as in the live engine. Which
            days make a template is always decided by the training part alone.
    """

    history: History
    options: AlignmentOptions
    bounds: Bounds
    cache: ArrayCache
    start: Dates | None = None
    adaptive: bool = True
    _periods: dict[tuple[bytes, bool], "Alignment"] = field(default_factory=dict, init=False)

    def on(self, start: Dates | None, *, adaptive: bool) -> "Alignment":
        """Return the alignment of the period that begins on the (1,) `start`."""
        if start is None or self.dates is None:
            return self
        key = start.tobytes(), adaptive
        alignment = self._periods.get(key)
        if alignment is None:
            if len(self._periods) >= _KEPT_PERIODS:
                self._periods.clear()
            alignment = self._periods[key] = replace(self, start=start, adaptive=adaptive)
        return alignment

    @property
    def training_size(self) -> int:
        return template_size(len(self.history))

    @lazy
    def day_kind(self) -> DayKind | None:
        """The new period's, if it is a day."""
        return None if self.dates is None else get_args(DayKind)[self.kinds[-1]]

    @lazy
    def holiday(self) -> str | None:
        """The name of the public holiday that the new day is."""
        return None if self.dates is None else holiday_name(self.dates[-1], self._holidays)

    @lazy
    def key(self) -> str:
        """Names the history's registration."""
        return self._key_of(np.arange(len(self.history)))

    @lazy
    def choices(self) -> dict[str, str | int | float]:
        """Which days the template is of, and its penalty, as a band's `method` says them."""
        return {"template": self._pool.days, "penalty": self.template().penalty}

    @lazy
    def smoothing(self) -> str:
        """Describes the smoothing that was chosen with the template."""
        return describe_smoothing(self.template())

    def template(self) -> Template:
        """Return the new curve's template, which is learned from the training part alone."""
        return self._pool.fit.template

    def extrema(self) -> Extrema:
        """Return the template's prominent peaks and troughs."""
        return self._pool.fit.extrema

    def register(self, curves: Floats) -> Registration:
        """Split complete (n, T) curves into amplitude and phase, as the new curve is."""
        return self._register(curves, self._pool)

    def registered(self, newest: int | None = None) -> Registration:
        """Return the registration of the history itself, each curve to its own template.

        While a series' templates stand, its curves are cached in blocks of consecutive periods, so
        that a new period registers only its own block. Each call puts them together anew.

        Args:
            newest: take only so many curves, oldest first. By default all, in the history's order.
        """
        history, order = self.history, self.history.by_arrival
        wanted = np.arange(len(history)) if newest is None else order[-newest:]
        if self._steady_rows is None:
            whole = self._registered(np.arange(len(history)))
            if newest is None:
                return whole
            return Registration(whole.amplitude[wanted], whole.phase[wanted])
        places = np.full(len(history), -1)
        places[wanted] = np.arange(len(wanted))
        amplitude, phase = (np.empty((len(wanted), len(history.grid))) for _ in range(2))
        blocks = history.arrival[order] // _PERIODS_IN_A_BLOCK
        for rows in np.split(order, np.flatnonzero(np.diff(blocks)) + 1):
            if (kept := places[rows] >= 0).any():
                block, at = self._registered(rows), places[rows[kept]]
                amplitude[at], phase[at] = block.amplitude[kept], block.phase[kept]
        return Registration(amplitude, phase)

    def _register(self, curves: Floats, pool: Pool) -> Registration:
        aligned = register(curves, self.history.grid, pool.fit.template, self.options)
        return Registration(clip(aligned.amplitude, self.bounds), aligned.phase)

    def _registered(self, rows: Ints) -> Registration:
        def compute() -> Registration:
            curves, kinds = self.history.curves, self.kinds[rows]
            amplitude, phase = (np.empty((len(rows), curves.shape[1])) for _ in range(2))
            for kind in np.unique(kinds):
                alike = np.flatnonzero(kinds == kind)
                for block in row_blocks(len(alike), curves.shape[1]):
                    at = alike[block]
                    part = self._register(curves[rows[at]], self._pools[kind])
                    amplitude[at], phase[at] = part.amplitude, part.phase
            return Registration(amplitude, phase)

        key = self._key_of(rows) if self._steady_rows is not None else self.key
        return cached_fit(self.cache, key, Registration, compute)

    def _key_of(self, rows: Ints) -> str:
        templates, curves = [pool.key for pool in self._pools], self.history.curves[rows]
        return cache_key("registration", templates, self.kinds[rows], curves, self.bounds)

    @lazy
    def dates(self) -> Dates | None:
        """Those of the history and then of the new curve, if they are days."""
        calendar, whole = self.history.calendar, (self.history.whole or self.history).calendar
        if calendar is None or whole is None or calendar.period != "day" or not len(self.history):
            return None
        new = following(whole.starts.max(), "day") if self.start is None else self.start
        return np.append(calendar.starts, new)

    @lazy
    def _holidays(self) -> str | None:
        whole = self.history.whole or self.history
        if self.adaptive:
            return holiday_code(whole, len(whole), self.cache)
        return holiday_code(self.history, self.training_size, self.cache)

    @lazy
    def kinds(self) -> Ints:
        """(n + 1,): the position in `_pools` of each curve's, and then of the new one's."""
        if self.dates is None:
            return np.zeros(len(self.history) + 1, np.int64)
        return kinds_with_holidays(self.dates, self._holidays)

    @property
    def _pool(self) -> Pool:
        return self._pools[int(self.kinds[-1])]

    @lazy
    def _pools(self) -> tuple[Pool, ...]:
        history, rows = self.history, self._training_rows
        in_series = history.calendar is not None
        pool = Pool("all", history.curves[rows], history.grid, self.options, in_series, self.cache)
        if self.dates is None:
            return (pool,)
        holidays = holiday_code(history, self.training_size, self.cache)
        return pools_by_kind(pool, self.dates[rows], holidays)

    @lazy
    def _steady_rows(self) -> Ints | None:
        history = self.history
        return steady_rows(history.arrival[: self.training_size]) if history.calendar else None

    @property
    def _training_rows(self) -> Ints:
        return np.arange(self.training_size) if self._steady_rows is None else self._steady_rows
