"""In the following periods too, a backtest scores only sound readings in open slots."""

import numpy as np
import pytest

from curvecast.evaluation.scores import interval_score
from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, C, edges, ok, refused, send
from tests.app.jobs.calls import ended, start

DAYS = traffic(38, 24, first_day=str(FIRST_DAY))  # until a Wednesday
ASKED = {"bands": ["forecast"], "cutoffs": [10]}


def store(client, values):
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", "holidays": "none"}))
    send(client, 0, np.where(np.isnan(values), None, values).ravel())


def backtest(client, **options):
    job = ended(client, start(client, **ASKED, **options))
    assert job["status"] == "succeeded", job
    return job["result"]


def test_closed_slots_count_towards_the_horizon_and_are_not_scored(client):
    hours, working = np.arange(8, 18), np.flatnonzero(np.arange(38) % 7 < 5)
    values = np.full(DAYS.shape, np.nan)
    values[np.ix_(working, hours)] = DAYS[np.ix_(working, hours)]
    store(client, values)
    asked = {"horizon": 27, "windows": "24-48"}
    result = backtest(client, max_tests=5, **asked)
    scores, totals = [], []
    for day in (31, 35, 36):  # No Saturday follows Friday, and nothing the last day.
        query = asked | {"as_of": f"{FIRST_DAY + day}T09:59", "bands": "forecast"}
        answer = ok(client.get(f"{C}/forecast", params=query))
        assert answer["ahead"]["grid"][22:] == [32, 33, 34, 35, 36]
        lower, _, upper = edges(answer, "ahead")[:, 22:]
        scores.append(interval_score(lower, upper, DAYS[day + 1, 8:13], 0.9))
        (total,) = answer["summaries"][0]["total"]["intervals"]
        totals.append(
            interval_score(total["lower"], total["upper"], DAYS[day + 1, hours].sum(), 0.9)
        )
    (tomorrow,), total = result["results"][0]["by_lead"], result["summaries"][0]
    assert (tomorrow["curves"], tomorrow["interval_score"]) == (3, pytest.approx(np.mean(scores)))
    assert (total["start"], total["end"]) == (32, 42)
    assert total["interval_score"] == pytest.approx(np.mean(totals))
    refusal = client.post(f"{C}/backtests", json=ASKED | {"horizon": "22h"})
    refused(refusal, 422, "invalid_option", "reaches no following period")


def test_a_faulty_day_is_a_truth_only_for_the_unscreened_scores(client):
    values = DAYS.copy()
    values[35] = 0
    values[37, 12:] = np.nan
    store(client, values)
    tomorrow, later = backtest(client, horizon="62h", max_tests=4)["results"][0]["by_lead"]
    # Of the tested days 32, 33, 34 and 36; day 37 is unfinished.
    assert (tomorrow["curves"], later["curves"]) == (2, 2)
    assert tomorrow["unscreened"]["coverage"] <= 3 / 4 < tomorrow["coverage"]


@pytest.mark.parametrize("stored", [45, 47], ids=["on a Thursday", "on a Saturday"])
def test_each_following_day_is_scored_in_its_own_hours_as_it_was_forecast(client, stored):
    days = traffic(stored, 24, first_day=str(FIRST_DAY))
    weekdays = np.arange(stored) % 7
    days[:, :8] = days[:, 18:] = days[weekdays == 5, 13:] = days[weekdays == 6] = np.nan
    store(client, days)
    result = backtest(client, horizon=62, max_tests=6)
    tested = np.flatnonzero(weekdays < (6 if stored % 7 == 5 else 5))[-6:]
    answers = {}
    for day in tested:
        query = {"as_of": f"{FIRST_DAY + day}T09:59", "bands": "forecast", "horizon": 62}
        answers[day] = edges(ok(client.get(f"{C}/forecast", params=query)), "ahead")
    for lead, scores in enumerate(result["results"][0]["by_lead"], 1):
        expected = []
        for day in (day for day in tested if day + lead < stored and weekdays[day + lead] < 6):
            lower, _, upper = answers[day][:, 24 * lead - 10 :][:, :24]
            expected.append(np.nanmean(interval_score(lower, upper, days[day + lead], 0.9)))
        assert scores["curves"] == len(expected)
        assert scores["interval_score"] == pytest.approx(np.mean(expected))
    assert lead == 2
