import numpy as np
import pytest

from curvecast import Calendar, Forecaster, Method
from curvecast.data.calendar import is_holiday
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_mean_near, assert_same_bands, assert_sound, inside

DATES = np.datetime64("2024-01-01") + np.arange(400)


def series(curves, rows=None):
    rows = np.arange(len(curves)) if rows is None else rows
    return Forecaster().fit(curves[rows], calendar=Calendar(period="day", starts=DATES[rows]))


def test_a_series_is_adaptive_unless_told_otherwise():
    curves = traffic(91, 24)
    model = series(curves[:90])
    assert model.predict(curves[90, :10]).forecast.guarantee == "empirical"
    assert model.predict(curves[90, :10]).amplitude.guarantee == "empirical"
    assert model.predict(curves[90, :10], adaptive=False).forecast.guarantee == "finite_sample"
    fixed = model.predict(curves[90, :10], method=Method(bandwidth=300.0)).forecast
    assert (fixed.guarantee, fixed.calibration_size) == ("finite_sample", 90)


def test_the_answer_depends_on_the_data_alone():
    curves = traffic(91, 24)
    used = series(curves[:90])
    for seen in (3, 10, 17):
        used.predict(curves[0, :seen])
    fresh = series(curves, np.random.default_rng(0).permutation(90))
    assert_same_bands(used.predict(curves[90, :10]), fresh.predict(curves[90, :10]))


def test_without_a_calendar_the_given_order_is_time():
    noise = np.random.default_rng(0).normal(size=(200, 8)) * np.geomspace(0.1, 3, 200)[:, None]

    def width(curves):
        interval = Forecaster().fit(curves).predict([], adaptive=True).forecast.intervals[0]
        return np.mean(interval.upper - interval.lower)

    assert width(noise) > 1.5 * width(noise[::-1])


@pytest.mark.parametrize("coverage", ["pointwise", "simultaneous"])
@pytest.mark.parametrize("smoother", ["auto", "neighborhood"])
@pytest.mark.parametrize("days", [20, 60, 399])
def test_adaptive_bands_nest(days, smoother, coverage):
    curves = traffic(400, 12)
    options = {"coverage": coverage, "method": Method(smoother=smoother), "bands": ["forecast"]}
    prediction = series(curves[:days]).predict(curves[days, :5], levels=[0.9, 0.1, 0.95], **options)
    assert_sound(prediction)


def test_the_weekday_is_used_with_nothing_observed():
    curves = traffic(140, 24)
    model = series(curves)
    monday, sunday = (model.predict([], start=day).forecast for day in ("2024-05-20", "2024-05-26"))
    assert monday.point[8] > 2.5 * sunday.point[8]


@pytest.mark.parametrize("setting", ["US", "auto"])
def test_a_public_holiday_is_forecast_as_a_day_off(setting):
    curves = traffic(400, 24)
    holidays = is_holiday(DATES, "US")
    curves[holidays] = curves[6]
    calendar = Calendar(period="day", starts=DATES, holidays=setting)
    model = Forecaster().fit(curves, calendar=calendar)
    holiday, working = (model.predict([], start=d).forecast for d in ("2025-02-17", "2025-02-10"))
    assert holiday.point[8] < 0.5 * working.point[8]
    assert holiday.method["holidays"] == "US"


@pytest.mark.slow
def test_coverage_holds_while_the_level_and_the_noise_drift():
    """One test day from each of 150 series, so the standard error is about 0.012."""
    rates = {True: [], False: []}
    for seed in range(150):
        random = np.random.default_rng(seed)
        noise = random.normal(size=(121, 10)) * np.geomspace(1, 4, 121)[:, None]
        curves = 100 + noise + np.cumsum(random.normal(0, 0.5, 121))[:, None]
        model = series(curves[:120])
        for adaptive, hits in rates.items():
            band = model.predict(curves[120, :2], bands=["forecast"], adaptive=adaptive).forecast
            hits.append(inside(band, curves[120])[2:].mean())
    assert_mean_near(rates[True], 0.9)
    assert np.mean(rates[True]) > np.mean(rates[False])


@pytest.mark.parametrize(
    ("period", "starts"),
    [
        ("week", np.datetime64("2024-01-01") + 7 * np.arange(90)),
        ("year", np.arange("1930", "2020", dtype="datetime64[Y]")),
        ("day", np.datetime64("1700-01-01") + np.arange(90)),
        ("day", np.datetime64("2199-09-01") + np.arange(90)),
    ],
    ids=["weeks", "years", "earliest days", "latest days"],
)
def test_every_kind_of_series_follows_a_trend(period, starts):
    curves = traffic(90, 12) + 300 * np.arange(90)[:, None]
    model = Forecaster().fit(curves, calendar=Calendar(period=period, starts=starts))
    prediction = model.predict([])
    assert_sound(prediction)
    assert prediction.forecast.point[0] == pytest.approx(curves[-1, 0], rel=0.1)
