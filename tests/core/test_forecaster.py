import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import curvecast
from curvecast import Bounds, Calendar, Forecaster, Method, TooFewCurves
from curvecast._runtime.cache import MemoryCache
from curvecast.errors import InvalidOption
from curvecast.evaluation.simulated import traffic, two_peaks
from tests.core.checks import assert_same_bands, assert_sound, bands_of, rows_of

CURVES = two_peaks(101, 30)
TODAY = CURVES[-1]
METHODS = [
    Method(),
    Method(smoother="ridge", phase_score="fisher_rao", phase_knots=6),
    Method(smoother="neighborhood"),
    Method(distance="fisher_rao", kernel="triangular"),
    Method(distance="amplitude"),
    Method(tuning="local"),
    Method(tuning="global", phase_score="fisher_rao"),
]
OBSERVATIONS = {
    "none": ([], None),
    "interval": (TODAY[:12], None),
    "fragments": ([*TODAY[:5], None, None, *TODAY[7:12], None, TODAY[13]], None),
    "sparse": ([1.5, 2.0, 1.0], [0.31, 0.2, 1.0]),
    "complete": (TODAY, None),
}


@pytest.fixture(scope="module")
def model():
    return Forecaster().fit(CURVES[:100])


def test_the_public_names_are_these():
    assert curvecast.__all__ == [
        "Backtest",
        "Bounds",
        "Calendar",
        "CurvecastError",
        "Forecaster",
        "InvalidInput",
        "Method",
        "Prediction",
        "Registration",
        "TooFewCurves",
    ]
    assert all(getattr(curvecast, name).__doc__ for name in curvecast.__all__)


@pytest.mark.parametrize("coverage", ["pointwise", "simultaneous"])
@pytest.mark.parametrize("pattern", OBSERVATIONS)
@pytest.mark.parametrize("method", METHODS)
def test_bands_of_several_levels_nest(model, method, pattern, coverage):
    levels = [0.9, 0.5, 0.95]
    prediction = model.predict(
        *OBSERVATIONS[pattern], levels=levels, method=method, coverage=coverage
    )
    assert prediction.pattern == pattern
    assert_sound(prediction)
    seen = ~np.isnan(prediction.observed)
    assert (rows_of(prediction.forecast)[:, seen] == prediction.observed[seen]).all()
    for band in bands_of(prediction).values():
        assert [interval.level for interval in band.intervals] == levels
        tuned_on_calibration = method.tuning != "holdout" and pattern != "complete"
        assert band.guarantee == (
            "empirical" if tuned_on_calibration or pattern == "sparse" else "finite_sample"
        )


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("count", [11, 100])
def test_shuffling_the_history_changes_no_band(count, named):
    order = np.random.default_rng(1).permutation(count)
    ids = np.arange(count).astype(str)
    first = Forecaster().fit(CURVES[:count], ids=ids if named else None)
    second = Forecaster().fit(CURVES[order], ids=ids[order] if named else None)
    for method in METHODS[:3] + METHODS[5:]:
        assert_same_bands(*(m.predict(TODAY[:12], method=method) for m in (first, second)))


def test_the_seed_picks_the_split(model):
    assert (Forecaster(seed=1).fit(CURVES[:100]).template() != model.template()).any()


@pytest.mark.parametrize(("unit", "offset"), [(1e-9, 0), (1e9, 0), (1.8, 32), (1, -1e6)])
@pytest.mark.parametrize("count", [11, 100])
@pytest.mark.parametrize("kind", ["curves", "series"])
def test_bands_follow_a_change_of_unit_or_offset(kind, count, unit, offset):
    curves, calendar = CURVES, None
    if kind == "series":
        curves = traffic(101, 24) / 1000
        calendar = Calendar(period="day", starts=np.datetime64("2024-01-01") + np.arange(count))
    for method in (Method(), Method(smoother="neighborhood"), Method(tuning="global")):
        before, after = (
            Forecaster(bounds=Bounds())
            .fit(values[:count], calendar=calendar)
            .predict(values[-1, :12], method=method)
            for values in (curves, curves * unit + offset)
        )
        for name in ("forecast", "amplitude"):
            restored = (rows_of(getattr(after, name)) - offset) / unit
            assert restored == pytest.approx(rows_of(getattr(before, name)), abs=1e-5)
        assert rows_of(after.phase) == pytest.approx(rows_of(before.phase), abs=1e-5)
        assert after.typicality == before.typicality


