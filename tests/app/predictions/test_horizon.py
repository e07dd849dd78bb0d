"""Answers that run on past midnight."""

import numpy as np
import pandas as pd
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic
from tests.app.calls import (
    FIRST_DAY,
    C,
    create,
    create_series,
    create_steady,
    ok,
    predict,
    refused,
    send,
)
from tests.app.fleets.calls import F, create_fleet


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params={"band": "forecast"} | query))


def test_the_band_is_the_librarys_with_timestamps(client):
    days = create_series(client, holidays="none")
    options = {"horizon": "24h", "quantiles": 0.8, "samples": 2, "windows": "24-48"}
    answer = forecast(client, **options)
    calendar = Calendar(period="day", starts=FIRST_DAY + np.arange(30), holidays=None)
    model = Forecaster().fit(days[:30], np.arange(24), calendar=calendar)
    own, ahead = model.predict(days[30, :10], bands=["forecast"], **options), answer["ahead"]
    assert ahead["intervals"][0]["upper"] == own.ahead.intervals[0].upper.tolist()
    assert ahead["quantiles"][0]["values"] == own.ahead.quantiles[0].values.tolist()
    assert answer["samples"] == own.samples.tolist()
    assert ahead["timestamps"][::23] == ["2024-01-31T10:00:00Z", "2024-02-01T09:00:00Z"]
    (tomorrow,) = answer["summaries"]
    assert tomorrow["total"]["point"] == own.summaries[0].total.point
    assert tomorrow["to_timestamp"] == "2024-02-02T00:00:00Z"
    assert tomorrow["peak_timestamp"]["point"].startswith("2024-02-01T")
    assert ok(predict(client, days[30, :10], horizon=24))["ahead"]["point"] == ahead["point"]
    assert answer["forecast"] == forecast(client, quantiles=0.8)["forecast"]


def test_tables_run_on(client):
    create_series(client)
    rows, ahead = (forecast(client, horizon="2d", format=form) for form in ("rows", "json"))
    assert [row["time"] for row in rows[10:]] == ahead["ahead"]["timestamps"]
    assert [row["point"] for row in rows[10:]] == ahead["ahead"]["point"]
    create_fleet(client)
    rows = ok(client.get(f"{F}/forecast", params={"horizon": "2d", "format": "rows"}))
    assert pd.DataFrame(rows).groupby("sensor").size().tolist() == [58, 58]


@pytest.mark.parametrize(
    ("last", "horizon", "hours_of_the_change"),
    [
        ("2024-03-30T21:30", "12h", [1, 1.5, 3, 3.5]),
        ("2024-03-31T01:30", "7d", [3, 3.5]),
        ("2024-10-26T23:30", "24h", [1, 1.5, 2, 2.5, 2, 2.5, 3, 3.5]),
        ("2024-10-27T02:00", "2h", [2.5, 2.5, 2.5, 3]),
    ],
)
def test_a_change_of_clock_is_crossed_in_even_steps(client, last, horizon, hours_of_the_change):
    settings = {"name": "c", "step": "30min", "timezone": "Europe/Berlin"}
    ok(client.post("/v1/collections", json=settings))
    times = pd.date_range(end=last, periods=48 * 20, freq="30min")
    body = {"times": times.astype(str).tolist(), "values": traffic(20, 48).ravel().tolist()}
    ok(client.post(f"{C}/readings", json=body))
    ahead = forecast(client, horizon=horizon)["ahead"]
    moments = pd.to_datetime(ahead["timestamps"], utc=True)
    first = times[-1].tz_localize("Europe/Berlin", ambiguous=True) + pd.Timedelta("30min")
    expected = pd.date_range(first, first + pd.Timedelta(horizon.replace("d", "D")), freq="30min")
    assert moments.tolist() == expected[:-1].tolist()
    hours = np.array(ahead["grid"][:20]) % 24
    assert hours[(hours >= 1) & (hours < 4)].tolist() == hours_of_the_change
    assert len(ahead["point"]) == len(moments)


@pytest.mark.parametrize("open_hours", [24, 12])
@pytest.mark.parametrize(("eve", "gained"), [("2024-03-30", -1), ("2024-10-26", 1)])
def test_tomorrows_total_has_the_hours_that_tomorrow_has(client, eve, gained, open_hours):
    create_steady(client, f"{eve} 09:00", range(open_hours))
    summaries = forecast(client, windows="0-24,24-48,48-72")["summaries"]
    for summary, hours in zip(summaries, open_hours + np.array([0, gained, 0]), strict=True):
        (limits,) = summary["total"]["intervals"]
        assert 1000 * hours - 200 < limits["lower"] < limits["upper"] < 1000 * hours + 200


