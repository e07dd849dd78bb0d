"""A series with closed slots is predicted on its open ones, and answered on its whole grid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from curvecast import Calendar, Prediction
from curvecast.arrays import Floats, Ints
from curvecast.data.history import History
from curvecast.data.observation import observe
from curvecast.errors import InvalidOption
from curvecast.options import MAX_PERIODS_AHEAD, SUMMARY_OPTIONS
from curvecast.results.bands import Band, Interval, PhaseBand, Quantile
from curvecast.results.summaries import Summary
from curvecast.series import SeriesSpec
from curvecast.targets.summaries.request import SummaryRequest
from curvecast.targets.summaries.stretch import Stretch
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.predictions.covariates import in_slots

_Band = TypeVar("_Band", bound=Band)


@dataclass(frozen=True, eq=False)
class OpenSlots:
    """The `slots` that are open. The others hold `filler`: 0, or the bound nearest to it."""

    spec: SeriesSpec
    slots: Ints
    filler: float

    @classmethod
    def of(cls, contents: Contents, start: np.datetime64 | None) -> "OpenSlots | None":
        """Return those of a series' period, or None if no slot is closed."""
        if not isinstance(contents, SeriesContents) or start is None:
            return None
        if (slots := contents.outset(start).slots) is None:
            return None
        return cls(contents.spec, slots, filler_of(contents.settings))

    def predict(
        self, ask: Callable[..., Prediction], values: Floats, times: Floats | None, **options: Any
    ) -> Prediction:
        """`ask` a forecaster of the open slots, given (T,) values, or others at `times`."""
        grid, narrowed = self.spec.grid, options | self.summary_options(options)
        narrowed["covariates"] = in_slots(options["covariates"], self.slots, len(grid))
        if times is None:
            return self._widened(ask(values[self.slots], None, **narrowed), values, options)
        is_open = np.isin(grid.searchsorted(times, side="right") - 1, self.slots)
        kept = is_open & (times <= grid[self.slots[-1]])
        prediction = ask(values[kept], times[kept], **narrowed)
        return self._widened(prediction, observe(grid, values, times).on_grid(), options)

    def summary_options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options of the summaries, with each window cut down to its open part."""
        asked = summaries_asked(self.spec, options)
        if asked is None:
            return {}
        windows = [w if w == "auto" else self._open_part(w) for w in asked.windows]
        return asked.options | {"windows": windows}

    def values(self, values: Floats, elsewhere: Floats | None = None) -> Floats:
        """Put the values of the open slots on the whole grid."""
        whole = np.full(len(self.spec.grid), self.filler) if elsewhere is None else elsewhere.copy()
        whole[self.slots] = values
        return whole

    def warp(self, warp: Floats) -> Floats:
        """Put a warp on the whole grid. Outside the open hours it is the identity."""
        grid = self.spec.grid
        whole: Floats = grid + np.interp(grid, grid[self.slots], warp - grid[self.slots], 0, 0)
        whole[self.slots] = warp
        return whole

    def _widened(
        self, prediction: Prediction, observed: Floats, options: Mapping[str, Any]
    ) -> Prediction:
        """Put a prediction on the whole grid, where the (T,) values were `observed`."""
        closed = ~np.isin(np.arange(len(observed)), self.slots)
        known = np.where(np.isnan(observed), self.filler, observed)
        forecast, amplitude, phase = prediction.forecast, prediction.amplitude, prediction.phase
        if amplitude is not None:
            amplitude = replace(self._band(amplitude), template=self.values(amplitude.template))
        if (effect := prediction.covariate_effect) is not None:
            effect = replace(effect, forecast=self.values(effect.forecast, np.zeros(len(observed))))
        samples = prediction.samples
        if samples is not None and prediction.ahead is None:
            wide = np.full((len(samples), np.isnan(observed).sum()), self.filler)
            wide[:, ~closed[np.isnan(observed)]] = samples
            samples = wide
        return replace(
            prediction,
            grid=self.spec.grid,
            observed=observed,
            closed=closed,
            forecast=forecast and self._band(forecast, known),
            amplitude=amplitude,
            phase=phase and self._phase(phase),
            samples=samples,
            covariate_effect=effect,
            summaries=self._as_asked(prediction, options),
        )

    def _band(self, band: _Band, elsewhere: Floats | None = None) -> _Band:
        def widen(values: Floats) -> Floats:
            return self.values(values, elsewhere)

        quantiles = tuple(Quantile(q.probability, widen(q.values)) for q in band.quantiles or ())
        intervals = (Interval(i.level, widen(i.lower), widen(i.upper)) for i in band.intervals)
        return replace(
            band, point=widen(band.point), intervals=tuple(intervals), quantiles=quantiles or None
        )

    def _phase(self, band: PhaseBand) -> PhaseBand:
        if not np.array_equal(band.grid, self.spec.grid[self.slots]):  # Knots were asked for.
            return band
        edges = (Interval(i.level, self.warp(i.lower), self.warp(i.upper)) for i in band.intervals)
        return replace(
            band, grid=self.spec.grid, point=self.warp(band.point), intervals=tuple(edges)
        )

    def _open_part(self, window: Stretch) -> tuple[float, float]:
        periods, slots = np.divmod(
            np.arange(window.slots.start, window.slots.stop), len(self.spec.grid)
        )
        inside = np.flatnonzero(np.isin(slots, self.slots))
        if not len(inside):
            raise InvalidOption(
                f"The window {window.start:g}-{window.end:g} holds only slots that regularly have "
                "no reading; choose one that reaches into the series' open hours."
            )
        (first, last), edges = inside[[0, -1]], self.spec.edges
        start, end = edges[[slots[first], slots[last] + 1]] + periods[[first, last]] * edges[-1]
        return float(start), float(end)

    def _as_asked(
        self, prediction: Prediction, options: Mapping[str, Any]
    ) -> tuple[Summary, ...] | None:
        """Give the summaries the ends of the windows that were asked for."""
        asked, summaries = summaries_asked(self.spec, options), list(prediction.summaries or ())
        if asked is None:
            return None
        peaks, place = len(summaries) - len(asked.windows), 0
        for window in asked.windows:
            ends = asked.whole if window == "auto" else window
            summaries[place] = replace(summaries[place], start=ends.start, end=ends.end)
            place += 1 + (peaks if window == "auto" else 0)
        return tuple(summaries)


def filler_of(settings: CollectionSettings) -> float:
    """Return what closed slots hold: 0, or the bound nearest to it."""
    if (bounds := settings.bounds) is None:
        return 0.0
    return min(max(0.0, bounds.min or 0), np.inf if bounds.max is None else bounds.max)


@lru_cache(maxsize=32)
def empty_history(spec: SeriesSpec) -> History:
    """Return one on the whole grid, against which the library can check times and lengths."""
    calendar = Calendar(period=spec.period, starts=[], holidays=None, length=spec.edges.item(-1))
    return History.of(spec.grid, np.empty((0, len(spec.grid))), calendar=calendar)


def summaries_asked(spec: SeriesSpec, options: Mapping[str, Any]) -> SummaryRequest | None:
    """Check the options of the summaries, and lay their windows on the whole grid."""
    windows, thresholds, below, span = (options[name] for name in SUMMARY_OPTIONS)
    history = empty_history(spec)
    return SummaryRequest.checked(history, windows, thresholds, below, span, MAX_PERIODS_AHEAD)
