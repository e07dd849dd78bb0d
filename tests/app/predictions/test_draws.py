"""Quantiles and samples."""

import io

import numpy as np
import pandas as pd
import pytest

from curvecast import Forecaster
from curvecast.evaluation.simulated import two_peaks
from tests.app.calls import BANDS, C, create, create_series, ok, predict, refused

FORECAST = f"{C}/forecast"


def test_those_of_plain_curves_are_the_librarys(client):
    create(client)
    values, options = [1.0, None, 1.8], {"quantiles": [0.9, 0.1], "samples": 5}
    answer = ok(predict(client, values, **options))
    expected = Forecaster().fit(two_peaks(30, 20)).predict(values, **options)
    assert answer["samples"] == expected.samples.tolist()
    assert answer["forecast"]["quantiles"] == [
        {"probability": one.probability, "values": one.values.tolist()}
        for one in expected.forecast.quantiles
    ]


def test_quantiles_span_the_grid_and_samples_the_unobserved_points(client):
    seen = create_series(client)[-1, :10]
    answer = ok(client.get(f"{FORECAST}?quantiles=0.1,0.5&quantiles=0.9&samples=7"))
    quantiles = np.array([one["values"] for one in answer["forecast"]["quantiles"]])
    assert (quantiles.shape, np.shape(answer["samples"])) == ((3, 24), (7, 14))
    assert (quantiles[:, :10] == seen).all()
    assert (np.diff(quantiles[:, 10:], axis=0) > 0).all()
    assert ok(predict(client, seen, quantiles=[0.1, 0.5, 0.9], samples=7)) == answer


def test_a_complete_curve_has_empty_paths(client):
    answer = ok(predict(client, create_series(client)[-1], quantiles=[0.1], samples=2))
    assert answer["samples"] == [[], []]
    assert answer["forecast"]["quantiles"][0]["values"] == answer["observed"]


def test_they_add_their_fields_only_when_asked_and_change_no_other(client):
    create_series(client)
    plain = ok(client.get(FORECAST))
    assert "samples" not in plain
    assert not any("quantiles" in plain[band] for band in BANDS)
    assert ok(client.get(f"{FORECAST}?samples=0")) == plain
    answer = ok(client.get(f"{FORECAST}?quantiles=0.5&samples=3"))
    del answer["samples"], answer["forecast"]["quantiles"]
    assert answer == plain


def test_a_table_has_a_column_for_each_quantile(client):
    create_series(client, days=40)
    path = f"{FORECAST}?quantiles=0.1,0.975"
    expected = [one["values"] for one in ok(client.get(path))["forecast"]["quantiles"]]
    rows = pd.DataFrame(ok(client.get(f"{path}&format=rows")))
    for table in (rows, pd.read_csv(io.StringIO(client.get(f"{path}&format=csv").text))):
        assert list(table)[-3:] == ["upper_90", "quantile_10", "quantile_97_5"]
        np.testing.assert_allclose(table.iloc[:, -2:].T, expected)


@pytest.mark.parametrize("adaptive", [True, False])
def test_every_replica_draws_the_same_paths(start_replica, adaptive):
    one, other = start_replica(), start_replica()
    create_series(one)
    query = {"quantiles": "0.1,0.9", "samples": 20, "adaptive": adaptive}
    first, again, there = (each.get(FORECAST, params=query) for each in (one, one, other))
    assert len(np.unique(ok(first)["samples"], axis=0)) > 1
    assert first.content == again.content == there.content
    assert first.headers["etag"] == there.headers["etag"] != one.get(FORECAST).headers["etag"]


def test_a_bad_query_is_refused(client):
    create_series(client)
    for query, code, word in [
        ("quantiles=95", "invalid_level", "between 0 and 1"),
        ("quantiles=0", "invalid_level", "between 0 and 1"),
        ("quantiles=nan", "invalid_level", "between 0 and 1"),
        ("quantiles=1e-300", "invalid_level", "between 0 and 1"),
        ("quantiles=0.1,high", "invalid_request", "quantiles"),
        ("quantiles=" + ",".join(["0.5"] * 100), "invalid_request", "quantiles"),
        ("quantiles=0.001", "too_few_curves", "more complete days"),
        ("quantiles=0.5&band=phase&format=csv", "invalid_option", "of the forecast"),
        ("samples=2&bands=amplitude", "invalid_option", "of the forecast"),
        ("samples=-1", "invalid_request", "samples"),
        ("samples=1.5", "invalid_request", "samples"),
        ("samples=1001", "invalid_request", "1000"),
        ("samples=2&format=csv", "invalid_request", "format=json"),
        ("samples=2&format=rows", "invalid_request", "format=json"),
    ]:
        refused(client.get(f"{FORECAST}?{query}"), 422, code, word)


def test_a_bad_body_is_refused(client):
    create(client, two_peaks(2, 1100))
    for options, code, word in [
        ({"quantiles": 0.5}, "invalid_request", "quantiles"),
        ({"quantiles": ["0.5"]}, "invalid_request", "quantiles"),
        ({"quantiles": [1]}, "invalid_level", "between 0 and 1"),
        ({"samples": True}, "invalid_request", "samples"),
        ({"samples": 1001}, "invalid_request", "1000"),
        ({"samples": 1000}, "invalid_option", "913 at most"),
    ]:
        refused(predict(client, **options), 422, code, word)
