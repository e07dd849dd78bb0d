"""A request that would cost too much is refused before any fit, with what to lower."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import two_peaks
from tests.app.calls import C, create, create_series, ok, predict, refused
from tests.app.fleets.calls import F, send_round

MANY_BANDWIDTHS = {"tuning": "local", "bandwidths": np.geomspace(0.01, 1, 50).tolist()}


@pytest.fixture(autouse=True)
def _no_refit(monkeypatch):
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 600)


def test_a_costly_method_is_refused_in_a_prediction_and_a_backtest(client, computed):
    create(client, two_peaks(2000, 96))
    method = MANY_BANDWIDTHS | {"phase_knots": 10_000}
    words = "CURVECAST_MAX_REQUEST_SECONDS is 30", "phase_knots", "bandwidths"
    refused(predict(client, method=method), 422, "too_costly", *words)
    refused(client.post(f"{C}/backtests", json={"method": method}), 422, "too_costly", *words)
    pairs = predict(client, [1.0] * 90, method={"distance": "amplitude"})
    assert "bandwidths" not in refused(pairs, 422, "too_costly", "method.distance")["detail"]
    assert computed == []


@pytest.mark.parametrize(
    ("query", "remedy"),
    [
        ({"horizon": "7d", "samples": 1000}, "lower samples"),
        (
            {"horizon": "7d", "quantiles": [0.5] * 99, "levels": [0.5] * 20, "format": "csv"},
            "horizon",
        ),
    ],
)
def test_the_answers_size_counts_too(start_replica, query, remedy):
    client = start_replica(max_request_mb=21)
    create_series(client)
    ok(client.get(f"{C}/forecast", params={"horizon": "24h", "windows": "auto"}))
    response = client.get(f"{C}/forecast", params=query)
    refused(response, 422, "too_costly", "CURVECAST_MAX_REQUEST_MB is 21", remedy)


def test_a_raised_limit_lets_a_request_through(start_replica):
    strict, lenient = start_replica(max_request_seconds=0.01), start_replica()
    create(strict, two_peaks(100, 20))
    refused(predict(strict, method=MANY_BANDWIDTHS), 422, "too_costly", "bandwidths")
    ok(predict(lenient, method=MANY_BANDWIDTHS))
    curves = {"curves": [{"values": [1.0] * 20}] * 2000}
    refused(strict.post(f"{C}/registrations", json=curves), 422, "too_costly", "fewer curves")


def test_a_fleets_answer_is_held_to_the_limit_by_its_own_grid(client):
    ok(send_round(client, 0, {f"s{k}": [1] for k in range(30)}))
    ok(client.patch(F, json={"step": "1min", "period": "day"}))
    query = {"horizon": "7d", "samples": 90}
    refused(client.get(f"{F}/forecast", params=query), 422, "too_costly", "samples", "lower limit")
    ok(client.get(f"{F}/forecast", params=query | {"limit": 2}))
