"""A history's template, and curves registered to it, kept in the cache."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast._runtime.fits import cached_fit
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints
from curvecast.data.curves import interpolate, to_unit_interval
from curvecast.data.history import History
from curvecast.data.split import steady_rows, template_size
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import Template, describe_smoothing, fit_template, register
from curvecast.errors import TooFewCurves
from curvecast.options import Bounds
from curvecast.results.prediction import Registration
from curvecast.targets.landmarks import Extrema, find_extrema

_BLOCK = 28


def clip(values: Floats, bounds: Bounds) -> Floats:
    """Keep `values` within `bounds`."""
    if bounds.min is not None:
        values = np.maximum(values, bounds.min)
    return values if bounds.max is None else np.minimum(values, bounds.max)


@dataclass(frozen=True, eq=False)
class _TemplateFit:
    template: Template
    extrema: Extrema


@dataclass(frozen=True, eq=False)
class Alignment:
    """Amplitudes are clipped to `bounds` like their band, since smoothing can overshoot them."""

    history: History
    options: AlignmentOptions
    bounds: Bounds
    cache: ArrayCache

    @property
    def training_size(self) -> int:
        return template_size(len(self.history))

    @lazy
    def key(self) -> str:
        """Names the history's registration."""
        return cache_key("registration", self._template_key, self.history.curves, self.bounds)

    @lazy
    def smoothing(self) -> str:
        """Describes the smoothing that was chosen with the template."""
        return describe_smoothing(self.template())

    def template(self) -> Template:
        """Return the template, which is learned from the training part alone."""
        return self._fit.template

    def extrema(self) -> Extrema:
        """Return the template's prominent peaks and troughs."""
        return self._fit.extrema

    def register(self, curves: Floats) -> Registration:
        """Split complete (n, T) curves into amplitude and phase."""
        aligned = register(curves, self.history.grid, self.template(), self.options)
        return Registration(clip(aligned.amplitude, self.bounds), aligned.phase)

    def registered(self) -> Registration:
        """Return the registration of the history itself.

        While a series' template stands, its curves are cached in blocks of consecutive periods, so
        that a new period registers only its own block. Each call puts them together anew.
        """
        curves, arrival = self.history.curves, self.history.arrival
        if self._steady_rows is None:
            return self._registered(curves)
        order = np.argsort(arrival)
        amplitude, phase = np.empty(curves.shape), np.empty(curves.shape)
        for rows in np.split(order, np.flatnonzero(np.diff(arrival[order] // _BLOCK)) + 1):
            block = self._registered(curves[rows])
            amplitude[rows], phase[rows] = block.amplitude, block.phase
        return Registration(amplitude, phase)

    def unit_warps(self, knots: Floats) -> Floats:
        """Return the history's warps at `knots`, as warps of [0, 1]."""
        grid = self.history.grid
        return to_unit_interval(interpolate(self.registered().phase, grid, knots), grid)

    def _registered(self, curves: Floats) -> Registration:
        key = cache_key("registration", self._template_key, curves, self.bounds)
        return cached_fit(self.cache, key, Registration, lambda: self.register(curves))

    @lazy
    def _fit(self) -> _TemplateFit:
        if len(self.history) == 0:
            raise TooFewCurves("A template needs at least 1 curve, but the history has none.", 1, 0)

        def fit() -> _TemplateFit:
            fitted = fit_template(self._training, self.history.grid, self.options)
            return _TemplateFit(fitted, find_extrema(fitted.values))

        return cached_fit(self.cache, self._template_key, _TemplateFit, fit)

    @lazy
    def _steady_rows(self) -> Ints | None:
        history = self.history
        return steady_rows(history.arrival[: self.training_size]) if history.calendar else None

    @property
    def _training(self) -> Floats:
        rows = self._steady_rows
        return self.history.curves[slice(self.training_size) if rows is None else rows]

    @lazy
    def _template_key(self) -> str:
        return cache_key("template", digest(self.history.grid, self._training), self.options)
