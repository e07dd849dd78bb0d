"""Counts that suddenly come three to a slot, and so are averaged to a third."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, C, edges, ok
from tests.app.jobs.calls import ended, start

FLOW = traffic(26, 24).ravel()


def feed(client, hours, denser_from):
    client.delete(C)
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h"}))
    counts = np.where(np.arange(hours) < denser_from, 1, 3)
    minutes = np.concatenate([60 * hour + 20 * np.arange(n) for hour, n in enumerate(counts)])
    times = (FIRST_DAY + minutes.astype("timedelta64[m]")).astype(str).tolist()
    values = np.repeat(FLOW[:hours] / counts, counts).tolist()
    ok(client.post(f"{C}/readings", json={"times": times, "values": values}))


@pytest.mark.parametrize("denser_from", [24 * 22, 24 * 25 + 6], ids=["days ago", "today"])
def test_the_forecast_is_in_the_new_unit_until_the_advice_is_followed(client, denser_from):
    feed(client, 24 * 25 + 12, denser_from=10**6)
    clean = edges(ok(client.get(f"{C}/forecast")), "forecast")
    feed(client, 24 * 25 + 12, denser_from)
    answer = ok(client.get(f"{C}/forecast"))
    assert edges(answer, "forecast") == pytest.approx(clean / 3, rel=1e-3)
    assert "earlier values are converted" in answer["warnings"][0]["message"]
    (finding,) = ok(client.get(f"{C}/quality"))["findings"]
    ok(client.patch(C, json=finding["options"]))
    assert edges(ok(client.get(f"{C}/forecast")), "forecast") == pytest.approx(clean, rel=1e-3)


@pytest.mark.parametrize("scheme", ["rolling", "shuffled"])
def test_a_backtest_across_the_change_is_in_one_unit(client, scheme):
    def scores(denser_from):
        feed(client, 24 * 26, denser_from)
        options = {"scheme": scheme, "cutoffs": [10], "max_tests": 6, "bands": ["forecast"]}
        (result,) = ended(client, start(client, **options))["result"]["results"]
        return result["interval_score"]

    assert 3 * scores(24 * 22) == pytest.approx(scores(10**6), rel=1e-3)
