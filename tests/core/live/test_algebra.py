"""The closed forms of the live engine against regressions that are refitted literally."""

import numpy as np
import pytest
from scipy.fft import dct, idct

from curvecast import Calendar
from curvecast.data.history import History
from curvecast.evaluation.simulated import traffic
from curvecast.live import correction, replay
from curvecast.live.axis import Axis, smooth
from curvecast.live.histogram import pooled_quantiles
from curvecast.live.leave_one_out import regress
from curvecast.live.timeline import Timeline
from curvecast.live.transform import Stabiliser
from curvecast.live.tuning import Tuning, frequency_ranges
from curvecast.smoothers.marginal_likelihood import JITTER


def refitted(features, responses, weights, penalty):
    """Predict each period from the others, and the last column of `features` from all."""
    count, columns = len(weights), []
    for period in range(count + 1):
        others = np.flatnonzero(np.arange(count) != period)
        weighted = features[:, others].astype(float) * weights[others]
        gram = weighted @ features[:, others].T + penalty * np.eye(len(features))
        columns.append(
            responses[:, others] @ weighted.T @ np.linalg.solve(gram, features[:, period])
        )
    return np.array(columns).T


def regression(seed=0, count=40):
    random = np.random.default_rng(seed)
    features = random.normal(size=(5, count + 1)).astype(np.float32)
    responses = random.normal(size=(3, 5)) @ features[:, :-1] + random.normal(size=(3, count))
    return features, responses.astype(np.float32), random.uniform(0.2, 2, count).astype(np.float32)


def test_the_correction_equals_refitting_without_each_period(monkeypatch):
    monkeypatch.setattr(correction, "_PENALTIES", np.array([0.1]))
    features, responses, weights = regression()
    far_apart = Axis(np.array([0.2, 0.5, 0.8]), np.zeros(3))
    predicted = correction.Ridge.of(features, weights).predict(responses, far_apart)
    assert predicted == pytest.approx(refitted(features, responses, weights, 4), abs=1e-4)


def test_each_response_gets_the_penalty_that_suits_it():
    features, _, weights = regression(count=300)
    noise = np.random.default_rng(1).normal(size=300)
    responses = np.array([features[0, :-1], noise], np.float32)
    ridge = correction.Ridge.of(features, weights)
    exact, unrelated = ridge.predict(responses, Axis(np.array([0.2, 0.8]), np.zeros(2)))
    assert exact == pytest.approx(features[0], abs=0.01)
    assert unrelated.std() < 0.5 * refitted(features, responses, weights, 0)[1].std()


def test_the_scale_s_regression_equals_refitting_without_each_period():
    features, responses, _ = regression()
    expected = refitted(features, responses, np.ones(40), 7)
    assert regress(features, responses, 7) == pytest.approx(expected, abs=1e-4)


def test_a_replay_predicts_each_period_from_those_before_it(monkeypatch):
    monkeypatch.setattr(replay, "_DEGREES_OF_FREEDOM", np.inf)
    dates = np.datetime64("2024-01-01") + np.delete(np.arange(82), [40, 41])
    curves, calendar = traffic(79, 12) / 1000, Calendar(period="day", starts=dates[:-1])
    history = History.of(np.arange(12.0), curves, calendar=calendar)
    timeline = Timeline.of(history, np.argsort(history.arrival), dates[-1:], {}, "US")
    terms, sources = timeline.covariances(timeline), timeline.noise_sources()
    random = np.random.default_rng(0)
    tuning = Tuning(random.uniform(size=(3, len(terms))), random.uniform(size=(3, len(sources))))
    coefficients = dct(np.vstack([curves, np.zeros(12)]), norm="ortho")
    expected = np.empty((80, 12))
    for signal, noise, part in zip(tuning.signal, tuning.noise, frequency_ranges(12), strict=True):
        covariance = 1 + np.tensordot(signal, terms, 1)
        covariance += np.diag(noise @ sources + JITTER * covariance.diagonal())
        for period in range(80):
            known = np.setdiff1d(np.arange(max(period, replay.WARM_UP)), [period])
            shares = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known, period])
            expected[period, part] = coefficients[period, part] - shares @ coefficients[known, part]
    residuals = replay.Replay.fit(timeline, tuning, curves).residuals(curves)
    assert residuals == pytest.approx(idct(expected, norm="ortho"), abs=1e-9)


@pytest.mark.parametrize("growth", [0.4, 0.0])
def test_smoothing_is_the_mean_over_a_window_that_grows_with_the_lead(growth):
    random = np.random.default_rng(0)
    axis = Axis.after(np.sort(random.uniform(size=50)), np.array([0.1, 0.15, 0.7]))
    rows = random.normal(size=(50, 3)).astype(np.float32)
    reaches = np.minimum(0.08, growth * axis.leads if growth else np.ones(50))
    within = np.abs(axis.times[:, None] - axis.times) <= reaches[:, None]
    expected = within @ rows / within.sum(axis=1, keepdims=True)
    assert smooth(rows, axis.times, axis.leads, 0.08, growth) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("minimum", [None, 0.0, -50.0])
def test_stabilising_is_undone_also_below_the_minimum(minimum):
    curves = traffic(30, 12)
    stabiliser = Stabiliser.fit(curves, minimum)
    values = np.vstack([curves, -curves])
    assert stabiliser.undo(stabiliser.apply(values)) == pytest.approx(values, abs=1e-8)
    assert (stabiliser.undo(np.zeros((1, 12))) == stabiliser.reference).all()


def test_pooled_quantiles_are_those_of_the_pooled_rows():
    scores = np.random.default_rng(0).standard_t(3, (9, 2000)).astype(np.float32)
    shares, pooled = np.array([0.5, 0.001, 0.05, 0.3, 0.995]), np.array([0, 4, 8])
    expected = np.quantile(scores[pooled], shares, method="inverted_cdf")
    assert pooled_quantiles(scores, pooled, shares) == pytest.approx(expected, rel=0.01, abs=0.003)
