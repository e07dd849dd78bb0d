"""A series with opening hours is forecast in them, on arrays as long as its grid."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, C, assert_sound, edges, ok, predict, refused, send
from tests.app.jobs.calls import ended, start

DAYS = traffic(33, 24, first_day=str(FIRST_DAY))  # until a Friday
OPEN = np.arange(8, 18)
WORKING = np.arange(33) % 7 < 5


@pytest.fixture(autouse=True)
def _office(client):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", "holidays": "none"}))
    is_open = WORKING[:, None] & np.isin(np.arange(24), OPEN)
    send(client, 0, np.where(is_open, DAYS, None).ravel())


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params=query))


def test_after_closing_on_friday_comes_monday(client):
    described = ok(client.get(C))
    assert (described["current_period"], described["history_count"]) == ("2024-02-05", 25)
    saturday = forecast(client, as_of="2024-02-03T12:00")
    assert saturday["start"] == "2024-02-05"
    assert "Saturdays regularly have no readings" in saturday["warnings"][0]["message"]
    assert saturday["forecast"] == forecast(client)["forecast"]


def test_the_open_hours_are_forecast_as_a_grid_of_their_own(client):
    query = {"as_of": "2024-02-02T10:00", "quantiles": 0.9, "samples": 3, "peak_span": "2h"}
    answer = forecast(client, windows="0-12,auto", **query)
    starts = (FIRST_DAY + np.arange(32))[WORKING[:32]]
    model = Forecaster().fit(
        DAYS[:32][WORKING[:32]][:, OPEN],
        OPEN,
        calendar=Calendar(period="day", starts=starts, holidays=None),
    )
    alone = model.predict(
        DAYS[32, 8:11], start="2024-02-02", windows="8-12,auto", peak_span=2, samples=3
    )
    assert_sound(answer)
    assert np.flatnonzero(np.logical_not(answer["closed"])).tolist() == OPEN.tolist()
    for band in ("forecast", "amplitude", "phase"):
        assert edges(answer, band)[2, OPEN] == pytest.approx(
            getattr(alone, band).intervals[0].upper
        )
    assert not edges(answer, "forecast")[:, answer["closed"]].any()
    assert (np.diff(edges(answer, "phase")) >= 0).all()
    assert len(answer["forecast"]["quantiles"][0]["values"]) == 24
    assert np.array(answer["samples"])[:, 8:15] == pytest.approx(alone.samples)
    assert np.shape(answer["samples"]) == (3, 21)
    totals = [summary["total"]["point"] for summary in answer["summaries"]]
    assert totals == pytest.approx([summary.total.point for summary in alone.summaries])
    assert [(one["from"], one["to"]) for one in answer["summaries"][:2]] == [(0, 12), (0, 24)]


def test_closed_slots_cross_no_threshold_and_fill_no_window(client):
    (summary,) = forecast(client, as_of="2024-02-02T20:00", below=1)["summaries"]
    assert (summary["complete"], summary["exceedance"][0]["probability"]) == (True, 0)
    assert summary["total"]["point"] == pytest.approx(DAYS[32, OPEN].sum())
    refused(client.get(f"{C}/forecast?windows=0-6"), 422, "invalid_option", "open hours")


def test_every_other_route_keeps_the_whole_grid(client):
    rows = ok(client.get(f"{C}/forecast?format=rows"))
    assert [row["closed"] for row in rows] == [slot not in OPEN for slot in range(24)]
    assert ok(client.get(f"{C}/template"))["values"] == forecast(client)["amplitude"]["template"]
    body = {"curves": [{"values": DAYS[0].tolist()}]}
    (curve,) = ok(client.post(f"{C}/registrations", json=body))["curves"]
    assert len(curve["amplitude"]) == len(curve["phase"]) == 24
    off_grid = ok(predict(client, [5, 4000, 4200], [3, 8.5, 9]))
    assert_sound(off_grid)
    assert off_grid["observed"][3] == off_grid["forecast"]["point"][3] == 5


def test_a_backtest_scores_the_open_hours(client):
    job = ended(
        client, start(client, bands=["forecast"], cutoffs=[10], max_tests=3, windows="0-24")
    )
    (result,) = job["result"]["results"]
    assert (result["by_horizon"][0]["start"], result["by_horizon"][-1]["end"]) == (10, 17)
    assert job["result"]["summaries"]
