"""Faults on the chart and in the list, and what a user can do about them."""

from playwright.sync_api import expect

from tests.app.calls import C, edges, ok
from tests.app.dashboard.series import create_from, simulated
from tests.app.dashboard.tab import numbers

_NOTE_SCALES = """() => {
    const original = uPlot.rangeNum;
    window.tops = [];
    uPlot.rangeNum = (...ends) => (tops.push(ends[1]), original(...ends));
}"""


def create_spiky(client, **settings):
    """A month with 65,535 at 15:00 on 24 January, and at 03:00 and 12:00 on the next day."""
    days = simulated(31)
    days[23, 15] = days[24, [3, 12]] = 65_535
    return create_from(client, days, **settings)


def button(tab, place, name):
    return tab[place].get_by_role("button", name=name)


def test_a_fault_is_marked_and_is_in_no_scale_and_no_count(client, tab):
    days = create_spiky(client)
    tab.show()
    tab.page.evaluate(_NOTE_SCALES)
    button(tab, "#findings", "Show").click()
    expect(tab["#title"]).to_have_text("Wednesday 24 January 2024")
    expect(tab["#notes"]).to_contain_text("found later")
    tab["#next"].click()
    expect(tab["#title"]).to_have_text("Thursday 25 January 2024")
    tab.settle()
    for slot in (3, 12):
        rows = tab.read("forecast", slot)[1]
        assert rows["Left out"].startswith("65,535 (")
        assert not {"Observed", "What happened"} & set(rows)
    assert tab.read("forecast", 10)[1]["What happened"] == f"{days[24, 10]:,.0f}"
    answer = ok(client.get(f"{C}/forecast?as_of=2024-01-25T09:00"))
    lower, _, upper = edges(answer, "forecast")
    held = ((lower <= days[24]) & (days[24] <= upper))[10:].sum()
    expect(tab["#outcome"]).to_contain_text(f"held {held} of 13 later values. Left out, and not")
    tab["#next"].click()
    expect(tab["#title"]).to_have_text("Friday 26 January 2024")
    tab.settle()
    assert 4000 < max(tab.page.evaluate("tops")) < 12_000

    with tab.page.expect_response("**/backtests") as response:
        tab["#run-backtest"].click()
    expect(tab["#backtest-left-out"]).to_contain_text("3 values of the tested days")
    scores = ok(client.get(response.value.header_value("location")))["result"]["results"][0]
    shown = numbers(tab["#backtest-left-out b"].inner_text())
    assert shown == [round(100 * scores["unscreened"]["coverage"], 1)]

    tab["#screening"].uncheck()
    expect(tab["#findings .badge"]).to_have_text("Kept")
    assert ok(client.get(C))["screening"] == "off"


def test_a_stretch_is_excluded_with_a_note_and_let_in_again(client, tab):
    create_from(client, simulated(31), timezone="Europe/Berlin")
    tab.show(curve="2024-01-29", cutoff=9)
    other = {"from": "2030-01-01T00:00:00", "to": "2030-01-02T00:00:00", "note": None}
    markup = "<img src=x> roadworks"
    tab["#new-stretch"].click()
    tab["#stretch-form [name=from]"].fill("2024-01-29T12:00")
    tab["#stretch-form [name=note]"].fill(markup)
    ok(client.patch(C, json={"exclusions": [other]}))
    tab["#stretch-exclude"].click()
    expect(tab["#exclusions li"].first).to_contain_text(f"30 January 2024, 00:00. {markup}")
    expect(tab["#notes"]).to_contain_text(markup)
    expect(tab["#view img"]).to_have_count(0)
    expect(tab["#outcome"]).to_contain_text("of 2 later values")
    assert ["Excluded" in tab.read("forecast", slot)[1] for slot in (11, 12)] == [False, True]

    button(tab, "#exclusions", "Remove").first.click()
    expect(tab["#outcome"]).to_contain_text("of 14 later values")
    assert ok(client.get(C))["exclusions"] == [other]


def test_a_retraction_says_how_many_readings_it_deletes_before_it_does(client, tab):
    create_spiky(client, timezone="Europe/Berlin")
    # By the series' clock, the first of these lies in the finding's stretch and the second after.
    times = ["2024-01-24T14:30:00Z", "2024-01-25T12:00:00Z"]
    ok(client.post(f"{C}/readings", json={"times": times, "values": [65_535, 1000]}))
    tab.show()
    button(tab, "#findings", "Retract").click()
    expect(tab["#stretch-notes"]).to_contain_text("This cannot be undone. It deletes 23 readings")
    expect(tab["#stretch-notes"]).to_contain_text("The finding is about only 4 of them")
    assert ok(client.get(f"{C}/quality"))["total"] == 1
    tab["#stretch-confirm"].click()
    expect(tab["#quality-notes"]).to_have_text("Retracted 23 readings.")
    expect(tab["#findings li"]).to_have_count(0)


def test_advice_is_followed_with_one_click_but_not_with_a_read_key(start_replica, new_tab):
    reader, writer = "a-key-that-only-reads", "a-key-that-may-write"
    service = start_replica(api_keys=writer, read_api_keys=reader)
    service.headers["authorization"] = f"Bearer {writer}"
    create_from(service, simulated(14).cumsum().reshape(14, 24))
    tab = new_tab(service)
    tab.expect_refusals(401, 403)
    tab.open()
    tab["#key"].fill(reader)
    tab["#key"].press("Enter")
    advice = button(tab, "#findings", "Set aggregation=difference")
    expect(button(tab, "#notes", "Set aggregation=difference")).to_be_visible()
    advice.click()
    tab["#key-cancel"].click()
    expect(tab["#quality-notes"]).to_contain_text("Not done. Your key may only read.")
    advice.click()
    tab["#key"].fill(writer)
    tab["#key"].press("Enter")
    expect(advice).to_have_count(0)
    expect(tab["#settings [name=aggregation]"]).to_have_value("difference")
