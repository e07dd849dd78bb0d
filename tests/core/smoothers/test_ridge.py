import math

import numpy as np
import pytest

from curvecast import Method
from curvecast._runtime.cache import MemoryCache
from curvecast.conformal import holdout
from curvecast.conformal.question import Question
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.data.history import History
from curvecast.data.observation import observe
from curvecast.evaluation.simulated import two_peaks
from curvecast.smoothers.covariances import compare, noise_sources
from curvecast.smoothers.marginal_likelihood import JITTER

GRID = np.linspace(0, 1, 21)
*HISTORY, TODAY = two_peaks(41, 21, seed=3)
HISTORY = np.array(HISTORY)
IDS = [f"curve {k}" for k in range(40)]


def test_the_blended_ridge_residuals_equal_refitting_without_each_curve():
    """The rank-one update against leave-one-out regressions on the augmented sample."""
    history, cache = History.of(GRID, HISTORY, ids=IDS), MemoryCache()
    observation, method = observe(GRID, TODAY[:9]), Method(smoother="ridge")
    work = Workspace.of(Question(history, observation, {}, None, method), cache)
    responses = history.curves[:, 9:]
    target = Target("forecast", lambda: responses, 20, 21, observation.window.horizons)
    residuals = holdout.score(work, target, 0.9).residuals
    sample, fit = holdout.tuned_fit(work, target)
    blend = fit.smoother.blend
    features, new = work.features.standardised(sample), work.features.new_covariances(sample)
    errors = np.zeros((21, 12))
    assert len(blend.shares) == 2
    for b, shares in enumerate(blend.shares):
        weights = blend.covariance_weights[b]
        across = weights @ new.with_sample
        within = np.tensordot(weights, compare(features, features).values, 1)
        covariance = 1 + np.block([[within, across[:, None]], [across, weights @ new.with_itself]])
        noise = blend.noise_weights[b] @ np.column_stack([noise_sources(features), new.noises])
        covariance += np.diag(
            noise + np.append(blend.outlier_variance[b], 0) + JITTER * covariance.diagonal()
        )
        values = np.vstack([responses, TODAY[9:]]) - blend.offset
        for row, i in enumerate(range(20, 41)):
            others = np.arange(41) != i
            solved = np.linalg.solve(covariance[others][:, others], covariance[i, others])
            variance = covariance[i, i] - solved @ covariance[i, others]
            gain = shares * math.sqrt(blend.usual_variance[b, 0] / variance)
            errors[row] += gain * (values[i] - solved @ values[others])
    z = TODAY[9:] - residuals.centre
    ours = (residuals.base + residuals.coupling * z[:, None]) / z[:, None]
    assert pytest.approx(errors[:-1] / errors[-1], rel=1e-5, abs=1e-6) == ours.T