def test_nine_curves_give_a_forecast_and_eleven_give_all_bands():
    with pytest.raises(TooFewCurves, match="needs 9 curves, but the history has 8") as refusal:
        Forecaster().fit(CURVES[:8]).predict(TODAY[:12])
    assert (refusal.value.needed, refusal.value.available) == (9, 8)
    nine = Forecaster().fit(CURVES[:9])
    assert list(bands_of(nine.predict(TODAY[:12]))) == ["forecast"]
    assert "too_few_curves" in [warning.code for warning in nine.predict(TODAY[:12]).warnings]
    with pytest.raises(TooFewCurves, match=r"phase band at level 0\.9 needs 11"):
        nine.predict(TODAY[:12], bands=["forecast", "phase"])
    assert len(bands_of(Forecaster().fit(CURVES[:11]).predict(TODAY[:12]))) == 3


@pytest.mark.parametrize("method", METHODS)
def test_even_a_low_level_takes_two_curves(method):
    with pytest.raises(TooFewCurves, match="needs 2 curves"):
        Forecaster().fit(CURVES[:1]).predict(TODAY[:12], levels=[0.3], method=method)
    assert_sound(Forecaster().fit(CURVES[:2]).predict(TODAY[:12], levels=[0.3], method=method))


@pytest.mark.parametrize("band", ["forecast", "amplitude"])
@pytest.mark.parametrize("level", [0.05, 0.5, 0.8, 0.91, 0.95, 0.98])
def test_the_number_of_curves_asked_for_is_just_enough(level, band):
    options = {"levels": [level], "bands": [band]}
    with pytest.raises(TooFewCurves) as refusal:
        Forecaster().fit([], np.arange(30)).predict(TODAY[:12], **options)
    needed = refusal.value.needed
    for method in METHODS[:3] + METHODS[5:]:
        assert_sound(
            Forecaster().fit(CURVES[:needed]).predict(TODAY[:12], method=method, **options)
        )
    with pytest.raises(TooFewCurves):
        Forecaster().fit(CURVES[: needed - 1], np.arange(30)).predict(TODAY[:12], **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [11, 100])
@pytest.mark.parametrize(
    "curve", [np.zeros(30), np.full(30, 0.1), TODAY], ids=["0", "flat", "same"]
)
def test_identical_curves_are_predicted_exactly(curve, count, method):
    model = Forecaster().fit(np.tile(curve, (count, 1)))
    prediction = model.predict(curve[:12], method=method)
    assert_sound(prediction)
    assert (rows_of(prediction.forecast) == curve).all()
    assert prediction.warnings == ()
    assert model.predict(curve[:12] + 1, method=method).warnings[0].code == "atypical_observation"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [11, 100])
@pytest.mark.parametrize("size", [50, -1e12, 1e100])
def test_an_observation_unlike_the_history_gets_a_band_and_a_warning(size, count, method):
    prediction = Forecaster().fit(CURVES[:count]).predict(np.full(12, size), method=method)
    assert_sound(prediction)
    assert "atypical_observation" in [warning.code for warning in prediction.warnings]


@given(
    st.data(),
    st.sampled_from([11, 34, 90]),
    st.sampled_from([2, 3, 7]),
    st.sampled_from(METHODS),
    st.booleans(),
)
def test_any_finite_history_gives_sound_bands(data, count, points, method, adaptive):
    numbers = st.sampled_from([0.0, 1.0, 1e-300, 1e100]) | st.floats(-1e100, 1e100)
    curves = data.draw(arrays(float, (count, points), elements=numbers))
    values = data.draw(st.lists(numbers | st.none(), max_size=points))
    assert_sound(Forecaster().fit(curves).predict(values, method=method, adaptive=adaptive))


def test_a_bandwidth_that_leaves_the_band_unbounded_is_refused():
    with pytest.raises(InvalidOption, match=r"larger method\.bandwidth"):
        Forecaster().fit(CURVES[:9]).predict(CURVES[0, :12] + 1e-3, method=Method(bandwidth=1e-6))


def test_an_unbounded_tuned_band_is_replaced_and_loses_its_guarantee():
    curves = CURVES[:9] + 50 * (np.arange(9) == 0)[:, None]
    prediction = Forecaster().fit(curves).predict(curves[0, :12], method=Method(tuning="global"))
    assert_sound(prediction)
    assert prediction.forecast.guarantee == "empirical"
    assert "untuned_band" in [warning.code for warning in prediction.warnings]


