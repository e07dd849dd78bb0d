"""What the live engine takes, what it keeps, and what it survives."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from curvecast import Calendar, Forecaster, Method
from curvecast.evaluation.simulated import traffic
from tests.core.checks import CountingCache, assert_same_bands, assert_sound, bands_of, rows_of

DAYS = np.datetime64("2024-01-01") + np.arange(400)
STARTS = {
    "day": DAYS,
    "week": DAYS[0] + 7 * np.arange(400),
    "year": np.arange("1750", "2150", dtype="datetime64[Y]"),
}
CURVES = traffic(400, 24)
TODAY = CURVES[0]
OBSERVATIONS = {
    "none": ([], None),
    "interval": (TODAY[6:12], np.arange(6, 12)),
    "fragments": ([*TODAY[:5], None, None, *TODAY[7:12], None, TODAY[13]], None),
    "sparse": ([400, 5000, 5100, 5150, 4000], [0.5, 8, 8.25, 8.5, 23]),
    "complete": (TODAY, None),
}


def series(curves, period="day", cache=None, **known):
    calendar = Calendar(period=period, starts=STARTS[period][: len(curves)], holidays=None)
    grid = np.arange(curves.shape[1])
    return Forecaster(cache=cache).fit(curves, grid, calendar=calendar, **known)


def width(band):
    return np.mean(band.intervals[0].upper - band.intervals[0].lower)


@pytest.mark.parametrize("count", [11, 42])
@pytest.mark.parametrize("period", STARTS)
def test_every_pattern_gets_three_sound_empirical_bands(period, count):
    model = series(CURVES[:count], period)
    for pattern, observation in OBSERVATIONS.items():
        for coverage in ("pointwise", "simultaneous"):
            prediction = model.predict(*observation, levels=[0.9, 0.2], coverage=coverage)
            assert prediction.pattern == pattern
            assert_sound(prediction)
            seen = ~np.isnan(prediction.observed)
            assert (rows_of(prediction.forecast)[:, seen] == prediction.observed[seen]).all()
            described = [(b.guarantee, b.calibration_size) for b in bands_of(prediction).values()]
            assert described == [("empirical", count)] * 3


@pytest.mark.parametrize(
    "method",
    [
        Method(phase_knots=5),
        Method(phase_knots=90),
        Method(phase_score="fisher_rao", phase_knots=5),
    ],
)
def test_the_phase_options_work_on_a_series(method):
    prediction = series(CURVES[:60]).predict(CURVES[60, :10], method=method)
    assert_sound(prediction)
    assert (len(prediction.phase.point), prediction.phase.guarantee) == (
        method.phase_knots,
        "empirical",
    )


def test_a_period_is_fitted_once_whatever_is_seen_or_asked():
    cache = CountingCache()
    model = series(CURVES[:150], cache=cache)
    model.predict([])
    cache.computed.clear()
    for observation in OBSERVATIONS.values():
        model.predict(*observation, levels=[0.5, 0.95], quantiles=[0.2], samples=3)
        model.predict(*observation, coverage="simultaneous")
    assert cache.computed == []


def test_tuning_follows_the_date_and_not_what_a_process_has_seen():
    cache = CountingCache()
    for count in range(150, 179):
        running = series(CURVES[:count], cache=cache).predict(CURVES[count, :9], bands=["forecast"])
    assert sum(key.startswith("tuning:") for key in cache.computed) == 2
    assert_same_bands(running, series(CURVES[:178]).predict(CURVES[178, :9], bands=["forecast"]))


def test_a_band_is_the_same_whichever_others_are_asked_for():
    model = series(CURVES[:90])
    whole = model.predict(CURVES[90, :9], levels=[0.9, 0.5], quantiles=[0.3])
    for name, band in bands_of(whole).items():
        alone = getattr(model.predict(CURVES[90, :9], bands=[name]), name)
        assert (rows_of(alone) == rows_of(band)[:3]).all()


def test_a_level_beyond_a_year_s_reach_replays_more_periods():
    model = series(CURVES[:, ::4])
    sizes = [
        model.predict([], levels=[level], bands=["forecast"], coverage="simultaneous").forecast
        for level in (0.9, 0.9975)
    ]
    assert [band.calibration_size for band in sizes] == [365, 399]


def test_the_morning_corrects_the_afternoon():
    levels = np.random.default_rng(0).uniform(0.7, 1.3, (120, 1))
    model = series(CURVES[:120] * levels)
    low, high = (model.predict(share * CURVES[120, :10]).forecast for share in (0.8, 1.2))
    assert high.point[17] / low.point[17] == pytest.approx(1.5, rel=0.05)
    assert width(high) < 0.4 * width(model.predict([]).forecast)


def test_the_evening_before_carries_over_midnight():
    random = np.random.default_rng(0)
    wandering = (1000 + np.cumsum(random.normal(size=200 * 24))).reshape(200, 24)
    band = series(wandering).predict([], bands=["forecast"]).forecast
    widths = band.intervals[0].upper - band.intervals[0].lower
    assert band.point[0] == pytest.approx(wandering[-1, -1], abs=1)
    assert widths[0] < 0.35 * widths[-1]


@pytest.mark.parametrize("labelled", [False, True])
def test_a_covariate_moves_and_narrows_the_forecast(labelled):
    rain = np.random.default_rng(0).integers(0, 2, 120)
    values = ["dry", "wet"] if labelled else [0.0, 7.5]
    known = [{"rain": values[k]} if day % 10 else None for day, k in enumerate(rain)]
    model = series(CURVES[:120] * (1 - 0.4 * rain[:, None]), covariates=known)
    dry, wet = (model.predict([], covariates={"rain": value}).forecast for value in values)
    assert wet.point[17] / dry.point[17] == pytest.approx(0.6, abs=0.08)
    assert width(dry) < width(model.predict([]).forecast)


def test_a_group_is_learned_from_alone():
    groups = np.where(np.arange(120) % 3, "open", "works")
    scaled = [CURVES[:120] * np.where(groups == "works", share, 1)[:, None] for share in (0.5, 0.1)]
    first, second = (
        series(c, groups=groups).predict(CURVES[120, :9], group="open") for c in scaled
    )
    assert_same_bands(first, second)
    assert first.forecast.calibration_size == 80 - 28


@pytest.mark.parametrize(
    "curve", [np.zeros(24), np.full(24, 0.1), TODAY], ids=["0", "flat", "same"]
)
def test_a_series_that_never_varied_is_predicted_exactly(curve):
    model = series(np.tile(curve, (60, 1)))
    prediction = model.predict(curve[:9])
    assert (rows_of(prediction.forecast) == curve).all()
    assert prediction.warnings == ()
    assert model.predict(curve[:9] + 1).warnings[0].code == "atypical_observation"


def test_rare_periods_are_forecast_even_if_all_others_are_nearly_equal():
    curves = 100 + 1e-6 * np.random.default_rng(0).normal(size=(69, 24))
    curves[6::7] = 10
    assert series(curves).predict([]).forecast.point == pytest.approx(np.full(24, 10), abs=3)


@pytest.mark.parametrize("wild", [65_535, 1e100])
@pytest.mark.parametrize("days_ago", [1, 5])
def test_one_wild_reading_in_the_history_leaves_the_band_of_use(wild, days_ago):
    spoiled = CURVES[:150].copy()
    spoiled[-days_ago, 14] = wild
    clean, band = (series(c).predict(CURVES[150, :9]).forecast for c in (CURVES[:150], spoiled))
    assert width(band) < 2 * width(clean)
    assert np.abs(band.point - clean.point).mean() < width(clean) / 2


@pytest.mark.parametrize("wild", [30_000, -1e6, 1e100])
@pytest.mark.parametrize("slot", [0, 4, 8])
def test_one_wild_reading_of_today_is_atypical_and_leaves_the_band_of_use(wild, slot):
    model, spoiled = series(CURVES[:150]), CURVES[150, :9].copy()
    spoiled[slot] = wild
    clean, prediction = model.predict(CURVES[150, :9]).forecast, model.predict(spoiled)
    interval = prediction.forecast.intervals[0]
    assert (interval.upper - interval.lower).mean() < 1.5 * width(clean)
    assert np.abs(prediction.forecast.point - clean.point)[9:].mean() < width(clean) / 2
    assert "atypical_observation" in [warning.code for warning in prediction.warnings]


def test_two_readings_of_a_closed_road_are_followed():
    model, closed = series(CURVES[:150]), CURVES[150, :12].copy()
    closed[10:] = 0
    assert model.predict(closed).forecast.point[12] < 0.7 * CURVES[150, 12]


def test_a_halved_flow_is_covered_again_from_the_third_day():
    held = []
    for first in (60, 71, 82, 93, 104):
        curves = np.vstack([CURVES[:first], CURVES[first:] / 2])
        for day in range(first + 2, first + 8):
            band = series(curves[:day]).predict(curves[day, :9], bands=["forecast"]).forecast
            inside = (band.intervals[0].lower <= curves[day]) & (
                curves[day] <= band.intervals[0].upper
            )
            held.append(inside[9:].mean())
    # The standard error over these 30 days is 0.04.
    assert np.mean(held) > 0.85


def test_a_working_day_that_looks_like_a_sunday_is_atypical():
    model = series(CURVES[:140])
    assert model.predict(CURVES[140, :10]).warnings == ()
    assert model.predict(CURVES[139, :10]).typicality.p_value == 1 / (140 - 28 + 1)


def test_one_series_fit_does_not_hold_up_the_answer_of_another():
    fitting, answered = threading.Event(), threading.Event()

    class Slow(CountingCache):
        def get_or_compute(self, key, compute):
            fitting.set()
            assert answered.wait(30), "the other series had to wait for this one"
            return super().get_or_compute(key, compute)

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(series(CURVES[:20], cache=Slow()).predict, [])
        assert fitting.wait(30)
        assert_sound(series(CURVES[20:40]).predict([]))
        answered.set()
        assert_sound(slow.result())
