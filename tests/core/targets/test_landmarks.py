import numpy as np
import pytest

from curvecast import Forecaster, Method
from tests.core.samples import TODAY


def test_phase_is_in_grid_units_and_says_when():
    grid = np.sort(np.append(np.random.default_rng(0).uniform(10, 20, 58), [10, 20]))
    peaks = np.random.default_rng(1).normal(15, 0.5, 81)
    peaks[-1] = 15.8
    curves = np.exp(-((grid - peaks[:, None]) ** 2) / 3)
    prediction = Forecaster().fit(curves[:80], grid).predict(curves[80, grid < 14])
    (peak,) = prediction.landmarks
    assert peak.template_time == pytest.approx(15, abs=0.3)
    assert peak.time.point - peak.template_time == pytest.approx(0.8, abs=0.25)
    assert peak.value.point == pytest.approx(1, abs=0.03)


def test_a_landmark_between_knots_takes_the_knots_on_either_side(model):
    prediction = model.predict(TODAY[:12], method=Method(phase_knots=3))
    first, interval = prediction.landmarks[0], prediction.phase.intervals[0]
    assert 0 < first.template_time < 0.5
    assert (first.time.lower, first.time.upper) == (0, interval.upper[1])