def test_bands_are_clipped_to_the_bounds():
    curves = np.abs(np.random.default_rng(0).normal(size=(60, 10))) ** 3

    def lowest(model, values):
        return model.predict(values).forecast.intervals[0].lower[len(values) :].min()

    assert lowest(Forecaster().fit(curves), [1.0]) == 0
    assert lowest(Forecaster().fit(curves), [-1.0]) < 0
    assert lowest(Forecaster(bounds=Bounds()).fit(curves), [1.0]) < 0
    capped = Forecaster(bounds=Bounds(max=1.0)).fit(curves).predict([5.0])
    assert capped.forecast.intervals[0].upper.tolist() == [5.0] + [1.0] * 9
    assert capped.amplitude.intervals[0].upper.max() == 1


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


def test_a_group_is_learned_from_alone():
    ids, groups = np.arange(100).astype(str), np.where(np.arange(100) < 40, "low", "high")
    both = Forecaster().fit(CURVES[:100] + 5 * (groups == "high")[:, None], ids=ids, groups=groups)
    alone = Forecaster().fit(CURVES[:40], ids=ids[:40])
    assert_same_bands(both.predict(TODAY[:12], group="low"), alone.predict(TODAY[:12]))
    assert (both.template("low") == alone.template()).all()


def test_days_fall_into_weekday_and_weekend_groups():
    calendar = Calendar(period="day", starts=np.datetime64("2024-01-01") + np.arange(140))
    model = Forecaster().fit(traffic(140, 48), np.arange(48) / 2, calendar=calendar)
    peaks = {
        group: [
            m.template_time for m in model.predict([], group=group).landmarks if m.kind == "peak"
        ]
        for group in ("weekday", "weekend")
    }
    assert peaks == {
        "weekday": pytest.approx([7.8, 17], abs=0.6),
        "weekend": pytest.approx([13.8], abs=0.6),
    }


class CountingCache(MemoryCache):
    def __init__(self):
        super().__init__()
        self.computed = []

    def get_or_compute(self, key, compute):
        def counted():
            self.computed.append(key)
            return compute()

        return super().get_or_compute(key, counted)


def test_simultaneous_first_predictions_fit_once_and_new_values_fit_nothing():
    cache = CountingCache()
    model = Forecaster(cache=cache).fit(CURVES[:100])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda curve: model.predict(curve[:12]), CURVES[:8]))
    assert len(set(cache.computed)) == len(cache.computed)
    cache.computed.clear()
    Forecaster(cache=cache).fit(CURVES[:100]).predict(TODAY[:12], levels=[0.5])
    assert cache.computed == []


def test_a_shared_cache_never_mixes_up_questions():
    """Each answer through one cache equals the answer of a forecaster that has its own."""
    cache, dates = MemoryCache(), np.datetime64("2024-01-01") + np.arange(100)
    known = [{"a": k % 7, "b": "xy"[k % 2]} for k in range(100)]
    plain = {"ids": dates.astype(str), "covariates": known}
    for settings, fitting, asking in [
        ({}, plain, {}),
        ({"penalty": 1.0}, plain, {}),
        ({"bounds": Bounds(max=2.0)}, plain, {}),
        ({}, plain, {"covariates": {"a": 3}}),
        ({}, plain, {"covariates": {"b": "x"}}),
        ({}, plain, {"levels": [0.98], "bands": ["forecast"]}),
        ({}, plain, {"adaptive": True}),
        ({}, plain | {"covariates": known[::-1]}, {"covariates": {"a": 3}}),
        ({}, plain | {"calendar": Calendar(period="day", starts=dates)}, {}),
        ({}, plain | {"calendar": Calendar(period="day", starts=dates, holidays="US")}, {}),
    ]:
        shared, own = (
            Forecaster(cache=store, **settings).fit(CURVES[:100], **fitting)
            for store in (cache, None)
        )
        assert_same_bands(shared.predict(TODAY[:12], **asking), own.predict(TODAY[:12], **asking))


def test_changing_inputs_or_answers_afterwards_changes_nothing():
    curves = CURVES[:40].copy()
    model = Forecaster(bounds=Bounds()).fit(curves)
    expected = pickle.loads(pickle.dumps(model)).predict(TODAY[:12])
    first = model.predict(TODAY[:12])
    for array in (curves, first.grid, first.phase.grid, first.amplitude.template, model.template()):
        array[:] = 0
    again = model.predict(TODAY[:12])
    assert_same_bands(again, expected)
    assert (again.amplitude.template == expected.amplitude.template).all()
