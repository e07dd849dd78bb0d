"""Quantiles and samples, from both engines."""

import numpy as np
import pytest

from curvecast import Bounds, Calendar, Forecaster, InvalidInput, Method, Prediction, TooFewCurves
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_same_bands

*PAST, TODAY = traffic(101, 24)
CALENDAR = Calendar(period="day", starts=np.datetime64("2024-01-01") + np.arange(100))
ENGINES = {
    "live": {},
    "live neighbors": {"method": Method(smoother="neighborhood")},
    "exact": {"adaptive": False},
    "paper": {"method": Method(tuning="local")},
}
engines = pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)


@pytest.fixture(scope="module")
def model():
    return Forecaster().fit(PAST, calendar=CALENDAR)


@engines
def test_quantiles_come_as_asked_never_cross_and_change_no_band(model, engine):
    probabilities = [0.9, 0.02, 0.5, 0.49, 0.98]
    prediction = model.predict(TODAY[:10], quantiles=probabilities, samples=5, **engine)
    assert [quantile.probability for quantile in prediction.forecast.quantiles] == probabilities
    rows = np.array([quantile.values for quantile in prediction.forecast.quantiles])
    assert (rows[:, :10] == TODAY[:10]).all()
    assert (np.diff(rows[np.argsort(probabilities)], axis=0) >= 0).all()
    assert (rows[4, 10:] > rows[1, 10:]).all()
    assert_same_bands(prediction, model.predict(TODAY[:10], **engine))


def test_a_live_band_lies_between_the_quantiles_of_its_tails(model):
    band = model.predict(TODAY[:10], levels=[0.5], quantiles=[0.25, 0.75]).forecast
    assert (band.quantiles[0].values == band.intervals[0].lower).all()
    assert (band.quantiles[1].values == band.intervals[0].upper).all()


@engines
def test_samples_are_the_same_each_time_and_mostly_inside_the_band(model, engine):
    seen = [*TODAY[:4], None, *TODAY[5:10]]
    prediction = model.predict(seen, samples=300, **engine)
    assert prediction.samples.shape == (300, 15)
    assert (model.predict(seen, samples=7, **engine).samples == prediction.samples[:7]).all()
    distinct = len(np.unique(prediction.samples, axis=0))
    assert distinct == prediction.forecast.calibration_size
    edges, left = prediction.forecast.intervals[0], np.isnan(prediction.observed)
    held = (edges.lower[left] <= prediction.samples) & (prediction.samples <= edges.upper[left])
    assert held.mean() == pytest.approx(0.9, abs=0.04)


@engines
def test_bounds_hold_for_quantiles_and_samples(engine):
    model = Forecaster(bounds=Bounds(500, 4000)).fit(PAST, calendar=CALENDAR)
    prediction = model.predict([], quantiles=[0.05, 0.95], samples=50, **engine)
    for values in (prediction.samples, np.array([q.values for q in prediction.forecast.quantiles])):
        assert (values.min(), values.max()) == (500, 4000)


def test_a_complete_curve_has_itself_as_every_quantile_and_nothing_to_sample(model):
    prediction = model.predict(TODAY, quantiles=0.1, samples=3)
    assert (prediction.forecast.quantiles[0].values == TODAY).all()
    assert prediction.samples.shape == (3, 0)


def test_they_reach_tables_and_survive_a_dictionary(model):
    prediction = model.predict(TODAY[:10], quantiles=[0.1, 0.975], samples=2)
    again = Prediction.from_dict(prediction.to_dict())
    assert (again.samples == prediction.samples).all()
    frame = again.to_frame()
    assert list(frame.columns[-2:]) == ["quantile_10", "quantile_97_5"]
    assert (frame["quantile_10"] == prediction.forecast.quantiles[0].values).all()
    plain = model.predict(TODAY[:10]).to_dict()
    assert "samples" not in plain
    assert "quantiles" not in plain["forecast"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"quantiles": [95]}, "not 95"),
        ({"quantiles": [0.0]}, "between 0 and 1"),
        ({"quantiles": [1e-300]}, "between 0 and 1"),
        ({"quantiles": [np.nan]}, "between 0 and 1"),
        ({"quantiles": "0.5"}, "between 0 and 1"),
        ({"quantiles": [0.5] * 100}, "99 probabilities"),
        ({"samples": -1}, "samples is -1"),
        ({"samples": 1.5}, "whole number"),
        ({"samples": True}, "whole number"),
        ({"samples": 1001}, "up to 1000"),
        ({"samples": 1, "bands": ["phase"]}, "add it to the bands"),
    ],
)
def test_bad_requests_say_what_is_wrong(model, options, words):
    with pytest.raises(InvalidInput, match=words):
        model.predict(TODAY[:10], **options)


def test_too_many_sampled_values_are_refused_before_any_work():
    with pytest.raises(InvalidInput, match="ask for 500 at most"):
        Forecaster().fit(np.zeros((9, 2000))).predict([], samples=501)


@pytest.mark.parametrize("adaptive", [True, False])
def test_a_far_quantile_needs_as_many_curves_as_a_band_of_that_level(adaptive):
    with pytest.raises(TooFewCurves, match=r"quantile 0\.05 needs 19 curves"):
        Forecaster().fit(PAST[:18]).predict([], quantiles=[0.5, 0.05], adaptive=adaptive)
    band = Forecaster().fit(PAST[:19]).predict([], quantiles=[0.05], adaptive=adaptive).forecast
    assert np.isfinite(band.quantiles[0].values).all()
