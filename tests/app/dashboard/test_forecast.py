"""What the page says of a series or of plain curves is what the API says."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from curvecast.evaluation.simulated import traffic, two_peaks
from tests.app.calls import C, create, create_series, edges, ok, predict, send
from tests.app.dashboard.tab import numbers


def forecast(client, **query):
    return ok(client.get(f"{C}/forecast", params={"levels": "0.9,0.8,0.5", **query}))


def outer(answer, band, index):
    """Return the 90% band's two edges at a grid point."""
    interval = next(entry for entry in answer[band]["intervals"] if entry["level"] == 0.9)
    return np.array([interval["lower"][index], interval["upper"][index]])


def minutes_late(text):
    hours, minutes, side = re.fullmatch(r"(?:(\d+) h )?(?:(\d+) min )?(.+)", text).groups("0")
    return (60 * int(hours) + int(minutes)) * {"early": -1, "on time": 0, "late": 1}[side]


def days_late(text):
    days, side = re.fullmatch(r"(?:(\d+) days? )?(.+)", text).groups("0")
    return int(days) * {"early": -1, "on time": 0, "late": 1}[side]


def create_timed(client, times, values, **settings):
    ok(client.post("/v1/collections", json={"name": "c", **settings}))
    body = {"times": times.astype("datetime64[s]").astype(str).tolist(), "values": values.tolist()}
    ok(client.post(f"{C}/readings", json=body))


def test_the_current_day_shows_the_three_bands_and_follows_new_readings(client, tab):
    days = create_series(client, timezone="Asia/Tokyo", unit="cars")
    answer = forecast(client)
    tab.open()
    tab.settle()
    expect(tab[".title"]).to_contain_text("Wednesday 31 January 2024 Last reading")
    expect(tab["#unit"]).to_have_text("cars")
    assert tab.read("forecast", 3) == ("03:00", {"Observed": f"{days[-1, 3]:,.0f}"})

    time, rows = tab.read("forecast", 11)
    assert (time, list(rows)) == ("11:00", ["Forecast", "90%", "80%", "50%"])
    assert numbers(rows["90%"]) == pytest.approx(outer(answer, "forecast", 11), abs=0.5)
    template = tab.read("amplitude", 2)[1]["Template"]
    assert numbers(template) == pytest.approx([answer["amplitude"]["template"][2]], abs=0.5)
    shown = [minutes_late(text) for text in tab.read("phase", 7)[1]["90%"].split(" to ")]
    assert shown == pytest.approx(60 * (outer(answer, "phase", 7) - 7), abs=0.5)

    expect(tab["#unusual"]).to_be_hidden()
    send(client, 24 * 30 + 10, 1.8 * days[-1, 10:12])
    tab.let_time_pass()
    expect(tab.cutoff).to_have_text("11:00")
    expect(tab["#unusual"]).to_be_visible()
    expect(tab["#notes"]).to_contain_text("An unusual day")


def test_a_replay_equals_as_of_and_its_link_gives_the_same_view(client, tab, new_tab):
    days = create_series(client)
    tab.show()
    tab["#date"].fill("2024-01-29")
    expect(tab[".title"]).to_contain_text("Monday 29 January 2024 Replay")
    tab.page.get_by_label("Simultaneous").check()
    tab.cutoff.press("ArrowLeft")
    expect(tab["#coverage-meaning"]).to_contain_text("All the values at once")
    expect(tab.page).to_have_url(re.compile("curve=2024-01-29&cutoff=8&coverage=simultaneous"))

    other = new_tab()
    other.page.goto(tab.page.url)
    other.settle()
    answer = forecast(client, as_of="2024-01-29T08:00", coverage="simultaneous")
    rows = other.read("forecast", 9)[1]
    assert numbers(rows["90%"]) == pytest.approx(outer(answer, "forecast", 9), abs=0.5)
    assert rows["What happened"] == f"{days[28, 9]:,.0f}"
    lower, upper = outer(answer, "forecast", slice(9, None))
    held = np.sum((lower <= days[28, 9:]) & (days[28, 9:] <= upper))
    expect(other["#outcome"]).to_contain_text(f"held {held} of 15 later values")

    tab.page.go_back()
    expect(tab[".title"]).to_contain_text("31 January 2024 Last reading")


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("aggregation", ["count", "difference"])
def test_a_replay_of_events_or_a_meter_sees_its_slots_values(client, tab, aggregation, stamps):
    counts = traffic(13, 24).ravel().astype(int) // 300 + 1
    times = np.datetime64("2024-01-01T00:00") + 60 * (np.arange(len(counts)) + (stamps == "end"))
    values = counts.cumsum()
    if aggregation == "count":
        times, values = times.repeat(counts), np.ones(counts.sum())
    create_timed(client, times, values, step="1h", aggregation=aggregation, stamps=stamps)
    with tab.page.expect_response(re.compile("/(forecast|predictions)(\\?|$)")) as response:
        tab.open(collection="c", curve="2024-01-12", cutoff=9, level=0.5)
    assert response.value.json()["observed"] == [*counts[24 * 11 :][:10], *[None] * 14]