@pytest.mark.parametrize("aggregation", ["mean", "sum"])
@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_a_night_with_a_change_of_clock_is_a_fact_once_it_is_over(client, day, aggregation):
    values = create_steady(client, f"{day} 09:00", aggregation=aggregation, screening="off")
    night = values[f"{day} 00:00" : f"{day} 05:00"]
    for options in ({}, {"adaptive": False}, {"peak_span": "2h"}):
        (summary,) = forecast(client, windows="0-6", below=0, **options)["summaries"]
        assert (summary["complete"], summary["exceedance"][0]["probability"]) == (True, 0)
        assert summary["total"]["point"] == pytest.approx(night.sum())


def test_no_peak_comes_in_an_hour_that_is_skipped_unless_the_window_has_no_other(client):
    create_steady(client, "2024-03-30 09:00")
    around, within = forecast(client, windows="26-28,26-27")["summaries"]
    assert around["peak_time"]["intervals"] == [{"level": 0.9, "lower": 27, "upper": 27}]
    assert within["total"]["point"] == pytest.approx(1000, abs=20)


def test_years_run_on_through_a_leap_year(client):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1d", "period": "year"}))
    days = np.arange("2011-01-01", "2023-12-01", dtype="datetime64[D]")
    values = np.random.default_rng(0).normal(size=len(days)).tolist()
    ok(client.post(f"{C}/readings", json={"times": days.astype(str).tolist(), "values": values}))
    dates = [text[:10] for text in forecast(client, horizon="400d")["ahead"]["timestamps"]]
    every = np.arange("2023-12-01", "2025-01-05", dtype="datetime64[D]").astype(str).tolist()
    assert dates == [day for day in every if day != "2024-02-29"]


def test_each_day_keeps_its_own_opening_hours(client):
    """A shop: 8 to 18 on working days, 10 to 14 and far busier on Saturdays, shut on Sundays."""
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", "holidays": "none"}))
    weekday, hour = np.divmod(np.arange(24 * 70) % 168, 24)
    is_open = np.where(
        weekday < 5, (hour >= 8) & (hour < 18), (weekday == 5) & (hour >= 10) & (hour < 14)
    )
    values = np.where(weekday == 5, 300, 100) + np.random.default_rng(0).normal(0, 3, len(hour))
    friday_noon = 24 * 60 + 12
    send(client, 0, np.where(is_open, values, None)[:friday_noon])
    answer = forecast(client, horizon="4d", samples=2, windows="24-48,auto,72-120")
    ahead, expected = answer["ahead"], np.where(is_open, values, 0)[friday_noon:][:96]
    assert ahead["closed"] == (expected == 0).tolist()
    np.testing.assert_allclose([ahead["point"], *answer["samples"]], [expected] * 3, rtol=0.2)
    saturday, today, *_, two_days = answer["summaries"]
    totals = [one["total"]["point"] for one in (saturday, today, two_days)]
    np.testing.assert_allclose(totals, [1200, 1000, 2000], rtol=0.05)
    assert (saturday["from"], saturday["to"], two_days["to"]) == (24, 48, 120)
    assert "2024-03-02T10" <= saturday["peak_timestamp"]["point"] < "2024-03-02T14"
    for windows, cause in (("48-72", "no readings"), ("0-48", "different opening hours")):
        refused(client.get(f"{C}/forecast?windows={windows}"), 422, "invalid_option", cause)
    night = forecast(client, as_of="2024-02-29T03:00", horizon="2h")["ahead"]
    assert (night["point"], night["closed"]) == ([0, 0], [True, True])


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("horizon=8d", "invalid_option"),
        ("horizon=later", "invalid_option"),
        ("horizon=1d&adaptive=false", "invalid_option"),
        ("horizon=1d&band=phase&format=csv", "invalid_request"),
    ],
)
def test_a_horizon_that_cannot_be_given_is_refused(client, query, code):
    create_series(client)
    refused(client.get(f"{C}/forecast?{query}"), 422, code, "horizon")


def test_plain_curves_have_none(client):
    create(client)
    refused(predict(client, horizon=1), 422, "invalid_option", "needs a series")
