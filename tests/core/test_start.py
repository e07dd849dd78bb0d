"""Predicting a period that lies inside the history."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster, Method, TooFewCurves
from curvecast.data.history import History
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_same_bands

CURVES = traffic(100, 12)
DAYS = np.datetime64("2024-01-01") + np.arange(100)


def series(rows, curves=CURVES, starts=DAYS, period="day"):
    return Forecaster().fit(curves[rows], calendar=Calendar(period=period, starts=starts[rows]))


@pytest.mark.parametrize("group", [None, "weekday"])
@pytest.mark.parametrize("day", [30, 70, 99])
def test_a_live_forecast_learns_from_earlier_periods_only(day, group):
    curves = CURVES.copy()
    curves[day:] -= 9000  # which would also lift the default bound of zero
    whole, earlier = (
        series(rows, curves).predict(CURVES[day, :4] / 9, start=DAYS[day], group=group)
        for rows in (slice(None), slice(day))
    )
    assert_same_bands(whole, earlier)
    assert (whole.amplitude.template == earlier.amplitude.template).all()
    assert whole.typicality == earlier.typicality


def test_the_default_bound_comes_from_earlier_periods():
    curves = np.abs(np.random.default_rng(0).normal(size=(100, 12))) ** 3
    curves[80] = -1
    band = series(slice(None), curves).predict([], start=DAYS[70]).forecast
    assert band.intervals[0].lower.min() == 0


@pytest.mark.parametrize("options", [{"adaptive": False}, {"method": Method(bandwidth=900.0)}])
def test_an_exact_band_learns_from_every_period_but_its_own(options):
    whole, others = (
        series(rows).predict(CURVES[50, :4], start=DAYS[50], **options)
        for rows in (slice(None), np.arange(100) != 50)
    )
    assert_same_bands(whole, others)


def test_any_date_of_a_week_leaves_that_week_out():
    weeks = DAYS[0] + 7 * np.arange(100)
    whole, earlier = (
        series(rows, starts=weeks, period="week").predict([], start=weeks[40] + 3)
        for rows in (slice(None), slice(40))
    )
    assert_same_bands(whole, earlier)


@pytest.mark.parametrize(
    ("day", "group", "available"), [(0, None, 0), (8, None, 8), (4, "weekend", 0)]
)
def test_too_few_earlier_periods_are_refused(day, group, available):
    with pytest.raises(TooFewCurves, match=f"before {DAYS[day]} has {available};") as refusal:
        series(slice(None)).predict([], start=DAYS[day], group=group)
    assert (refusal.value.needed, refusal.value.available) == (9, available)


def test_a_history_is_narrowed_once_for_a_date(monkeypatch):
    model = series(slice(None))
    first = model.predict(CURVES[70, :4], start=DAYS[70])
    model.predict([], start=DAYS[20])
    monkeypatch.setattr(History, "take", lambda *_: pytest.fail("narrowed again"))
    assert_same_bands(model.predict(CURVES[70, :4], start=DAYS[70]), first)


def test_fitting_again_forgets_the_narrowed_histories():
    model = series(slice(None))
    model.predict([], start=DAYS[20])
    model.fit(2 * CURVES, calendar=Calendar(period="day", starts=DAYS))
    expected = series(slice(20), 2 * CURVES).predict([], start=DAYS[20])
    assert_same_bands(model.predict([], start=DAYS[20]), expected)
