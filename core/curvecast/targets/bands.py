"""The forecast, amplitude and phase bands of one question."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal import adaptive
from curvecast.conformal.holdout import Choices
from curvecast.conformal.intervals import Edges, Scales, pointwise, simultaneous
from curvecast.conformal.phase import fisher_rao_envelope, root_increments, tighten
from curvecast.conformal.ranks import tuning_size
from curvecast.conformal.rules import Outcome, conformal_band, follows_paper
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.data.curves import interpolate, to_unit_interval
from curvecast.elastic.registration import describe_smoothing
from curvecast.options import BandName, Bounds, Coverage
from curvecast.results.bands import AmplitudeBand, Band, Interval, PhaseBand
from curvecast.results.prediction import Notice, Registration
from curvecast.smoothers.residuals import Residuals
from curvecast.targets.alignment import Alignment, clip


@dataclass(frozen=True, eq=False)
class Bands:
    """Makes each band on demand, and adds to `notices` what the caller should know of it."""

    work: Workspace
    alignment: Alignment
    levels: Sequence[float]
    coverage: Coverage
    notices: list[Notice]

    def forecast(self, bounds: Bounds, *, adapt: bool) -> Band:
        """Return the band for the values; where one was observed, the band is that value."""
        observation = self.work.question.observation
        left = observation.window.unobserved
        if len(left):
            outcome = self._forecast(adapt)
        else:
            outcome = self._certain(np.empty(0), len(self.work.question.history))
        rows = np.tile(observation.on_grid(), (1 + 2 * len(self.levels), 1))
        rows[:, left] = clip(_stack(outcome.edges), bounds)
        if adapt:
            outcome = replace(outcome, guarantee="empirical")
        return Band(**self._fields("forecast", outcome, rows, self.coverage))

    def amplitude(self) -> AmplitudeBand:
        """Return the band for the curve once it is aligned to the template."""
        alignment = self.alignment
        if self._registration is not None:
            outcome = self._certain(self._registration.amplitude[0], self._ranked)
        else:
            target = Target(
                f"amplitude {alignment.key}",
                lambda: alignment.registered().amplitude,
                alignment.training_size,
                len(alignment.history.grid),
            )
            outcome = self._values(target)
        template = alignment.template()
        rows = clip(_stack(outcome.edges), alignment.bounds)
        return AmplitudeBand(
            **self._fields(
                "amplitude", outcome, rows, self.coverage, smoothing=describe_smoothing(template)
            ),
            template=clip(template.values, alignment.bounds).copy(),
        )

    def phase(self) -> PhaseBand:
        """Return the band that holds the whole warp at its knots."""
        alignment, method = self.alignment, self.work.question.method
        grid = alignment.history.grid
        knots = np.linspace(grid[0], grid[-1], method.phase_knots) if method.phase_knots else grid
        on_sphere = method.phase_score == "fisher_rao"

        def responses() -> Floats:
            warps = to_unit_interval(interpolate(alignment.registered().phase, grid, knots), grid)
            return root_increments(warps) if on_sphere else warps[:, 1:-1]

        def shape(residuals: Residuals, scales: Scales, levels: Sequence[float]) -> Edges:
            envelope = fisher_rao_envelope if on_sphere else simultaneous
            return tighten(envelope(residuals, scales, levels))

        if self._registration is not None or len(knots) == 2:
            known = grid[None] if self._registration is None else self._registration.phase
            outcome = self._certain(interpolate(known, grid, knots)[0], self._ranked)
            rows = _stack(outcome.edges)
        else:
            key = f"phase {alignment.key} {method.phase_score} {method.phase_knots}"
            target = Target(key, responses, alignment.training_size, len(knots))
            outcome = conformal_band(self.work, target, self.levels, shape, joint=True)
            rows = np.minimum(grid[0] + _stack(outcome.edges) * (grid[-1] - grid[0]), grid[-1])
            rows[:, -1] = grid[-1]
        fields = self._fields(
            "phase",
            outcome,
            rows,
            "simultaneous",
            phase_score=method.phase_score,
            phase_knots=len(knots),
        )
        return PhaseBand(**fields, grid=knots.copy())

    def _forecast(self, adapt: bool) -> Outcome:
        question, level = self.work.question, max(self.levels)
        history, window = question.history, question.observation.window
        replayed = adaptive.replay_size(len(history), level) if adapt else 0
        if replayed:
            history = history.in_time_order
        target = Target(
            "forecast",
            lambda: history.curves[:, window.unobserved],
            0 if follows_paper(question.method) else tuning_size(len(history), level),
            len(history.grid),
            window.horizons,
        )
        if not replayed:
            return self._values(target)
        in_order = Workspace.of(replace(question, history=history), self.work.fits.cache)
        edges, choices = adaptive.forecast(in_order, target, self.levels, self.coverage)
        return Outcome(edges, "empirical", replayed, choices)

    def _values(self, target: Target) -> Outcome:
        joint = self.coverage == "simultaneous"
        shape = simultaneous if joint else pointwise
        return conformal_band(self.work, target, self.levels, shape, joint=joint)

    @property
    def _ranked(self) -> int:
        return len(self.alignment.history) - self.alignment.training_size

    @cached_property
    def _registration(self) -> Registration | None:
        """The new curve's own amplitude and phase, if all of it was observed."""
        observation = self.work.question.observation
        if observation.window.pattern != "complete":
            return None
        return self.alignment.register(observation.on_grid()[None])

    def _certain(self, values: Floats, calibration_size: int) -> Outcome:
        edge = np.tile(values, (len(self.levels), 1))
        choices: Choices = {"smoother": "none"}
        return Outcome(Edges(values, edge, edge), "finite_sample", calibration_size, choices)

    def _fields(
        self, name: BandName, outcome: Outcome, rows: Floats, coverage: Coverage, **more: str | int
    ) -> dict[str, Any]:
        if outcome.fell_back:
            message = (
                f"The tuned {name} band was unbounded for this observation, "
                "so an untuned one stands in, without the finite-sample guarantee."
            )
            self.notices.append(Notice("untuned_band", message))
        lowers, uppers = rows[1 : 1 + len(self.levels)], rows[1 + len(self.levels) :]
        return {
            "point": rows[0],
            "intervals": tuple(map(Interval, self.levels, lowers, uppers)),
            "coverage": coverage,
            "guarantee": outcome.guarantee,
            "calibration_size": outcome.calibration_size,
            "method": outcome.choices | more,
        }


def _stack(edges: Edges) -> Floats:
    """Return the point, the lower edges and the upper edges as contiguous rows."""
    return np.ascontiguousarray(np.concatenate([edges.point[None], edges.lower, edges.upper]))
