import numpy as np
import pytest

from benchmarks.paper.baselines import (
    MEAN_SPLINES,
    SLOPE_SPLINES,
    function_on_function,
    principal_scores,
    scalar_on_function,
    splines,
)
from curvecast.evaluation.simulated import two_peaks


def least_squares(design, responses, new_design):
    """The textbook fit: the new rows' means, their variances, and the noise variance."""
    coefficients, squares, rank, _ = np.linalg.lstsq(design, responses)
    noise = squares / (len(design) - rank)
    leverage = np.sum(new_design @ np.linalg.inv(design.T @ design) * new_design, axis=-1)
    return new_design @ coefficients, leverage * noise, noise


@pytest.fixture
def problem():
    curves = two_peaks(41, 30)
    return curves[:-1, :15], curves[:-1], curves[-1, :15]


@pytest.mark.parametrize(
    ("variances", "count"), [([91, 9], 1), ([89, 11], 2), ([50, 30, 15, 5], 3), ([1] * 20, 8)]
)
def test_components_explain_nine_tenths_of_the_variance_but_are_at_most_eight(variances, count):
    draws = np.random.default_rng(0).normal(size=(60, len(variances)))
    observed = np.linalg.qr(draws - draws.mean(axis=0)).Q * np.sqrt(variances) + 7
    scores, new_scores = principal_scores(observed, observed[3])
    assert scores.shape == (60, count)
    np.testing.assert_allclose(new_scores, scores[3], atol=1e-12)


def test_scalar_on_function_is_least_squares_at_each_time(problem):
    observed, curves, new = problem
    scores, new_scores = principal_scores(observed, new)
    design = np.column_stack([np.ones(len(scores)), scores])
    mean, variance, noise = least_squares(design, curves, np.append(1, new_scores))
    estimate = scalar_on_function(*problem)
    np.testing.assert_allclose(estimate.mean, mean)
    np.testing.assert_allclose(estimate.mean_variance, variance)
    np.testing.assert_allclose(estimate.noise_variance, noise)


def test_function_on_function_is_one_least_squares_fit_over_all_curves_and_times(problem):
    observed, curves, new = problem
    scores, new_scores = principal_scores(observed, new)

    def rows(of_curve):
        slopes = np.kron(of_curve, splines(curves.shape[1], SLOPE_SPLINES))
        return np.hstack([splines(curves.shape[1], MEAN_SPLINES), slopes])

    design = np.vstack([rows(of_curve) for of_curve in scores])
    mean, variance, noise = least_squares(design, curves.ravel(), rows(new_scores))
    estimate = function_on_function(*problem)
    np.testing.assert_allclose(estimate.mean, mean)
    np.testing.assert_allclose(estimate.mean_variance, variance)
    np.testing.assert_allclose(estimate.noise_variance, noise[0])


@pytest.mark.parametrize("regress", [scalar_on_function, function_on_function])
@pytest.mark.parametrize("noise", [False, True])
def test_intervals_cover_at_their_level_where_the_model_is_true(regress, noise):
    random, times, replicates = np.random.default_rng(0), np.linspace(0, 1, 25), 400
    covered = []
    for _ in range(replicates):
        heights = random.normal(size=(21, 1))
        observed, means = heights * times[:10], 1 + times + heights * times**2
        curves = means + random.normal(0, 0.3, means.shape)
        estimate = regress(observed[:-1], curves[:-1], observed[-1])
        errors = np.abs((curves if noise else means)[-1] - estimate.mean)
        covered.append(np.mean(errors <= estimate.half_width(0.9, noise=noise)))
    standard_error = np.std(covered) / np.sqrt(replicates)  # from 0.003 to 0.006
    assert abs(np.mean(covered) - 0.9) < 3 * standard_error
