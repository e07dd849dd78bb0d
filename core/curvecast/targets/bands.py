"""The forecast, amplitude and phase bands of one question, by either engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats
from curvecast.conformal.rules import Outcome
from curvecast.data.curves import interpolate
from curvecast.options import BandName, Bounds, Coverage
from curvecast.results.bands import AmplitudeBand, Band, Interval, PhaseBand, Quantile
from curvecast.results.prediction import Landmark, Notice, Registration
from curvecast.targets.alignment import Alignment, clip
from curvecast.targets.draws import sampled
from curvecast.targets.engines import Engine
from curvecast.targets.landmarks import read_landmarks
from curvecast.targets.registered import RegisteredHistory


@dataclass(frozen=True, eq=False)
class Bands:
    """Makes each band on demand, and adds to `notices` what the caller should know of it.

    Attributes:
        bounds: of the values. The amplitude keeps to those of the alignment.
    """

    engine: Engine
    alignment: Alignment
    bounds: Bounds
    coverage: Coverage
    notices: list[Notice]

    def forecast(self, probabilities: Sequence[float]) -> Band:
        """Return the band for the values; where one was observed, the band is that value."""
        if self._is_complete:
            outcome = self.engine.certain(np.empty(0), len(self.alignment.history))
            bounds = np.empty((len(probabilities), 0))
        else:
            outcome = self.engine.forecast(self.coverage)
            bounds = self.engine.quantiles(probabilities) if probabilities else np.empty((0, 0))
        fields = self._fields("forecast", outcome, self._on_grid(outcome.edges.rows))
        if probabilities:
            fields["quantiles"] = tuple(map(Quantile, probabilities, self._on_grid(bounds)))
        return Band(**fields)

    def samples(self, count: int) -> Floats:
        """Return `count` paths over the unobserved points."""
        if self._is_complete:
            return np.empty((count, 0))
        return np.ascontiguousarray(clip(sampled(self.engine.paths(), count), self.bounds))

    def amplitude(self) -> AmplitudeBand:
        """Return the band for the curve once it is aligned to the template."""
        alignment = self.alignment
        if self._is_complete:
            outcome = self.engine.certain(self._registration.amplitude[0], self._ranked)
        else:
            outcome = self.engine.amplitude(self._registered_history, self.coverage)
        rows = clip(outcome.edges.rows, alignment.bounds)
        options: dict[str, Any] = alignment.choices | {"smoothing": alignment.smoothing}
        return AmplitudeBand(
            **self._fields("amplitude", outcome, rows, **options),
            template=clip(alignment.template().values, alignment.bounds).copy(),
        )

    def phase(self, coverage: Coverage) -> PhaseBand:
        """Return the band for the warp at its knots."""
        method, grid = self.engine.work.question.method, self.alignment.history.grid
        if method.phase_score == "fisher_rao":
            # That score is of the whole warp. Its band holds at each knot too.
            coverage = "simultaneous"
        knots = np.linspace(grid[0], grid[-1], method.phase_knots) if method.phase_knots else grid
        if self._is_complete or len(knots) == 2:
            known = self._registration.phase if self._is_complete else grid[None]
            outcome = self.engine.certain(interpolate(known, grid, knots)[0], self._ranked)
            rows = outcome.edges.rows
        else:
            outcome = self.engine.phase(self._registered_history, knots, coverage)
            rows = grid[0] + outcome.edges.rows * (grid[-1] - grid[0])
            rows = np.minimum(rows, grid[-1])
            rows[:, -1] = grid[-1]
        options: dict[str, Any] = {"phase_score": method.phase_score, "phase_knots": len(knots)}
        fields = self._fields("phase", outcome, rows, **options, **self.alignment.choices)
        fields["coverage"] = coverage
        return PhaseBand(**fields, grid=knots.copy())

    def landmarks(self, amplitude: AmplitudeBand, phase: PhaseBand) -> tuple[Landmark, ...]:
        """Read the template's peaks and troughs off the two bands."""
        if phase.coverage == "pointwise" and self.engine.work.question.method.phase_knots:
            # A time between two knots is bounded only by a band that holds at both at once.
            phase = replace(self, notices=[]).phase("simultaneous")
        found, grid = self.alignment.extrema(), self.alignment.history.grid
        return read_landmarks(found, grid, amplitude, phase)

    @property
    def _is_complete(self) -> bool:
        return self.engine.work.question.observation.window.pattern == "complete"

    @property
    def _ranked(self) -> int:
        return len(self.alignment.history) - self.alignment.training_size

    @lazy
    def _registered_history(self) -> RegisteredHistory:
        return RegisteredHistory(self.alignment)

    @lazy
    def _registration(self) -> Registration:
        """The own amplitude and phase of a new curve that was observed whole."""
        return self.alignment.register(self.engine.work.question.observation.on_grid()[None])

    def _on_grid(self, unobserved: Floats) -> Floats:
        """Fill (k, T) rows with the observation, and elsewhere with these values."""
        return self.engine.work.question.observation.completed(clip(unobserved, self.bounds))

    def _fields(
        self, name: BandName, outcome: Outcome, rows: Floats, **more: str | float
    ) -> dict[str, Any]:
        if outcome.fell_back:
            message = (
                f"The tuned {name} band was unbounded for this observation, "
                "so an untuned one stands in, without the finite-sample guarantee."
            )
            self.notices.append(Notice("untuned_band", message))
        levels = self.engine.levels
        lowers, uppers = rows[1 : 1 + len(levels)], rows[1 + len(levels) :]
        return {
            "point": rows[0],
            "intervals": tuple(map(Interval, levels, lowers, uppers)),
            "coverage": self.coverage,
            "guarantee": outcome.guarantee,
            "calibration_size": outcome.calibration_size,
            "method": outcome.choices | more,
        }
