"""The bands of a series, read from the live engine's paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats
from curvecast.conformal.phase import loosen, tighten
from curvecast.conformal.rules import Outcome
from curvecast.conformal.typicality import Ranking
from curvecast.conformal.workspace import Workspace
from curvecast.data.curves import interpolate, to_unit_interval
from curvecast.data.observation import Observation
from curvecast.live.engine import LiveEngine, Replayed
from curvecast.live.fit import Responses
from curvecast.live.measures import MeasureReplay
from curvecast.options import Coverage
from curvecast.targets.alignment import Alignment, clip
from curvecast.targets.exact import Exact
from curvecast.targets.registered import RegisteredHistory

_CURVE_INFLATION, _WARP_INFLATION = 5, 10
"""Of a replay's largest errors; see `Paths.simultaneous`."""


@dataclass(frozen=True, eq=False)
class Adaptive:
    """The `Engine` that follows drift. All that it says is `empirical`."""

    live: LiveEngine
    levels: Sequence[float]

    @property
    def work(self) -> Workspace:
        return self.live.work

    @property
    def observation(self) -> Observation:
        return self.work.question.observation

    def forecast(self, coverage: Coverage) -> Outcome:
        return self.band(self.replayed, coverage)

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        return self.replayed.paths.quantiles(probabilities)

    def paths(self) -> Floats:
        return self.replayed.paths.values()

    def amplitude(self, registered: RegisteredHistory, coverage: Coverage) -> Outcome:
        alignment, fit = registered.alignment, self.live.fit
        responses = Responses(
            f"amplitude:{alignment.key}",
            lambda: self._in_history(registered.amplitudes(len(fit.rows))),
            fit.times,
            alignment.bounds.min,
        )
        return self.band(self.live.predict(responses), coverage)

    def phase(self, registered: RegisteredHistory, knots: Floats, coverage: Coverage) -> Outcome:
        method, alignment, fit = self.work.question.method, registered.alignment, self.live.fit
        if method.phase_score == "fisher_rao":
            # The paper's score has no paths, and does not follow drift.
            return replace(self._exact.phase(registered, knots, coverage), guarantee="empirical")
        responses = Responses(
            f"phase:{alignment.key}:{method.phase_knots}",
            lambda: self._in_history(registered.unit_warps(knots, len(fit.rows))[:, 1:-1]),
            to_unit_interval(knots[1:-1], knots),
            None,
        )
        replayed = self.live.predict(responses)
        if self.observation.window.pattern != "none":
            centre = replayed.paths.stabiliser.apply(self._warp_so_far(alignment, knots))[0]
            replayed = replace(replayed, paths=replace(replayed.paths, centre=centre))
        inner = self.band(replayed, coverage, _WARP_INFLATION)
        edges = tighten(inner.edges) if coverage == "simultaneous" else loosen(inner.edges)
        return Outcome(edges, inner.guarantee, inner.calibration_size, inner.choices)

    def certain(self, values: Floats, calibration_size: int) -> Outcome:
        return replace(self._exact.certain(values, self.live.fit.replayed), guarantee="empirical")

    def typicality(self) -> Ranking:
        return self.live.typicality()

    def measures(self) -> MeasureReplay:
        """Return the replay of totals and peaks."""
        fit, calibrate = self.live.fit, self.live.calibrate
        weights = fit.values.context.weights
        return MeasureReplay(
            self.replayed, self.observation, fit.past, fit.times, weights, calibrate
        )

    @lazy
    def replayed(self) -> Replayed:
        """Of the unobserved values."""
        return self.live.replayed

    @property
    def _exact(self) -> Exact:
        return Exact(self.work, self.levels)

    def _in_history(self, fitted: Floats) -> Floats:
        """Put the responses of the fitted periods in their rows. The engine reads no others."""
        responses = np.zeros((len(self.work.question.history), fitted.shape[1]))
        responses[self.live.fit.rows] = fitted
        return responses

    def _warp_so_far(self, alignment: Alignment, knots: Floats) -> Floats:
        """Register the observation, continued by its forecast; return the (1, D) inner knots.

        A regression on past days shrinks a shift towards their usual few minutes, and so would
        hide the late morning that matters.
        """
        paths, grid = self.replayed.paths, alignment.history.grid
        rest = clip(paths.stabiliser.undo(paths.centre[None]), alignment.bounds)
        warp = alignment.register(self.observation.completed(rest)).phase
        return to_unit_interval(interpolate(warp, grid, knots), grid)[:, 1:-1].copy()

    def band(
        self, replayed: Replayed, coverage: Coverage, inflation: float = _CURVE_INFLATION
    ) -> Outcome:
        """Read a band off some paths."""
        paths, levels = replayed.paths, self.levels
        joint = coverage == "simultaneous"
        edges = paths.simultaneous(levels, inflation) if joint else paths.pointwise(levels)
        return Outcome(edges, "empirical", len(paths), replayed.choices)