def test_a_day_with_no_reading_yet_is_forecast_from_the_history(client, tab):
    create_series(client, seen=0)
    tab.show()
    expect(tab["#outcome"]).to_contain_text("no value yet")
    shown = numbers(tab.read("forecast", 0)[1]["90%"])
    assert shown == pytest.approx(outer(forecast(client), "forecast", 0), abs=0.5)


def test_a_week_is_shown_by_weekday_and_any_of_its_dates_names_it(client, tab):
    values = traffic(7 * 14, 4).ravel()
    times = np.datetime64("2024-01-01T00") + 6 * np.arange(len(values))
    create_timed(client, times, values, period="week", timezone="Europe/Berlin")
    tab.show(curve="2024-03-31", cutoff=30)  # the Sunday on which the clocks change
    expect(tab["#title"]).to_have_text("Week of 25 March 2024")
    expect(tab.cutoff).to_have_text("Tue 06:00")
    time, rows = tab.read("forecast", 6)
    answer = forecast(client, as_of="2024-03-26T06:00")
    assert time == "Tue 12:00"
    assert numbers(rows["90%"]) == pytest.approx(outer(answer, "forecast", 6), abs=0.5)


def test_a_leap_year_keeps_its_dates_and_its_phase_is_in_days(client, tab):
    months = np.arange("2008-01", "2021-01", dtype="datetime64[M]")
    create_timed(client, months, 1000 * two_peaks(13, 12).ravel(), period="year", step="1mo")
    tab.show(curve="2020-01-01", cutoff=59)
    expect(tab.cutoff).to_have_text("1 Mar")
    time, rows = tab.read("forecast", 3)
    answer = forecast(client, as_of="2020-03-01")
    assert time == "1 Apr"
    assert numbers(rows["90%"]) == pytest.approx(outer(answer, "forecast", 3), abs=0.5)
    shown = [days_late(text) for text in tab.read("phase", 5)[1]["90%"].split(" to ")]
    assert shown == pytest.approx(outer(answer, "phase", 5) - answer["grid"][5], abs=0.5)


def test_a_plain_curve_is_cut_off_and_said_to_be_in_the_history(client, tab):
    curves, grid = 1000 * two_peaks(30, 20), np.geomspace(1, 18, 20).round(2)
    create(client, curves, grid=grid.tolist())
    tab.show(cutoff=grid[4])
    tab["#curve"].select_option(label="Curve 3")
    expect(tab["#title"]).to_have_text("Curve 3")
    tab.settle()
    expect(tab["#notes"]).to_contain_text("This curve is in the history")
    time, rows = tab.read("forecast", 6)
    lower, _, upper = edges(ok(predict(client, curves[2, :5].tolist())), "forecast")
    assert float(time) == pytest.approx(grid[6], abs=0.05)
    assert numbers(rows["90%"]) == pytest.approx([lower[6], upper[6]], abs=0.5)


def test_names_and_labels_stay_text(client, tab):
    markup = "<script>alert(1)</script><img src=x>"
    rows = two_peaks(12, 10).tolist()
    curves = [{"id": f"{markup}/{k}", "values": v, "group": markup} for k, v in enumerate(rows)]
    ok(client.post("/v1/collections", json={"name": "c", "unit": markup, "curves": curves}))
    tab.show(curve=f"{markup}/3", group=markup)
    for place in ("#title", "#unit", "#curve", "#group"):
        expect(tab[place]).to_contain_text(markup)
    expect(tab["main script, #view img"]).to_have_count(0)
