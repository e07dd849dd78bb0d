import numpy as np
import pytest

from curvecast.elastic.auto_smoothing import choose_widths
from curvecast.elastic.resampling import resample
from curvecast.elastic.smoothing import basis_smoother, kernel_smoother

TIMES = np.linspace(0, 1, 200)
NOISE = np.random.default_rng(0).normal(size=(30, 200))


@pytest.mark.parametrize(
    ("smoother", "kept"),
    [
        (basis_smoother("fourier", 5, 200), 1 + np.cos(4 * np.pi * np.arange(200) / 200 + 1)),
        (basis_smoother("spline", 5, 200), np.abs(TIMES - 0.5) ** 3),
        (kernel_smoother(0.03 + 0.02 * TIMES), 2 - 3 * TIMES),
    ],
    ids=["fourier", "spline", "kernel"],
)
def test_a_smoother_keeps_its_own_curves_and_removes_noise(smoother, kept):
    np.testing.assert_allclose(smoother(kept[None])[0], kept, atol=1e-12)
    assert smoother(NOISE).std() < 0.25


def test_a_sharp_shared_peak_survives_beside_noise():
    truth = np.exp(-(((TIMES - 0.25) / 0.015) ** 2)) + TIMES
    curves = truth + 0.1 * NOISE
    smoothed = kernel_smoother(choose_widths(curves))(curves)
    assert smoothed.mean(axis=0)[:100].max() > 0.9 * truth[:100].max()
    assert (smoothed - truth)[:, 120:].std() < 0.035


def test_long_curves_are_averaged_and_not_sampled():
    times = np.linspace(0, 1, 4000)
    resampled = resample((times + np.random.default_rng(0).normal(size=4000))[None], times)
    assert resampled.shape == (1, 400)
    assert (resampled - np.linspace(0, 1, 400)).std() < 0.4


def test_resampling_a_step_does_not_overshoot():
    resampled = resample(np.array([[0.0, 0, 1, 1, 1]]), np.array([0, 0.4, 0.45, 0.6, 1]))
    assert (np.diff(resampled) >= -1e-15).all()
