"""A fleet's wall says what the service knows, the worst first, and draws only what is in view."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from curvecast_server.demo import load_demo
from tests.app.calls import create_series, ok
from tests.app.dashboard.series import simulated
from tests.app.dashboard.tab import numbers
from tests.app.fleets.calls import F, send_round, sensors

KEY = "a-key-that-may-write"
MARKUP = "<img src=x>, Süd & 100%"
NOW = 24 * 22 + 10  # hours, up to 10:00 on Tuesday 23 January


def send(client, first, values):
    nulled = {label: np.where(np.isnan(own), None, own) for label, own in values.items()}
    ok(send_round(client, first, nulled))


def tile(tab, label):
    return tab[".tile"].filter(has=tab.page.get_by_role("heading", name=label, exact=True))


def test_the_wall_ranks_explains_and_follows_its_sensors(client, tab, set_clock):
    set_clock("2024-01-23T09:20")
    days = simulated(23)
    usual = days.ravel()[:NOW]
    days = days.copy()
    days[:, :7] = days[:, 18:] = np.nan
    values = {
        "office": days.ravel()[:NOW],
        MARKUP: usual * np.r_[np.ones(NOW - 1), 0.7],
        "dead": usual[:-29],
        "broken": np.r_[usual[:-1], 1e7],
    }
    send(client, 0, values)
    send(client, NOW - 8, {"new": usual[-8:]})
    create_series(client)
    tab.open()
    expect(tab["#collection option"]).to_have_text(["c", "city"])
    tab["#collection"].select_option(label="city")

    expect(tab[".tile h2"]).to_have_text(["dead", "broken", MARKUP, "new", "office"])
    expect(tab[".tile .badge"]).to_have_text(["Silent", "Faulty", "Low", "Learning", "Ordinary"])
    expect(tab["#wall-chance"]).to_contain_text("10% of those with a band may be high or low")
    expect(tile(tab, "dead")).to_contain_text("29 hours ago, on 22 January 2024, 04:00")
    expect(tile(tab, "dead").locator("figcaption")).to_contain_text("Monday 22 January 2024")
    expect(tile(tab, "broken").locator("path.fault")).to_have_count(1)
    (young,) = ok(client.get(f"{F}/forecast?sensors=new"))["sensors"]
    expect(tile(tab, "new")).to_contain_text(young["error"]["detail"])
    drawn = tile(tab, "new").locator("path.observed").get_attribute("d")
    assert drawn.count(",") == 8
    low = sensors(client)[MARKUP]
    assert (low["age_seconds"], low["value"], low["outside"]) == (1200, values[MARKUP][-1], -1)
    said = numbers(tile(tab, MARKUP).locator("> p").inner_text())
    assert said == pytest.approx([low["value"], low["lower"], low["upper"]], abs=0.5)
    band = tile(tab, "office").locator("path.band").get_attribute("d")
    assert {round(24 * x / 1000) for x in numbers(band.replace(",", " "))[::2]} == {*range(10, 18)}

    tab["#search"].fill("sud IMG")
    expect(tab["#wall-listing"]).to_have_text("Showing 1 of 5.")
    tile(tab, MARKUP).press("Enter")
    tab.settle()
    expect(tab["#sensor-label"]).to_have_text(MARKUP)
    expect(tab["#collection"]).to_have_value(low["collection"])
    tab["#to-wall"].click()
    expect(tile(tab, MARKUP)).to_be_focused()
    expect(tab["#search"]).to_have_value("sud IMG")
    tab["#search"].fill("")

    tab["#full-screen"].click()
    expect(tab[".masthead"]).to_be_hidden()
    send(client, NOW - 29, {"dead": usual[-29:]})
    tab.page.clock.fast_forward(15_000)
    expect(tab[".tile h2"].first).to_have_text("broken")
    expect(tile(tab, "dead").locator("figcaption")).to_contain_text("Tuesday 23 January 2024")
    tab.expect_refusals(503)
    tab.page.route("**/v1/**", lambda route: route.fulfill(status=503))
    tab.page.clock.fast_forward(15_000)
    expect(tab["#offline"]).to_contain_text("may be out of date")
    expect(tab[".tile"]).to_have_count(5)
    tab.page.keyboard.press("Escape")
    expect(tab[".masthead"]).to_be_visible()


def test_a_phone_with_a_key_fetches_only_what_it_shows(start_replica, new_tab, set_clock):
    set_clock("2024-01-01T02:20")
    service = start_replica(api_keys=KEY)
    service.headers["authorization"] = f"Bearer {KEY}"
    labels = [f"{number:02} {'long' * 20}" for number in range(30)]
    ok(send_round(service, 0, {label: [1, 2, 3] for label in labels}))
    ok(service.post("/v1/collections", json={"name": "city:mine", "step": "1h"}))
    tab = new_tab(service, viewport={"width": 360, "height": 640})
    tab.expect_refusals(401)
    asked, statuses = set(), []
    tab.page.on(
        "request", lambda sent: asked.update(parse_qs(urlsplit(sent.url).query).get("sensors", []))
    )
    # Only the browser's own log tells a 304 from what it then takes out of its cache.
    network = tab.page.context.new_cdp_session(tab.page)
    network.on("Network.responseReceivedExtraInfo", lambda got: statuses.append(got["statusCode"]))
    network.send("Network.enable")
    tab.open()
    tab["#key"].fill(KEY)
    tab["#key"].press("Enter")
    expect(tab[".tile h2"]).to_have_text(labels)
    expect(tab["#collection"]).to_contain_text("city:mine")
    expect(tab[".tile .absent"].first).to_be_visible()

    tab[".tile"].first.press("End")
    tab.page.keyboard.press("ArrowUp")
    expect(tile(tab, labels[-2])).to_be_focused()
    expect(tile(tab, labels[-1]).locator(".absent")).to_be_visible()
    expect(tab[".tile"].first.locator(".absent")).to_have_count(0)
    assert {labels[0], labels[-1]} <= asked <= {*labels[:6], *labels[-6:]}
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 360

    statuses.clear()
    tab.wait_until(lambda: tab.page.clock.fast_forward(15_000) or 304 in statuses, "a revalidation")
    tab.page.get_by_role("button", name="Learning 30").click()
    expect(tab.page).to_have_url(re.compile("status=learning"))


def test_the_demos_fleet_has_an_incident_and_a_dead_sensor(client, set_clock):
    set_clock("2025-03-04T23:31")
    load_demo(client.runtime)
    found = sensors(client, "/v1/fleets/demo-city")
    assert found["Harbour tunnel"]["outside"] == -3
    assert [label for label, one in found.items() if one["status"] == "silent"] == ["Mill lane"]
