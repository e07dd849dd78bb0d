import pytest

from curvecast_server.access.keyless import check_host, check_listening_address
from curvecast_server.errors import InvalidSettings, UnknownHost
from curvecast_server.settings import Settings
from tests.app.calls import C, ok, refused

LIST = "/v1/collections"
# Reserved for documentation, and only ever handed to functions that open nothing.
NETWORK_ADDRESS = "192.0.2.7"


def upload(client, **headers):
    """Make the request that a page may send anywhere without asking first."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return client.post(
        f"{C}/imports",
        content="time,value\n2024-01-01T00:00,1\n2024-01-01T01:00,2\n",
        headers={"content-type": "text/plain", **headers},
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://elsewhere.example"},
        {"origin": "null"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "http://127.0.0.1:1", "sec_fetch_site": "same-site"},
        {"sec_fetch_site": "cross-site"},
    ],
)
def test_a_page_from_another_origin_cannot_write(client, headers):
    response = upload(client, **headers)
    refused(response, 403, "cross_origin_write")
    assert "access-control-allow-origin" not in response.headers
    assert ok(client.get(LIST))["total"] == 0


def test_programs_and_the_services_own_page_can_write(client):
    ok(upload(client))
    ok(upload(client, origin=str(client.base_url).rstrip("/")))
    ok(upload(client, origin="https://proxy.example", sec_fetch_site="same-origin"))


def test_a_named_origin_can_write_but_a_star_only_lets_pages_read(start_replica):
    client = start_replica(cors_origins="*,https://board.example")
    ok(upload(client, origin="https://board.example", sec_fetch_site="cross-site"))
    refused(upload(client, origin="https://elsewhere.example"), 403, "cross_origin_write")
    read = client.get(C, headers={"origin": "https://elsewhere.example"})
    assert (read.status_code, read.headers["access-control-allow-origin"]) == (200, "*")


@pytest.mark.parametrize("host", ["rebound.example:8000", "localhost.example", "127.0.0.1.example"])
def test_a_name_that_was_pointed_at_this_machine_can_neither_read_nor_write(client, host):
    refused(client.get(LIST, headers={"host": host}), 403, "unknown_host", "KEYLESS_HOSTS")
    refused(upload(client, host=host, origin=f"http://{host}"), 403, "unknown_host")
    ok(client.get("/health/ready", headers={"host": host}))


@pytest.mark.parametrize("host", ["LocalHost:8000", "localhost.", "[::1]:8000", "app.localhost"])
def test_this_machines_own_names_are_answered(client, host):
    ok(client.get(LIST, headers={"host": host}))


def test_listed_hosts_are_answered_and_no_others(start_replica):
    client = start_replica(keyless_hosts="API")
    ok(client.get(LIST, headers={"host": "api:8000"}))
    refused(client.get(LIST, headers={"host": "rebound.example"}), 403, "unknown_host")
    check_host("any.example", None, Settings(keyless_hosts="*"))


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", NETWORK_ADDRESS, "machine.example"])
def test_listening_beyond_loopback_needs_keys_or_leave(host):
    with pytest.raises(InvalidSettings, match="CURVECAST_API_KEYS"):
        check_listening_address(host, Settings())
    for setting in ("api_keys", "read_api_keys", "keyless_hosts"):
        check_listening_address(host, Settings(**{setting: "word"}))


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "::1", "::ffff:127.0.0.1", "localhost"])
def test_listening_on_loopback_needs_nothing(host):
    check_listening_address(host, Settings())


def test_a_network_is_refused_also_where_another_program_does_the_listening():
    with pytest.raises(UnknownHost, match="loopback only"):
        check_host("localhost", NETWORK_ADDRESS, Settings())
    check_host(NETWORK_ADDRESS, NETWORK_ADDRESS, Settings(keyless_hosts="localhost"))
