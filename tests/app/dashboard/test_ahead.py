"""The page runs on past midnight."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.app.calls import C, create, create_series, create_steady, ok
from tests.app.dashboard.series import create_office, simulated
from tests.app.dashboard.tab import numbers
from tests.app.fleets.calls import create_fleet


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params={"band": "forecast", **query}))


def last_column(tab):
    tab["#forecast-chart .plot"].press("End")
    return tab["#forecast-chart .tooltip strong"]


def test_a_replay_runs_on_for_twelve_hours_or_as_far_as_is_chosen(client, tab):
    values = create_series(client).ravel()[24 * 22 + 23 :]
    week = forecast(client, as_of="2024-01-23T22:00", horizon="7d", windows="24-48")
    lower, upper = (np.array(week["ahead"]["intervals"][0][end]) for end in ("lower", "upper"))
    is_held = (lower <= values[:168]) & (values[:168] <= upper)
    tab.show(curve="2024-01-23", cutoff=22)
    time, rows = tab.read("forecast", 30)
    assert (time, rows["What happened"]) == ("Wed 24 Jan, 06:00", f"{values[7]:,.0f}")
    assert numbers(rows["90%"]) == pytest.approx([lower[7], upper[7]], abs=0.5)
    expect(tab["#outcome"]).to_contain_text(f"held {is_held[:12].sum()} of 12 later")
    expect(tab["#next-period"]).to_be_hidden()

    tab.page.get_by_label("Tomorrow").check()
    expect(tab["#outcome"]).to_contain_text(f"held {is_held[:25].sum()} of 25 later")
    expect(tab.page).to_have_url(re.compile("ahead=tomorrow"))
    expect(tab["#next-title"]).to_have_text("Wednesday 24 January 2024")
    (tomorrow,) = week["summaries"]
    peak = f"Peak most likely {tomorrow['peak_timestamp']['point'][11:16]}"
    expect(tab["#next-list"]).to_contain_text(peak)
    expect(tab["#next-list"]).to_contain_text(f"about {tomorrow['total']['point']:,.0f} ")

    tab.page.get_by_label("Week", exact=True).check()
    expect(tab["#outcome"]).to_contain_text(f"held {is_held.sum()} of 168 later")


def test_a_repeated_hour_is_drawn_twice_and_tomorrow_still_ends_at_midnight(client, tab):
    settings = {"name": "c", "step": "1h", "timezone": "Europe/Berlin"}
    ok(client.post("/v1/collections", json=settings))
    times = pd.date_range(end="2024-10-26T22:00", periods=24 * 20 - 1, freq="1h").astype(str)
    body = {"times": times.tolist(), "values": simulated(20).ravel()[:-1].tolist()}
    ok(client.post(f"{C}/readings", json=body))
    tab.show(ahead="tomorrow")
    hours = [tab.read("forecast", k)[0].removeprefix("Sun 27 Oct, ") for k in (26, 27, 28)]
    assert hours == ["02:00 (UTC+02:00)", "02:00 (UTC+01:00)", "03:00"]
    expect(last_column(tab)).to_have_text("Sun 27 Oct, 23:00")


@pytest.mark.parametrize(
    ("day", "said"),
    [
        ("2024-03-31", "The sum of its 23 values, 14 of them forecast."),
        ("2024-10-27", "its 24 values, 14 of them forecast. It has the repeated hour twice."),
    ],
)
def test_the_total_says_what_a_change_of_clock_does_to_it(client, tab, day, said):
    create_steady(client, f"{day} 09:00")
    tab.show()
    expect(tab["#summary-list"]).to_contain_text(said)


def test_a_closed_day_has_no_band_and_no_total(client, tab):
    create_office(client)
    tab.show(curve="2024-01-26", cutoff=12, ahead="tomorrow")
    assert tab.read("forecast", 36) == ("Sat 27 Jan, 12:00", {"Closed": "no forecast"})
    expect(tab["#next-list"]).to_contain_text("regularly has no readings")


def test_plain_curves_do_not_run_on(client, tab):
    create(client)
    tab.show(ahead="week")
    expect(tab["#spans"]).to_be_hidden()
    expect(tab["#outcome"]).to_contain_text("later values")


def test_a_tile_late_in_the_evening_shows_the_next_morning(client, tab):
    create_fleet(client, ["north"], seen=23)
    tab.open(fleet="city")
    expect(tab[".tile .ticks span"]).to_have_text(
        ["00:00", "06:00", "12:00", "18:00", "Mon", "06:00"]
    )
    assert tab[".tile path.point"].get_attribute("d").count(",") == 12
