import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psutil
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.app.calls import C, create, ok, predict
from tests.servers.process import wait_until
from tests.servers.service import ServiceProcess, connect

REQUESTS = "curvecast_request_seconds_count"


def total(client, name, **labels):
    response = client.get("/metrics")
    assert response.is_success, response.text
    return sum(
        sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
        if sample.name == name and labels.items() <= sample.labels.items()
    )


def test_each_cache_layer_and_the_fits_are_counted(start_server, redis_server):
    first, second = (start_server(redis_url=redis_server.url).client for _ in range(2))
    create(first)
    for client in (first, second, second):
        ok(predict(client))

    def lookups(client, layer):
        name = "curvecast_cache_lookups_total"
        return [total(client, name, layer=layer, result=result) for result in ("hit", "miss")]

    assert lookups(second, "answers") == [1, 1]
    assert lookups(second, "collections") == [0, 1], "a repeat loaded the collection"
    assert lookups(second, "redis")[0] > 0 == lookups(second, "redis")[1]
    assert lookups(first, "memory")[1] >= lookups(first, "redis")[1] > 0
    fits = [total(one, "curvecast_fit_seconds_count", kind="template") for one in (first, second)]
    assert fits == [1, 0]


def test_no_label_holds_a_users_text(client):
    client.get("/v1/collections/some-name/curves/some-id")
    client.get("/some-path")
    text = client.get("/metrics").text
    assert 'route="/v1/collections/{name}/curves/{id}"' in text
    assert 'curvecast_jobs{kind="backtest",status="queued"} 0' in text
    assert "some-" not in text


def answering_worker(server, client):
    request_id = client.get(C).headers["x-request-id"]
    line = wait_until(lambda: [text for text in server.log.splitlines() if request_id in text])[0]
    return json.loads(line)["pid"]


@pytest.mark.slow
def test_several_workers_are_summed_and_a_killed_ones_queue_is_dropped(tmp_path, postgres):
    url = postgres.new_database()
    with ServiceProcess(tmp_path, "--workers", 2, database_url=url) as server, ExitStack() as stack:
        create(server.client)
        clients, asked = {}, []

        def has_reached_both():
            client = stack.enter_context(connect(server.port))
            asked.append(client)
            clients[answering_worker(server, client)] = client
            return len(clients) == 2

        wait_until(has_reached_both)
        (pid, doomed), (_, survivor) = clients.items()
        labels = {"method": "GET", "route": "/v1/collections/{name}", "status": "200"}
        assert total(doomed, REQUESTS, **labels) == len(asked)
        worker = psutil.Process(pid)
        folder = Path(worker.environ()["PROMETHEUS_MULTIPROC_DIR"])

        with ThreadPoolExecutor(1) as pool, psycopg.connect(url) as blocker:
            blocker.execute("SELECT 1 FROM collections FOR UPDATE")
            pool.submit(doomed.patch, C, json={"unit": "m"})
            wait_until(lambda: total(survivor, "curvecast_queue_depth", lane="write") == 1)
            worker.kill()
            wait_until(lambda: total(survivor, "curvecast_queue_depth", lane="write") == 0)
        assert total(survivor, REQUESTS, **labels) == len(asked)
        assert server.stop() == 0
    assert not folder.exists()
