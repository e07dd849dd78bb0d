"""Requests that many tests make, and checks on their answers."""

import numpy as np
import pandas as pd

from curvecast.evaluation.simulated import traffic, two_peaks

BANDS = ("forecast", "amplitude", "phase")
C = "/v1/collections/c"
FIRST_DAY = np.datetime64("2024-01-01")


def ok(response):
    assert response.is_success, response.text
    return response.json()


def refused(response, status, code, *words):
    """Check that a response is a problem whose detail has these words, and return it."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    problem = response.json()
    assert (response.status_code, problem["status"], problem["code"]) == (status, status, code), (
        problem
    )
    assert all(word in problem["detail"] for word in words), problem
    return problem


def create(client, curves=None, name="c", **settings):
    """Make a collection of curves with no ids; by default 30 of 20 points."""
    rows = two_peaks(30, 20) if curves is None else np.asarray(curves)
    body = {"name": name, "curves": [{"values": row} for row in rows.tolist()], **settings}
    return ok(client.post("/v1/collections", json=body))


def predict(client, values=(1.0, 1.4, 1.8, 2.0, 2.1), times=None, path=C, **options):
    observation = {"values": list(values)} | ({} if times is None else {"times": list(times)})
    return client.post(f"{path}/predictions", json={"observation": observation, **options})


def hours(first, count):
    """Return bare timestamps, counting hours from the start of `FIRST_DAY`."""
    times = FIRST_DAY + np.arange(first, first + count).astype("timedelta64[h]")
    return times.astype("datetime64[s]").astype(str).tolist()


def send(client, first, values):
    """Send hourly readings, the first of them `first` hours into `FIRST_DAY`."""
    body = {"times": hours(first, len(values)), "values": np.asarray(values).tolist()}
    return ok(client.post(f"{C}/readings", json=body))


def send_covariates(client, first, path=C, **values):
    """Send hourly covariates, as `send` does readings. Return the response."""
    columns = {name: np.asarray(own, object).tolist() for name, own in values.items()}
    times = hours(first, max(map(len, columns.values())))
    return client.post(f"{path}/covariates", json={"times": times, "values": columns})


def create_series(client, days=30, seen=10, **settings):
    """Make an hourly series with `seen` hours of one more day; return all days, whole."""
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", **settings}))
    values = traffic(days + 1, 24, first_day=str(FIRST_DAY))
    send(client, 0, values.ravel()[: 24 * days + seen])
    return values


def create_steady(client, last, hours=range(24), **settings):
    """Store about 1,000 an hour in Berlin up to `last`. Return the readings by their moments."""
    times = pd.date_range(end=last, periods=24 * 30, freq="1h", tz="Europe/Berlin")
    values = pd.Series(np.random.default_rng(0).normal(1000, 5, len(times)), times)
    values = values[times.hour.isin(hours)]
    settings |= {"name": "c", "step": "1h", "timezone": "Europe/Berlin", "holidays": "none"}
    ok(client.post("/v1/collections", json=settings))
    body = {"times": values.index.astype(str).tolist(), "values": values.tolist()}
    ok(client.post(f"{C}/readings", json=body))
    return values


def edges(answer, band):
    """Return (3, T): the lower edge, the point and the upper edge at the first level."""
    interval = answer[band]["intervals"][0]
    return np.array([interval["lower"], answer[band]["point"], interval["upper"]], float)


def bands_of(answer):
    return {band: answer[band] for band in BANDS}


def assert_sound(answer):
    for band in BANDS:
        assert np.isfinite(edges(answer, band)).all()
        assert (np.diff(edges(answer, band), axis=0) >= 0).all()
