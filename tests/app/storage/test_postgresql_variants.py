"""Databases in other encodings, and URLs that name several hosts."""

import psycopg
import pytest

from tests.app.calls import C, create, ok, refused
from tests.app.jobs.calls import QUICK, ended, start
from tests.servers.process import free_port


def in_encoding(postgres, encoding):
    return postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0")


def test_sql_ascii_keeps_any_text(start_replica, postgres):
    client = start_replica(database_url=in_encoding(postgres, "SQL_ASCII"))
    create(client, unit="µg 車")
    ok(client.post(f"{C}/curves", json={"curves": [{"id": "東京", "values": [1.0] * 20}]}))
    assert ok(client.get(C))["unit"] == "µg 車"
    assert ok(client.get(f"{C}/curves/東京"))["id"] == "東京"
    assert ended(client, start(client, **QUICK))["status"] == "succeeded"


def test_latin1_is_named_at_the_start_and_refuses_only_what_it_lacks(start_server, postgres):
    server = start_server(database_url=in_encoding(postgres, "LATIN1"))
    assert server.log.count("Text that LATIN1 lacks will be refused") == 1
    create(server.client, unit="µg")
    curves = [{"id": name, "values": [1.0] * 20} for name in ("Münster", "東京")]
    response = server.client.post(f"{C}/curves", json={"curves": curves})
    refused(response, 422, "invalid_request", "encoding", "UTF8")
    refused(server.client.get(f"{C}/curves/Münster"), 404, "curve_not_found")
    assert ended(server.client, start(server.client, **QUICK))["status"] == "succeeded"


@pytest.mark.parametrize("first_is_down", [True, False])
def test_of_several_hosts_one_that_answers_is_used(start_replica, postgres, first_is_down):
    live, dead = f"127.0.0.1:{postgres.port}", f"127.0.0.1:{free_port()}"
    hosts = f"{dead},{live}" if first_is_down else f"{live},{dead}"
    url = postgres.new_database()
    create(start_replica(database_url=url.replace(live, hosts)))
    with psycopg.connect(url) as connection:
        assert connection.execute("SELECT name FROM collections").fetchall() == [("c",)]
