"""The card of peaks says what the API's summaries say."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.calls import C, create_series, ok
from tests.app.dashboard.tab import numbers


def ends(estimate):
    return [estimate["point"], estimate["intervals"][0]["lower"], estimate["intervals"][0]["upper"]]


def test_a_past_peak_is_a_fact_and_a_capacity_gets_its_chance(client, tab):
    today = create_series(client, seen=14)[-1]
    capacity = round(today[17])
    query = {"windows": "auto", "thresholds": capacity, "levels": "0.9,0.8,0.5"}
    whole, _, later = ok(client.get(f"{C}/forecast", params=query))["summaries"]
    tab.show()
    expect(tab["#day-kind"]).to_have_text("A working day, compared with working days.")
    morning, afternoon, total = tab["#summary-list li"].all_inner_texts()
    assert (
        morning == f"The morning peak was {today[:12].max():,.0f} at {today[:12].argmax():02}:00."
    )
    assert afternoon.startswith(f"Afternoon peak most likely {later['peak_time']['point']:.0f}:00")
    assert numbers(afternoon)[-3:] == pytest.approx(ends(later["peak_value"]), abs=0.5)
    assert total.endswith("The sum of its 24 values, 10 of them forecast.")
    assert numbers(total)[:3] == pytest.approx(ends(whole["total"]), abs=0.5)

    tab["#capacity"].fill(str(capacity))
    tab["#capacity"].press("Enter")
    chance = f"going above {capacity:,}: {later['exceedance'][0]['probability']:.0%}"
    expect(tab["#summary-list li"].nth(1)).to_contain_text(chance)
    expect(tab["#forecast-chart .legend"]).to_contain_text("Capacity")
    expect(tab.page).to_have_url(re.compile(f"capacity={capacity}"))
    tab["#side"].select_option("below")
    expect(tab["#chance"]).to_have_text(f"The whole day: it went below {capacity:,} at 00:00.")


def test_a_holiday_is_named_and_on_a_phone_the_peaks_come_before_the_settings(client, new_tab):
    create_series(client, days=55, holidays="US")
    tab = new_tab(viewport={"width": 390, "height": 800})
    tab.show(curve="2024-02-19")
    expect(tab["#day-kind"]).to_have_text(
        re.compile("Washington's Birthday, a public holiday, compared with .+ and holidays")
    )
    assert tab["#summaries"].bounding_box()["y"] < tab["#options"].bounding_box()["y"]
