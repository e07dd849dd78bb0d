import numpy as np
import pytest

from curvecast import Bounds, Calendar, CurvecastError, Forecaster, Method
from curvecast.evaluation.simulated import two_peaks

CURVES = two_peaks(12, 4)
KNOWN = [{"dose": k} for k in range(12)]


def refusal(call):
    with pytest.raises(CurvecastError) as caught:
        call()
    return f"{caught.value.code}: {caught.value}"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"curves": [[1, 2, 3], [1, 2]]}, "invalid_curves: Curve 1 has 2 values but curve 0 has 3"),
        ({"curves": [[1, 2], [1, None]]}, "invalid_curves: Curve 1 is NaN at point 1"),
        ({"curves": [[1, 2], [np.inf, 1]]}, "invalid_curves: curves[1, 0] is inf"),
        ({"curves": [[1, "a"]]}, "invalid_curves: curves must hold numbers"),
        ({"curves": [1, 2, 3]}, "invalid_curves: curves has shape (3,)"),
        ({"grid": [0, 1, 2]}, "invalid_curves: The curves have 4 values but the grid has 3"),
        ({"grid": [0, 2, 1, 3]}, "grid[2] = 1 is below grid[1] = 2"),
        ({"grid": [0, 1, 1, 3]}, "grid[2] = 1 repeats grid[1] = 1"),
        ({"grid": [0, 1, np.nan, 3]}, "invalid_grid: grid[2] is not a number"),
        ({"ids": ["a"] * 12}, "ids has 'a' 12 times"),
        ({"groups": ["a"]}, "groups has 1 entries, but there are 12 curves"),
        ({"covariates": [{"x": np.inf}] * 12}, "covariates of curve 0: 'x' must be a label or"),
        ({"calendar": Calendar(period="day", starts=["2024-01-01"])}, "calendar.starts has 1"),
    ],
)
def test_a_bad_history_is_refused_by_name(arguments, expected):
    assert expected in refusal(lambda: Forecaster().fit(**{"curves": CURVES} | arguments))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"levels": [90]}, "for 90%, use 0.9"),
        ({"levels": [0]}, "invalid_level: A level is a fraction strictly between 0 and 1, not 0"),
        ({"levels": [1]}, "invalid_level"),
        ({"levels": [np.nan]}, "invalid_level"),
        ({"levels": []}, "invalid_level"),
        ({"levels": [1 - 1e-16]}, "too_few_curves"),
        ({"values": [1] * 5}, "5 values, more than the grid's 4 points"),
        ({"values": [1, np.inf]}, "observation.values[1] is inf"),
        ({"values": [[1, 2]]}, "one curve at a time"),
        ({"times": [1.5]}, "observation.times[0] is 1.5, outside the grid"),
        ({"times": [np.nan]}, "observation.times[0] is missing"),
        ({"times": [0, 1]}, "one time per value"),
        ({"bands": ["height"]}, "'height'; use one of forecast, amplitude, phase"),
        ({"bands": []}, "at least one"),
        ({"coverage": "all"}, "coverage is 'all'"),
        ({"group": "girls"}, "group is 'girls', but the history's groups are: none"),
        ({"start": "2024-01-01"}, "start needs a series"),
        ({"method": {"bandwidth": 1}}, "must be a curvecast.Method"),
    ],
)
def test_a_bad_question_is_refused_by_name(arguments, expected):
    model = Forecaster().fit(CURVES, covariates=KNOWN)
    assert expected in refusal(lambda: model.predict(**{"values": [1.0]} | arguments))


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: Method(bandwidth=0), "method.bandwidth is 0"),
        (lambda: Method(bandwidths=(1, -1)), "positive numbers"),
        (lambda: Method(bandwidth=1, bandwidths=(1,)), "not both"),
        (lambda: Method(smoother="ridge", kernel="gaussian"), "method.kernel belongs to the neigh"),
        (lambda: Method(phase_knots=2), "method.phase_knots is 2"),
        (lambda: Bounds(1, 1), "must be below"),
        (lambda: Forecaster(bounds=(0, 1)), "use 'auto' or Bounds"),
        (lambda: Calendar(period="day", starts=["soon"]), "must hold dates"),
        (lambda: Calendar(period="day", starts=["2024-01-01"] * 2), "a date of its own"),
        (lambda: Calendar(period="day", starts=[], holidays="US-ZZ"), "holidays is 'US-ZZ'"),
        (lambda: Calendar(period="day", starts=[], holidays="utils"), "holidays is 'utils'"),
        (lambda: Forecaster().predict([1]), "not_fitted"),
        (lambda: Forecaster().fit([], [0, 1]).template(), "too_few_curves"),
        (lambda: Forecaster().fit(CURVES).register([[1, 2]]), "2 values but the grid has 4"),
    ],
)
def test_a_bad_option_is_refused_by_name(call, expected):
    assert expected in refusal(call)


def test_missing_and_unseen_covariates_are_accepted():
    known = [{"dose": k, "site": "ab"[k % 2]} if k % 3 else None for k in range(12)]
    model = Forecaster().fit(CURVES, covariates=known)
    band = model.predict([1.0], covariates={"dose": 1e90, "site": "new"}).forecast
    assert np.isfinite(band.intervals[0].upper).all()


def test_amplitude_distances_that_would_take_many_minutes_are_refused():
    curves = two_peaks(600, 400)
    options = {"bands": ["forecast"], "method": Method(distance="amplitude")}
    message = refusal(lambda: Forecaster().fit(curves).predict(curves[0, :399], **options))
    assert "learn from at most 250 (max_history)" in message
