import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import curvecast
from curvecast import Bounds, Calendar, Forecaster, Method
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_same_bands, assert_sound, bands_of, rows_of
from tests.core.samples import CURVES, METHODS, TODAY

OBSERVATIONS = {
    "none": ([], None),
    "interval": (TODAY[:12], None),
    "fragments": ([*TODAY[:5], None, None, *TODAY[7:12], None, TODAY[13]], None),
    "sparse": ([1.5, 2.0, 1.0], [0.31, 0.2, 1.0]),
    "complete": (TODAY, None),
}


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
