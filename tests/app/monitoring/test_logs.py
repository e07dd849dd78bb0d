import json

import pytest

from curvecast_server.collections import service
from tests.app.calls import C, create, ok, predict, refused

KEY = "a-write-key-that-is-long"


def test_every_line_is_json_with_its_request_and_without_any_secret(start_server, redis_server):
    # Redis has no password, so it refuses this one, and that is logged in mid-request.
    url = redis_server.url.replace("//", "//user:redis-secret@")
    server = start_server(api_keys=KEY, redis_url=url, log_level="DEBUG")
    client = server.client
    client.get(f"{C}?key={KEY}", headers={"authorization": "Bearer a-mistyped-secret"})
    client.headers["authorization"] = f"Bearer {KEY}"
    create(client)
    predicted = predict(client).headers["x-request-id"]
    client.get(f'{C}/curves/a%0A{{"level":"forged"}}%1B', headers={"x-request-id": "mine-1"})
    server.stop()
    assert not any(secret in server.log for secret in (KEY, "redis-secret", "mistyped-secret"))
    lines = [json.loads(line) for line in server.log.splitlines()]
    assert all({"timestamp", "level", "logger", "message", "pid"} <= set(line) for line in lines)
    *during, last = [line for line in lines if line.get("request_id") == predicted]
    assert "Redis" in during[0]["message"]
    assert (last["method"], last["path"]) == ("POST", f"{C}/predictions")
    assert (last["status"], last["key"]) == (200, "write-1")
    (odd,) = [line for line in lines if line.get("request_id") == "mine-1"]
    assert odd["path"].endswith('a\n{"level":"forged"}\x1b')


@pytest.mark.parametrize("given", [b"has a space", b"x" * 200, b"\xff", b""])
def test_an_unusable_request_id_is_replaced(client, given):
    made = [client.get("/health/live", headers={"x-request-id": given}) for _ in range(2)]
    first, second = (response.headers["x-request-id"] for response in made)
    assert first != second
    assert int(first, 16) >= 0


def test_an_unforeseen_error_is_a_problem_that_leads_to_its_log(client, monkeypatch, caplog):
    monkeypatch.setattr(service, "describe", lambda *_: 1 / 0)
    response = client.get(C)
    refused(response, 500, "internal_error", response.headers["x-request-id"])
    assert "ZeroDivisionError" in caplog.text
    ok(client.get("/health/live"))
