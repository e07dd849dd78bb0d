"""From a dropped file to a forecast."""

import re

from playwright.sync_api import expect

from curvecast.evaluation.simulated import traffic
from tests.app.calls import ok


def ambiguous_file():
    """Twelve days of February, written so that neither the values nor the dates are clear."""
    rows = [
        f"{day + 1:02}/02/2024 {hour:02}:00,{value},{value / 50:.1f}"
        for day, values in enumerate(traffic(12, 24))
        for hour, value in enumerate(values)
    ]
    return "\n".join(["when,<b>cars</b>,speed", *rows])


def test_a_dropped_file_is_settled_by_picking_and_then_forecast(client, tab):
    tab.expect_refusals(422)
    tab.open()
    expect(tab["#empty"]).to_contain_text("Start with a file")
    tab.drop("Straße <7>.csv", ambiguous_file())
    confirm = tab["#import-confirm"]
    for _ in range(2):
        question = tab["#import-questions select:invalid"]
        option = question.get_attribute("name")
        expect(confirm).to_be_disabled()
        question.select_option({"value": "<b>cars</b>", "dayfirst": "true"}[option])
    expect(tab["#import-report"]).to_contain_text("12 days of 24 points")
    expect(tab["#import-report"]).to_contain_text("“<b>cars</b>”")

    tab["#import-dialog summary"].click()
    tab.page.get_by_label("Timezone").fill("Europe/Berlin")
    expect(tab["#import-report"]).to_contain_text("day first, in Europe/Berlin")
    assert ok(client.get("/v1/collections"))["total"] == 0
    confirm.click()
    tab.settle()
    expect(tab["#title"]).to_have_text("Monday 12 February 2024")
    expect(tab["#unit"]).to_have_text("<b>cars</b>")
    expect(tab["#outcome"]).to_contain_text("The 90% band held")
    assert ok(client.get("/v1/collections/Stra-e-7"))["timezone"] == "Europe/Berlin"


def test_a_bad_file_or_name_is_refused_and_a_merge_is_announced(client, tab):
    tab.expect_refusals(422)
    ok(client.post("/v1/collections", json={"name": "c"}))
    tab.open()
    expect(tab["#empty"]).to_contain_text("“c” holds nothing yet")
    tab.drop("nothing.csv", "")
    expect(tab["#import-report"]).to_contain_text("This cannot be imported")
    expect(tab["#import-confirm"]).to_be_disabled()

    tab.drop("c.csv", "time,value\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n2024-01-01 02:00,2")
    expect(tab["#import-report"]).to_contain_text("“c” exists already. Importing adds 3 readings")
    tab["#import-name"].fill("a/b")
    expect(tab["#import-report"]).to_contain_text("A name takes letters")
    expect(tab["#import-confirm"]).to_be_disabled()


def test_a_real_export_needs_one_pick(real_data, tab):
    tab.expect_refusals(422)
    # Playwright starts to catch the dialog some time after it is asked to, and `press` does not
    # wait for its button to show.
    tab.page.on("filechooser", lambda _: None)
    tab.open()
    expect(tab["#choose-file"]).to_be_visible()
    with tab.page.expect_file_chooser() as chooser:
        tab["#choose-file"].press("Enter")
    chooser.value.set_files(real_data / "webtris_tmu5509_2018_jan.csv")
    tab.page.get_by_label("Which column holds the values?").select_option("Total Carriageway Flow")
    tab["#import-confirm"].click()
    tab.settle()
    expect(tab["#title"]).to_have_text("Wednesday 31 January 2018")
    expect(tab["#summary-list"]).to_contain_text(re.compile(r"peak .+ \d\d:\d\d"))
