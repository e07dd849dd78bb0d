"""The exact engine survives a lone wild value, and leaves all else as it is."""

import numpy as np
import pytest

from curvecast import Forecaster, Method
from curvecast.data.split import shuffle_by_ids
from curvecast.evaluation.simulated import traffic
from curvecast.smoothers.despiking import Despiker, despike_training

CURVES = traffic(121, 24)
IDS = np.arange(120).astype(str)
TODAY = CURVES[120, :10]


def edges(curves, seen, smoother):
    model = Forecaster().fit(curves, ids=IDS)
    band = model.predict(seen, bands=["forecast"], method=Method(smoother=smoother)).forecast
    return np.array([band.intervals[0].lower, band.intervals[0].upper])[:, 10:]


def assert_near(spoiled, clean):
    assert np.abs(spoiled - clean).mean() < 0.25 * np.diff(clean, axis=0).mean()


@pytest.mark.parametrize("slot", [3, 9])
def test_a_wild_observed_value_hardly_moves_the_ridge(slot):
    spoiled = TODAY.copy()
    spoiled[slot] = 1e6
    assert_near(edges(CURVES[:120], spoiled, "ridge"), edges(CURVES[:120], TODAY, "ridge"))


@pytest.mark.parametrize("smoother", ["ridge", "neighborhood"])
def test_a_wild_response_in_the_training_part_hardly_moves_the_band(smoother):
    spoiled = CURVES[:120].copy()
    spoiled[shuffle_by_ids(IDS, 0)[:2], [13, 17]] = 1e7
    assert_near(edges(spoiled, TODAY, smoother), edges(CURVES[:120], TODAY, smoother))


def test_responses_that_calibrate_are_never_changed():
    spoiled = CURVES.copy()
    spoiled[[10, 100], 12] = 1e7
    changed = despike_training(spoiled, 60) != spoiled
    assert np.argwhere(changed).tolist() == [[10, 12]]


def test_a_curve_at_another_level_stays_whole():
    despiker, high = Despiker.fit(CURVES), CURVES[:1] + 50_000
    assert (despiker(high) == high).all()


def test_rare_bursts_among_equal_curves_stay():
    rain = np.zeros((50, 24))
    rain[7, 12] = 30
    assert (Despiker.fit(rain)(rain) == rain).all()
