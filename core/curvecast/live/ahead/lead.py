"""One following period: its profile, corrected by what has been seen of the period under way.

Each past period is replayed as it would have been forecast `lead` periods before: from the periods
that were over by then, and from the same slots of its origin.
"""

from dataclasses import dataclass, replace

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Singles
from curvecast.live.ahead.border import Closing, continued, widened_alike
from curvecast.live.axis import Axis
from curvecast.live.correction import Ridge
from curvecast.live.engine import Corrected, LiveEngine, Replayed, calibrated
from curvecast.live.fit import PeriodFit
from curvecast.live.paths import Paths
from curvecast.live.transform import Stabiliser

_MARGIN = 1.05
"""Tracking learns of a change only after the lead. Measured on real days, at level 0.9."""


@dataclass(frozen=True, eq=False)
class Lead:
    """The period of `fit`, seen from `today`. `before` is how the period before it ends."""

    today: LiveEngine
    fit: PeriodFit
    before: Closing

    @lazy
    def corrected(self) -> Corrected:
        """The point forecasts of all its slots."""
        profile, context = self.fit.values.profile, self.fit.values.context
        axis, seen = self._axis(self.fit.times), self._of_origins(self.today.design.regressors)
        seen[0] = context.preceding[0]  # The constant holds where there is no origin too.
        corrections = Ridge.of(seen, context.weights).predict(profile.residuals, axis)
        opening = profile.opening + corrections[0]
        error = profile.residuals[0] - corrections[0, :-1]
        corrections += continued(self.before, opening, error, context, axis.times)
        return Corrected(profile, corrections, axis, {})

    @lazy
    def replayed(self) -> Replayed:
        """The paths of all its slots."""
        context, times = self.fit.values.context, self.fit.times
        replayed = self.corrected.replayed(context, self._clues)
        paths = widened_alike(
            self.before, self._widened(replayed.paths), replayed.errors[0], context, times
        )
        return replace(replayed, paths=paths)

    def calibrate(
        self, stabiliser: Stabiliser, centre: float, errors: Floats, time: float
    ) -> Paths:
        """Return the paths of one response at `time`, whose (n,) errors are known already."""
        axis = self._axis(np.array([time]))
        paths = calibrated(self.fit.values, self._clues, axis, stabiliser, centre, errors)
        return self._widened(paths)

    def _widened(self, paths: Paths) -> Paths:
        margin = _MARGIN * self.fit.values.margin
        return replace(paths, below=margin * paths.below, above=margin * paths.above)

    @lazy
    def _clues(self) -> Singles:
        """Its own calendar, and the volatility of its origin."""
        volatility = self.today.design.clues[len(self.today.fit.values.context.calendar) :]
        return np.concatenate([self.fit.values.context.calendar, self._of_origins(volatility)])

    def _of_origins(self, features: Singles) -> Singles:
        origins = self.fit.values.context.lags.origins
        return np.ascontiguousarray(features[:, origins] * (origins >= 0))

    def _axis(self, times: Floats) -> Axis:
        grid, seen = self.fit.times, self.today.seen.slots
        last = grid[seen[-1]] if len(seen) else 0
        return Axis(times, times + self.fit.lead * (1 + grid[1]) - last)
