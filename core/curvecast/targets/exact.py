"""The bands of exchangeable curves, by exact conformal intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.intervals import Edges, Scales, one_sided, pointwise, simultaneous
from curvecast.conformal.phase import fisher_rao_envelope, loosen, root_increments, tighten
from curvecast.conformal.ranks import tuning_size
from curvecast.conformal.rules import Outcome, conformal_band, follows_paper
from curvecast.conformal.target import Target
from curvecast.conformal.typicality import Ranking, typicality
from curvecast.conformal.workspace import Workspace
from curvecast.data.observation import Observation
from curvecast.options import Coverage
from curvecast.smoothers.residuals import Residuals
from curvecast.targets.registered import RegisteredHistory


@dataclass(frozen=True, eq=False)
class Exact:
    """The `Engine` of the finite-sample guarantee and of the paper's options."""

    work: Workspace
    levels: Sequence[float]

    @property
    def observation(self) -> Observation:
        return self.work.question.observation

    def forecast(self, coverage: Coverage) -> Outcome:
        return self._band(self._values(max(self.levels)), coverage)

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        levels = [max(p, 1 - p) for p in probabilities]
        target = self._values(max(levels))
        edges = conformal_band(self.work, target, levels, one_sided, joint=False).edges
        rows = np.where(np.less(probabilities, 0.5)[:, None], edges.lower, edges.upper)
        # The paper's tuning may pick a bandwidth for each, and so let them cross.
        rows[np.argsort(probabilities)] = np.sort(rows, axis=0)
        return rows

    def paths(self) -> Floats:
        scored = self.forecast("pointwise").scored
        assert scored is not None
        return scored.paths()

    def amplitude(self, registered: RegisteredHistory, coverage: Coverage) -> Outcome:
        alignment = registered.alignment
        target = Target(
            f"amplitude {alignment.key}",
            registered.amplitudes,
            alignment.training_size,
            len(alignment.history.grid),
        )
        return self._band(target, coverage)

    def phase(self, registered: RegisteredHistory, knots: Floats, coverage: Coverage) -> Outcome:
        method, alignment = self.work.question.method, registered.alignment
        on_sphere, joint = method.phase_score == "fisher_rao", coverage == "simultaneous"

        def responses() -> Floats:
            warps = registered.unit_warps(knots)
            return root_increments(warps) if on_sphere else warps[:, 1:-1]

        def shape(residuals: Residuals, scales: Scales, levels: Sequence[float]) -> Edges:
            if not joint:
                return loosen(pointwise(residuals, scales, levels))
            envelope = fisher_rao_envelope if on_sphere else simultaneous
            return tighten(envelope(residuals, scales, levels))

        key = f"phase {alignment.key} {method.phase_score} {method.phase_knots}"
        target = Target(key, responses, alignment.training_size, len(knots))
        return conformal_band(self.work, target, self.levels, shape, joint=joint)

    def certain(self, values: Floats, calibration_size: int) -> Outcome:
        edge = np.tile(values, (len(self.levels), 1))
        edges = Edges(values, edge, edge)
        return Outcome(edges, "finite_sample", calibration_size, {"smoother": "none"})

    def typicality(self) -> Ranking:
        return typicality(self.work)

    def _values(self, level: float) -> Target:
        question = self.work.question
        history, window = question.history, question.observation.window
        return Target(
            "forecast",
            lambda: history.curves[:, window.unobserved],
            0 if follows_paper(question.method) else tuning_size(len(history), level),
            len(history.grid),
            window.horizons,
        )

    def _band(self, target: Target, coverage: Coverage) -> Outcome:
        joint = coverage == "simultaneous"
        shape = simultaneous if joint else pointwise
        return conformal_band(self.work, target, self.levels, shape, joint=joint)
