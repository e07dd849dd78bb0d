"""Behind nginx at a sub-path, whether nginx takes the prefix off or leaves it on."""

import pytest

from curvecast_client import Client
from tests.app.calls import create_series, ok, refused
from tests.app.fleets.calls import send_round
from tests.servers.nginx_server import proxied

ROOT = "/tools/curvecast"


@pytest.fixture(params=["/", ""], ids=["prefix taken off", "prefix left on"])
def outside(request, start_replica, tmp_path):
    """A client of nginx, whose base is the root path."""
    with proxied(start_replica(root_path=f"{ROOT}/"), ROOT, request.param, tmp_path) as client:
        yield client


def test_every_address_that_is_given_out_leads_back_through_the_proxy(outside):
    def followed(response):
        assert response.headers["location"].startswith(f"{ROOT}/"), response.text
        return ok(outside.get(response.url.join(response.headers["location"])))

    create_series(outside)
    ok(send_round(outside, 0, {"a": [1]}, "/v1/fleets/f"))
    created = outside.post("/v1/collections", json={"name": "d", "step": "1h"})
    assert followed(created)["name"] == "d"
    for path in ("/v1/collections/c", "/v1/fleets/f"):
        job = outside.post(f"{path}/backtests", json={"max_tests": 1})
        assert followed(job)["id"] == job.json()["id"]
    assert len(followed(outside.get("/v1/collections/?limit=1"))["collections"]) == 1
    assert ok(outside.get("/openapi.json"))["servers"] == [{"url": ROOT}]
    refused(outside.get("/v2"), 404, "not_found", f"{ROOT}/docs")
    with Client(str(outside.base_url)) as client:
        assert client.forecast("c", bands=["forecast"]).forecast is not None


def test_callers_that_go_round_the_proxy_need_no_prefix(start_replica):
    client = start_replica(root_path="/api")
    ok(client.get("/health/ready"))
    for path in ("/api/v2/write", "/api/api/v2/write"):
        assert client.post(f"{path}?bucket=f", content="m,sensor=a v=1").status_code == 204
