"""HEAD and `If-None-Match`, on every route that can be read."""

import pytest

from tests.app.calls import C, create_series, ok, refused
from tests.app.fleets.calls import send_round


def without_what_changes(headers):
    return {name: text for name, text in headers.items() if name not in ("date", "x-request-id")}


def test_head_has_the_status_and_type_of_get_on_every_route(client):
    create_series(client)
    ok(send_round(client, 0, {"a": [1]}, "/v1/fleets/c"))
    routes = [
        path for path, own in ok(client.get("/openapi.json"))["paths"].items() if "get" in own
    ]
    assert len(routes) > 15
    for route in ("/", "/docs", "/openapi.json", *routes):
        path = route.format(name="c", id="2024-01-02", sensor="a")
        got, head = client.get(path), client.head(path)
        assert (head.status_code, head.content) == (got.status_code, b""), path
        assert head.headers.get("content-type") == got.headers.get("content-type"), path


def test_head_needs_the_key_that_get_does_and_has_its_headers(start_replica):
    client = start_replica(api_keys="writer", read_api_keys="reader")
    client.headers["authorization"] = "Bearer writer"
    create_series(client)
    client.headers["authorization"] = "Bearer reader"
    got, head = client.get(f"{C}/forecast"), client.head(f"{C}/forecast")
    assert without_what_changes(head.headers) == without_what_changes(got.headers)
    del client.headers["authorization"]
    assert client.head(f"{C}/forecast").status_code == 401
    assert client.head("/health/ready").status_code == 200


@pytest.mark.parametrize("path", [C, f"{C}/forecast", f"{C}/export"])
def test_a_star_matches_whatever_exists(client, path):
    refused(client.get(path, headers={"if-none-match": "*"}), 404, "collection_not_found")
    create_series(client)
    response = client.get(path, headers={"if-none-match": "*"})
    assert (response.status_code, response.content) == (304, b"")
    assert response.headers.get("etag") == client.get(path).headers.get("etag")


def test_a_tag_matches_in_a_list_in_a_later_line_and_after_a_proxy_weakened_it(client):
    create_series(client)
    tag = client.get(f"{C}/forecast").headers["etag"].removeprefix("W/")
    for lines in ([f'"other", {tag}'], ['"other"', tag], [f"W/{tag}"]):
        headers = [("if-none-match", line) for line in lines]
        assert client.get(f"{C}/forecast", headers=headers).status_code == 304
    assert client.get(f"{C}/forecast", headers={"if-none-match": '"other"'}).status_code == 200
