"""Coverage on simulated series. Each series gives one value, so standard errors are plain ones."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_mean_near, inside

pytestmark = pytest.mark.slow

DAYS = np.datetime64("2024-01-01") + np.arange(240)


def series(curves):
    calendar = Calendar(period="day", starts=DAYS[: len(curves)], holidays=None)
    return Forecaster().fit(curves, np.arange(curves.shape[1]), calendar=calendar)


@pytest.mark.parametrize("days", [9, 20, 45])
def test_short_histories_cover_at_least_their_level(days):
    """200 series: standard errors of about 0.012 pointwise and 0.02 for whole curves."""
    points, wholes = [], []
    for seed in range(200):
        *past, today = traffic(days + 1, 24, seed, DAYS[0] + seed % 7)
        calendar = Calendar(period="day", starts=DAYS[:days] + seed % 7, holidays=None)
        model = Forecaster().fit(past, calendar=calendar)
        pointwise, joint = (
            model.predict(today[:10], bands=["forecast"], coverage=coverage).forecast
            for coverage in ("pointwise", "simultaneous")
        )
        points.append(inside(pointwise, today)[10:].mean())
        wholes.append(inside(joint, today).all())
    assert_mean_near(points, 0.9, or_above=True)
    assert_mean_near(wholes, 0.9, or_above=True)
    assert np.mean(points) < 0.96


def test_levels_quantiles_and_totals_of_samples_hold_as_often_as_they_say():
    """120 series, asked at three cut-offs: standard errors under 0.025.

    Tails of 0.005 take 199 replayed days. With fewer, a band at 0.99 must cover more than that.
    """
    levels, probabilities, rates = [0.5, 0.9, 0.99], [0.1, 0.5, 0.95], []
    for seed in range(120):
        *past, today = traffic(228 + seed % 7, 24, seed)
        model, hits = series(np.array(past)), []
        for seen in (3, 10, 18):
            asked = {"levels": levels, "quantiles": probabilities, "samples": 120}
            prediction = model.predict(today[:seen], bands=["forecast"], **asked)
            band, rest = prediction.forecast, today[seen:]
            low, high = np.quantile(prediction.samples.sum(axis=1), [0.05, 0.95])
            hits.append(
                [((i.lower <= today) & (today <= i.upper))[seen:].mean() for i in band.intervals]
                + [(rest <= quantile.values[seen:]).mean() for quantile in band.quantiles]
                + [low <= rest.sum() <= high]
            )
        rates.append(np.mean(hits, axis=0))
    for found, expected in zip(np.transpose(rates), [*levels, *probabilities, 0.9], strict=True):
        assert_mean_near(found, expected)


def test_readings_on_the_half_hour_keep_the_coverage_of_hourly_days():
    """100 series: standard errors of about 0.012, between the readings and after them."""
    between, after = [], []
    for seed in range(100):
        curves = traffic(91, 48, seed)
        prediction = series(curves[:90, ::2]).predict(
            curves[90, 1:20:2], np.arange(10) + 0.5, bands=["forecast"]
        )
        hits = inside(prediction.forecast, curves[90, ::2])
        between.append(hits[:10].mean())
        after.append(hits[10:].mean())
    assert_mean_near(between, 0.9)
    assert_mean_near(after, 0.9)


def test_amplitude_and_phase_follow_a_peak_that_grows_and_wanders_more_and_more():
    """300 series: standard errors of about 0.02. The exact engine, on 60, falls far short."""
    rates = {True: [], False: []}
    for seed in range(300):
        random, growth = np.random.default_rng(seed), np.geomspace(0.3, 1.5, 101)[:, None]
        heights, shifts = random.normal(size=(2, 101, 1)) * growth
        curves = 5 + (10 + heights) * np.exp(-(((np.arange(16) - 8 - shifts / 2) / 3) ** 2))
        model = series(curves[:100])
        truth = model.register(curves[100:])
        for adaptive, hits in list(rates.items())[: 2 if seed < 60 else 1]:
            prediction = model.predict([], bands=["amplitude", "phase"], adaptive=adaptive)
            height = inside(prediction.amplitude, truth.amplitude[0])[6:11].mean()
            hits.append([height, inside(prediction.phase, truth.phase[0]).all()])
    for live, exact in zip(np.transpose(rates[True]), np.transpose(rates[False]), strict=True):
        assert_mean_near(live, 0.9)
        assert live.mean() > exact.mean()
