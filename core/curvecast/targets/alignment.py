"""A history's template, and curves registered to it, kept in the cache."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast._runtime.fits import cached_fit
from curvecast.arrays import Floats
from curvecast.data.history import History
from curvecast.data.split import template_size
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import Template, fit_template, register
from curvecast.errors import TooFewCurves
from curvecast.options import Bounds
from curvecast.results.prediction import Registration
from curvecast.targets.landmarks import Extrema, find_extrema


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

    @cached_property
    def key(self) -> str:
        """Names the history's registration."""
        history = self.history
        return cache_key("registration", history.grid, history.curves, self.options, self.bounds)

    def template(self) -> Template:
        """Return the template of the training part."""
        return self._fit().template

    def extrema(self) -> Extrema:
        """Return the template's prominent peaks and troughs."""
        return self._fit().extrema

    def register(self, curves: Floats) -> Registration:
        """Split complete (n, T) curves into amplitude and phase."""
        aligned = register(curves, self.history.grid, self.template(), self.options)
        return Registration(clip(aligned.amplitude, self.bounds), aligned.phase)

    def registered(self) -> Registration:
        """Return the registration of the history itself."""
        return cached_fit(
            self.cache, self.key, Registration, lambda: self.register(self.history.curves)
        )

    def _fit(self) -> _TemplateFit:
        if len(self.history) == 0:
            raise TooFewCurves("A template needs at least 1 curve, but the history has none.", 1, 0)

        def fit() -> _TemplateFit:
            fitted = fit_template(self._training, self.history.grid, self.options)
            return _TemplateFit(fitted, find_extrema(fitted.values))

        return cached_fit(self.cache, self._template_key, _TemplateFit, fit)

    @property
    def _training(self) -> Floats:
        return self.history.curves[: self.training_size]

    @cached_property
    def _template_key(self) -> str:
        return cache_key("template", digest(self.history.grid, self._training), self.options)
