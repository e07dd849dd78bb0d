"""What a change of readings or covariates makes a process read and work out again."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from curvecast_server.contents import loaded
from curvecast_server.contents.covariate_curves import TimedCovariate
from curvecast_server.storage.covariates import CovariateReader
from tests.app.calls import C, create_series, ok, send, send_covariates
from tests.app.fleets.calls import F, create_fleet

TODAY = 24 * 30


@pytest.fixture(autouse=True)
def _no_refits(monkeypatch):
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 600)


@pytest.fixture
def calls(monkeypatch):
    """The names of the costly functions that have been called."""
    names = []

    def watch(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: names.append(name) or real(*given))

    watch(CovariateReader, "in_force")
    watch(CovariateReader, "values")
    watch(TimedCovariate, "_on_grid")
    watch(loaded, "review")
    return names


def test_a_live_reading_does_nothing_about_covariates(client, calls):
    create_series(client)
    ok(send_covariates(client, 0, x=np.arange(TODAY + 24) % 7))
    ok(client.get(f"{C}/forecast"))
    assert set(calls) == {"in_force", "values", "_on_grid", "review"}
    calls.clear()
    send(client, TODAY + 10, [500])
    ok(client.get(f"{C}/forecast"))
    assert calls == []


def test_a_new_forecast_leaves_the_past_and_other_covariates_alone(client, calls):
    create_series(client)
    ok(send_covariates(client, 0, x=range(TODAY + 24), y=range(TODAY + 24)))
    ok(client.get(f"{C}/forecast"))
    before = client.runtime.loader.load("c")
    ok(send_covariates(client, TODAY, x=[-1] * 48))
    calls.clear()
    ok(client.get(f"{C}/forecast"))
    after = client.runtime.loader.load("c")
    assert (calls.count("values"), calls.count("review")) == (1, 0)
    assert after.past is before.past
    assert after.history_key() == before.history_key()
    assert after.covariates_from(after.current, 2)["x"].tolist() == [-1] * 48
    ok(send_covariates(client, TODAY - 1, x=[-1]))
    corrected = client.runtime.loader.load("c")
    assert corrected.history_key() != before.history_key()
    assert corrected.history().curves["x"][-1, -2:].tolist() == [TODAY - 2, -1]


def test_sensors_share_their_fleets_arrays_also_after_a_change(client, calls):
    create_fleet(client, "abc")
    for value in (2, 3):
        ok(send_covariates(client, 0, F, x=[value] * 24 * 21))
        calls.clear()
        ok(client.get(f"{F}/forecast"))
        assert calls.count("values") == 1
        every = [client.runtime.loader.load(f"city:{label}") for label in "abc"]
        runs = [one.covariates_from(one.current)["x"] for one in every]
        assert runs[0] is runs[1] is runs[2]
        assert runs[0].tolist() == [value] * 24


def test_another_timezone_lays_them_anew(client):
    create_series(client, timezone="UTC")
    body = {"times": ["2024-01-31T06:00Z"], "values": {"x": [2]}}
    ok(client.post(f"{C}/covariates", json=body))
    for zone, slot in (("UTC", 6), ("Asia/Tokyo", 15)):
        ok(client.patch(C, json={"timezone": zone}))
        series = client.runtime.loader.load("c")
        assert series.covariates_from(series.current)["x"][slot] == 2


def test_a_periods_own_value_stands_in_where_the_curve_is_unknown(client):
    create_series(client, days=3)
    days = [{"id": f"2024-01-0{day}", "covariates": {"x": 50, "y": day}} for day in (1, 2)]
    ok(client.post(f"{C}/curves", json={"curves": days}))
    ok(send_covariates(client, 24, x=range(24)))
    first, second, third = client.runtime.loader.load("c").history().covariates()
    assert_array_equal([first["x"], second["x"], third["x"]], [[50] * 24, range(24), [np.nan] * 24])
    assert (first["y"], second["y"], "y" in third) == (1, 2, False)
