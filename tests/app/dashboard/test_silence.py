"""The page says "Live" only of a feed that is, and forecasts no closed hour."""

import re

import pytest
from playwright.sync_api import expect

from curvecast_server.demo import load_demo
from tests.app.calls import C, create_series, edges, ok, send
from tests.app.dashboard.series import create_office
from tests.app.dashboard.tab import numbers


def test_a_feed_that_falls_silent_shows_its_age_and_offers_today(client, tab, set_clock):
    set_clock("2024-01-31T09:20")
    create_series(client, timezone="UTC")
    tab.show()
    expect(tab["#mode"]).to_have_text("Live")
    expect(tab["#silence"]).to_be_hidden()
    for time, age in (("2024-01-31T14:10", "5 hours"), ("2024-02-03T11:10", "3 days")):
        set_clock(time)
        tab.let_time_pass()
        expect(tab["#mode"]).to_have_text(f"Last reading {age} ago")
        tab.settle()
    expect(tab["#silence"]).to_contain_text("since 31 January 2024, 09:00")

    tab.page.get_by_role("button", name="Forecast today").click()
    expect(tab[".title"]).to_contain_text("Saturday 3 February 2024 Last reading 3 days ago")
    tab.settle()
    lower, _, upper = edges(ok(client.get(f"{C}/forecast?as_of=now")), "forecast")[:, 2]
    assert numbers(tab.read("forecast", 2)[1]["90%"]) == pytest.approx([lower, upper], abs=0.5)

    set_clock("2024-02-04T00:10")
    send(client, 24 * 34, [300])
    tab.let_time_pass()
    expect(tab[".title"]).to_contain_text("Sunday 4 February 2024 Live")

    tab.settle()
    ok(client.patch(C, json={"screening": "off"}))
    ok(client.post(f"{C}/readings", json={"times": ["2150-01-01T00:00"], "values": [300]}))
    tab.let_time_pass()
    expect(tab["#mode"]).to_have_text(re.compile(r"Last reading \d+ years ahead"))


def test_closed_hours_and_days_are_not_forecast_and_are_no_silence(client, tab, set_clock):
    set_clock("2024-02-03T12:00")
    create_office(client)
    tab.show(curve="now")
    expect(tab[".title"]).to_contain_text("Monday 5 February 2024 Live")
    expect(tab["#notes"]).to_contain_text("Saturdays regularly have no readings")
    expect(tab["#summary-list"]).to_contain_text("The sum of its 11 values, all of them forecast")
    for chart in ("forecast", "amplitude", "phase"):
        assert tab.read(chart, 1)[1] == {"Closed": "no forecast"}
    assert "90%" in tab.read("forecast", 7)[1]

    with tab.page.expect_response("**/backtests") as response:
        tab["#run-backtest"].click()
    assert response.value.request.post_data_json["cutoffs"] == [7]
    expect(tab["#backtest-verdict"]).to_contain_text("with nothing seen")

    tab["#previous"].click()
    expect(tab[".title"]).to_contain_text("Friday 2 February 2024 Replay")
    tab.cutoff.press("End")
    expect(tab["#outcome"]).to_contain_text(re.compile(r"held [01] of 1 later value\."))
    tab["#date"].fill("2024-01-27")
    expect(tab["#notes"]).to_contain_text("No forecast. The series regularly has no readings")


@pytest.mark.parametrize("time", ["2025-03-04T00:00", "2025-03-04T23:31"])
def test_the_demo_is_live_in_its_morning_at_any_time(client, set_clock, time):
    set_clock(time)
    load_demo(client.runtime)
    quality = ok(client.get("/v1/collections/demo/quality"))
    assert (quality["overdue"], quality["findings"]) == (False, [])
    assert quality["age_seconds"] == 60 * (15 + int(time[-2:]) % 15)
    assert quality["last_reading"][:16] == "2025-03-04T09:45"
