from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from curvecast import Forecaster, Method
from curvecast.evaluation.simulated import two_peaks
from tests.app.calls import BANDS, C, assert_sound, bands_of, create, edges, ok, predict, refused

CURVES = two_peaks(30, 20)
SEEN = two_peaks(1, 20, seed=1)[0, :8]


def test_the_answer_is_the_librarys(client):
    create(client, CURVES, seed=3, smoothing="spline:8")
    method = {"kernel": "triangular", "bandwidths": [0.5, 1.0], "phase_knots": 5}
    options = {"levels": [0.8, 0.5], "coverage": "simultaneous"}
    answer = ok(predict(client, SEEN, method=method, **options))
    model = Forecaster(seed=3, smoothing="spline:8").fit(CURVES)
    expected = model.predict(SEEN, method=Method(**method), **options)
    assert (answer["collection"], answer["version"], answer["pattern"]) == ("c", 1, "interval")
    assert answer["observed"] == [*SEEN, *[None] * 12]
    for name in BANDS:
        band = getattr(expected, name)
        interval = band.intervals[0]
        np.testing.assert_allclose(
            edges(answer, name), [interval.lower, band.point, interval.upper]
        )
    np.testing.assert_allclose(ok(client.get(f"{C}/template"))["values"], model.template())
    body = {"curves": [{"values": CURVES[0].tolist()}]}
    (registered,) = ok(client.post(f"{C}/registrations", json=body))["curves"]
    np.testing.assert_allclose(registered["phase"], model.register(CURVES[:1]).phase[0])
    np.testing.assert_allclose(registered["amplitude"], model.register(CURVES[:1]).amplitude[0])


@pytest.mark.parametrize(
    ("values", "times", "pattern"),
    [
        ([], None, "none"),
        ([None, None, 2, 2.1, 2], None, "interval"),
        ([1, 1.2, None, 2, 2.1], None, "fragments"),
        ([1.5, 2], [0.33, 0.1], "sparse"),
        (CURVES[0], None, "complete"),
        ([1e9, -1e9, 1e9], None, "interval"),
    ],
)
def test_every_observation_gets_finite_ordered_bands(client, values, times, pattern):
    create(client, CURVES)
    answer = ok(predict(client, values, times))
    assert answer["pattern"] == pattern
    assert_sound(answer)


@pytest.mark.parametrize("curves", [np.zeros((20, 10)), np.tile(CURVES[0], (20, 1))])
def test_constant_and_identical_curves_get_finite_ordered_bands(client, curves):
    assert create(client, curves)["curve_count"] == 20
    assert_sound(ok(predict(client)))


def test_nine_curves_give_a_forecast_and_eight_do_not(client):
    create(client, [])
    for count, more in ((0, CURVES[:8]), (8, CURVES[8:9])):
        problem = refused(predict(client), 422, "too_few_curves", "9")
        assert (problem["needed"], problem["available"]) == (9, count)
        ok(client.post(f"{C}/curves", json={"curves": [{"values": v} for v in more.tolist()]}))
    answer = ok(predict(client))
    assert [band for band in BANDS if band in answer] == ["forecast"]
    assert answer["warnings"]
    refused(predict(client, bands=["phase"]), 422, "too_few_curves", "11")


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ({"levels": [90]}, "invalid_level", "90"),
        ({"levels": [0]}, "invalid_level", "0"),
        ({"levels": []}, "invalid_request", "levels"),
        ({"level": 0.9}, "invalid_request", "level is unknown"),
        ({"values": [1] * 21}, "invalid_observation", "21"),
        ({"values": [1], "times": [1.5]}, "invalid_observation", "outside the grid"),
        ({"values": [1], "times": [0, 1]}, "invalid_observation", "times"),
        ({"values": [1], "times": ["2024-01-01T00:00"]}, "invalid_observation", "not a series"),
        ({"method": {"smoother": "ridge", "kernel": "gaussian"}}, "invalid_option", "kernel"),
    ],
)
def test_a_bad_request_names_its_cause(client, options, code, words):
    create(client, CURVES)
    refused(predict(client, **options), 422, code, words)


def test_a_registration_needs_complete_curves(client):
    create(client, CURVES)
    for values, code in (([1, 2], "invalid_curves"), ([None] * 20, "invalid_request")):
        refused(client.post(f"{C}/registrations", json={"curves": [{"values": values}]}), 422, code)


def test_order_unit_and_offset_change_the_bands_only_as_they_change_the_values(client):
    create(client, CURVES, bounds={})
    create(client, 1000 * CURVES[::-1] - 1500, name="d", bounds={})
    plain = ok(predict(client, SEEN))
    moved = ok(predict(client, 1000 * SEEN - 1500, path="/v1/collections/d"))
    for band in ("forecast", "amplitude"):
        np.testing.assert_allclose(
            (edges(moved, band) + 1500) / 1000, edges(plain, band), atol=1e-6
        )
    np.testing.assert_allclose(edges(moved, "phase"), edges(plain, "phase"), atol=1e-6)


def test_only_the_newest_curves_are_learned_from(client):
    create(client, np.vstack([two_peaks(1200, 20, seed=2), CURVES]), max_history=30)
    create(client, CURVES, name="d")
    newest = ok(predict(client, path="/v1/collections/d"))
    assert bands_of(ok(predict(client))) == bands_of(newest)


def test_a_negative_value_anywhere_lifts_the_default_bound(client):
    create(client, np.random.default_rng(0).exponential(size=(60, 10)) ** 3)
    options = {"bands": ["forecast"], "method": {"bandwidth": 100.0}}
    assert edges(ok(predict(client, **options)), "forecast").min() == 0
    ok(client.post(f"{C}/curves", json={"curves": [{"values": [-1] + [None] * 9}]}))
    assert edges(ok(predict(client, **options)), "forecast").min() < 0


def test_a_group_learns_from_its_own_curves(client):
    create(client, [])
    rows = [("low", row) for row in CURVES] + [("high", row + 100) for row in CURVES]
    curves = [{"values": row.tolist(), "group": group} for group, row in rows]
    ok(client.post(f"{C}/curves", json={"curves": curves}))
    assert ok(client.get(C))["groups"] == {"low": 30, "high": 30}
    assert edges(ok(predict(client, [], group="low")), "forecast").max() < 10
    assert min(ok(client.get(f"{C}/template?group=high"))["values"]) > 90


def test_nothing_is_stale_after_a_collection_is_made_again(client):
    create(client, CURVES)
    ok(predict(client, []))
    client.delete(C)
    create(client, CURVES + 100)
    assert edges(ok(predict(client, [])), "forecast").min() > 90


def test_simultaneous_first_requests_fit_once(client, computed):
    create(client, two_peaks(40, 30, seed=7))
    with ThreadPoolExecutor(6) as pool:
        for response in pool.map(lambda shift: predict(client, SEEN + shift), range(6)):
            ok(response)
    assert 0 < len(computed) == len(set(computed))
