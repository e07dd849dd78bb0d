import re

import pytest

from curvecast_server.settings import Settings
from tests.app.calls import C, create, ok, predict, refused
from tests.servers.service import service_thread

READING_POSTS = {"predict", "register"}


def bearer(key):
    return {"authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = Settings(
        data_dir=tmp_path_factory.mktemp("keys"),
        api_keys="writer-one, writer-two",
        read_api_keys="reader",
        cors_origins="https://Board.example:443/",
    )
    with service_thread(settings) as client:
        client.headers.update(bearer("writer-one"))
        create(client)
        del client.headers["authorization"]
        yield client


def guarded_operations(client):
    paths = ok(client.get("/openapi.json"))["paths"]
    found = [
        (method.upper(), re.sub(r"\{\w+\}", "absent", path), operation)
        for path, operations in paths.items()
        for method, operation in operations.items()
        if not path.startswith("/health/")
    ]
    assert len(found) > 15
    return found


def test_every_route_but_health_needs_a_key_and_says_so(guarded):
    for method, path, operation in guarded_operations(guarded):
        response = guarded.request(method, path)
        refused(response, 401, "unauthorized", "Bearer")
        assert response.headers["www-authenticate"] == "Bearer"
        assert {"key": []} in operation["security"]


def test_a_read_key_may_call_all_that_only_reads_and_nothing_else(guarded):
    for method, path, operation in guarded_operations(guarded):
        response = guarded.request(method, path, headers=bearer("reader"))
        if method == "GET" or operation["operationId"] in READING_POSTS:
            assert response.status_code not in (401, 403), path
        else:
            refused(response, 403, "read_only_key")


def test_each_write_key_may_call_everything(guarded):
    for method, path, _ in guarded_operations(guarded):
        response = guarded.request(method, path, headers={"authorization": "bearer  writer-two"})
        assert response.status_code not in (401, 403), path


def test_a_read_key_gets_predictions(guarded, monkeypatch):
    monkeypatch.setitem(guarded.headers, "authorization", "Bearer reader")
    assert "forecast" in ok(predict(guarded))


@pytest.mark.parametrize(
    "header",
    [b"Bearer", b"Bearer writer", b"Bearer READER", b"Basic reader", b"reader", b"Bearer \xff\xe9"],
)
def test_a_wrong_key_is_refused(guarded, header):
    refused(guarded.get(C, headers={"authorization": header}), 401, "unauthorized")


@pytest.mark.parametrize("path", ["/health/live", "/health/ready", "/docs", "/openapi.json", "/"])
def test_health_and_pages_need_no_key(guarded, path):
    assert guarded.get(path).status_code == 200


def test_with_a_key_any_host_name_will_do(guarded):
    ok(guarded.get(C, headers=bearer("reader") | {"host": "curves.example"}))


def test_read_keys_alone_make_a_service_that_nobody_can_write_to(start_replica):
    client = start_replica(read_api_keys="reader")
    refused(client.delete(C), 401, "unauthorized")
    refused(client.delete(C, headers=bearer("reader")), 403, "read_only_key")


@pytest.mark.parametrize("origin", ["https://board.example", "https://board.example.test"])
def test_only_listed_origins_may_read_answers_and_errors(guarded, origin):
    asking = {
        "origin": origin,
        "access-control-request-method": "PATCH",
        "access-control-request-headers": "authorization, content-type, if-none-match",
    }
    listed = origin == "https://board.example"
    preflight = guarded.options(C, headers=asking)
    answer = guarded.get(C, headers={"origin": origin, **bearer("reader")})
    error = guarded.get(C, headers={"origin": origin})
    assert preflight.is_success == listed
    for response in (preflight, answer, error):
        assert response.headers.get("access-control-allow-origin") == (origin if listed else None)
    assert "ETag" in answer.headers["access-control-expose-headers"]
