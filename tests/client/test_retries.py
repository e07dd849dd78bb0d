"""What is sent again, and when, against a server that fails as it is told to."""

import json
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from curvecast_client import Client, ConnectionFailed, ServiceError
from tests.servers.process import free_port

HANG_UP = None
SUCCESS = (200, {"version": 1}, "0")


def problem(status, code, retry_after="0"):
    return status, {"code": code, "detail": "Not now."}, retry_after


class Scripted(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.bodies.append(self.rfile.read(int(self.headers["content-length"])))
        if (answer := self.server.answers.pop(0)) is not HANG_UP:
            status, content, retry_after = answer
            self.send_response_only(status)
            self.send_header("Retry-After", retry_after)
            self.end_headers()
            self.wfile.write(
                content if isinstance(content, bytes) else json.dumps(content).encode()
            )


@pytest.fixture
def pauses(monkeypatch):
    slept = []
    monkeypatch.setattr("curvecast_client.transport.time", SimpleNamespace(sleep=slept.append))
    return slept


@pytest.fixture
def server(pauses):
    """Gives its `answers` in turn, and keeps the `bodies` that its `client` sends."""
    with HTTPServer(("127.0.0.1", 0), Scripted) as scripted:
        scripted.bodies = []
        threading.Thread(target=scripted.serve_forever, args=(0.01,)).start()
        with Client(f"127.0.0.1:{scripted.server_port}", retries=2) as scripted.client:
            yield scripted
        scripted.shutdown()


@pytest.mark.parametrize(
    "fault", [HANG_UP, problem(503, "storage_unavailable"), (502, b"<h1>Bad gateway</h1>", "0")]
)
def test_after_an_unknown_outcome_only_a_harmless_request_is_repeated(server, fault):
    server.answers = [fault, SUCCESS, fault, SUCCESS]
    assert server.client.send_readings("c", iter([1e9]), iter([5])) == {"version": 1}
    assert server.bodies == [b'{"times": [1000000000.0], "values": [5]}'] * 2
    with pytest.raises(ServiceError if fault else ConnectionFailed):
        server.client.start_backtest("c")
    assert server.answers == [SUCCESS]


def test_a_request_that_was_turned_away_is_repeated_no_sooner_than_asked(server, pauses):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=50), usegmt=True)
    server.answers = [problem(429, "rate_limited", date), problem(503, "overloaded", "7"), SUCCESS]
    server.client.create("c")
    assert 20 < pauses[0] <= 62.5
    assert 7 <= pauses[1] <= 8.75


@pytest.mark.parametrize(
    ("answer", "tries", "code"),
    [
        (problem(503, "overloaded"), 3, "overloaded"),
        (problem(429, "rate_limited", "3600"), 1, "rate_limited"),
        (problem(422, "invalid_request"), 1, "invalid_request"),
        (problem(500, "internal_error"), 1, "internal_error"),
        ((200, b"<html>", "0"), 1, "unexpected_response"),
    ],
)
def test_the_last_refusal_is_raised(server, answer, tries, code):
    server.answers = [answer] * 4
    with pytest.raises(ServiceError) as caught:
        server.client.send_readings("c", [], [])
    assert (len(server.bodies), caught.value.code) == (tries, code)


def test_a_request_that_never_left_is_repeated_with_growing_pauses(pauses):
    address = f"127.0.0.1:{free_port()}"
    with Client(address) as client, pytest.raises(ConnectionFailed, match=address):
        client.create("c")
    assert len(pauses) == 3
    assert pauses == sorted(pauses)
