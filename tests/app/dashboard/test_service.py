"""The page and the service it stands on: its files, keys, and outages."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.calls import create, create_series, refused
from tests.servers.nginx_server import proxied

READER, WRITER = "a-key-that-only-reads", "a-key-that-may-write"


@pytest.mark.parametrize("path", ["/", "/static/js/main.js"])
def test_files_have_a_strict_policy_and_are_revalidated(client, path):
    response = client.get(path)
    policy = response.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert not re.search(r"unsafe|\*|data:|http", policy)
    assert response.headers["cache-control"] == "no-cache"
    assert client.get(path, headers={"if-none-match": response.headers["etag"]}).status_code == 304


@pytest.mark.parametrize("path", ["missing.js", "js", "..%2Froutes.py", "a%00b"])
def test_only_its_own_files_are_served(client, path):
    refused(client.get(f"/static/{path}"), 404, "not_found")


def test_the_browser_refuses_to_read_text_as_html(tab):
    tab.open()
    tab.page.evaluate("try { document.body.innerHTML = '<b>x</b>' } catch {}")
    tab.wait_until(lambda: tab.faults, "the violation")
    assert "TrustedHTML" in tab.faults.pop()


def test_the_page_works_under_a_proxys_path(new_tab, start_replica, tmp_path):
    with proxied(start_replica(root_path="/city"), "/city", "/", tmp_path) as outside:
        create_series(outside)
        tab = new_tab(outside)
        tab.page.goto("?collection=c")
        tab.settle()
        link = tab.page.get_by_role("link", name="API")
        assert link.evaluate("link => link.pathname") == "/city/docs"


def test_the_api_reference_needs_no_other_host(tab):
    tab.page.goto("/docs")
    tab.page.get_by_text("/v1/collections/{name}/forecast").click()
    expect(tab.page.get_by_text("as_of").first).to_be_visible()


def test_a_key_is_asked_for_when_one_is_needed(start_replica, new_tab):
    service = start_replica(api_keys=WRITER, read_api_keys=READER)
    service.headers["authorization"] = f"Bearer {WRITER}"
    create(service)
    tab = new_tab(service)
    tab.expect_refusals(401, 403)

    def give(key, reason):
        expect(tab["#key-dialog[open] #key-reason"]).to_contain_text(reason)
        tab["#key"].fill(key)
        tab["#key"].press("Enter")

    tab.open()
    tab["#key-cancel"].click()
    tab.page.get_by_role("button", name="Enter a key").click()
    give("a-key-of-another-service", "read-only key is enough")
    give(READER, "not accepted")
    tab.settle()
    tab.page.reload()
    tab.settle()
    assert READER not in tab.page.url

    tab.drop("new.csv", "time,value\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n2024-01-01 02:00,2")
    give(WRITER, "may only read")
    expect(tab["#import-report"]).to_contain_text("3 read")
    tab["#import-cancel"].click()
    tab["#forget-key"].click()
    expect(tab["#key-dialog"]).to_be_visible()


def test_an_outage_keeps_the_view_and_says_so_until_it_is_over(client, tab):
    tab.expect_refusals(502)
    create_series(client)
    tab.show()
    tab.page.route("**/v1/**", lambda route: route.fulfill(status=502, body="Bad Gateway"))
    tab.let_time_pass()
    expect(tab["#offline"]).to_contain_text("may be out of date")
    expect(tab["#summary-list"]).to_contain_text("peak")
    tab.cutoff.press("ArrowLeft")
    expect(tab["#notes"]).to_contain_text("No forecast")

    tab.page.unroute("**/v1/**")
    tab.let_time_pass()
    expect(tab["#outcome"]).to_contain_text("of 1 later value")
    expect(tab["#offline"]).to_be_hidden()


def test_a_link_to_nothing_says_so_and_leaves_a_way_on(client, tab):
    tab.expect_refusals(404)
    create_series(client)
    tab.open(collection="c", curve="2024-02-30", level="high")
    expect(tab["#failure"]).to_contain_text("“2024-02-30” is not a date")
    tab.open(collection="gone")
    expect(tab["#failure"]).to_contain_text("There is no collection 'gone'")
    tab["#collection"].select_option("c")
    tab.settle()
