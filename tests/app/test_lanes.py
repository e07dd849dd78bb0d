import threading
from concurrent.futures import ThreadPoolExecutor

from tests.app.calls import create, ok, predict, refused
from tests.servers.process import wait_until


def test_a_slow_fit_holds_up_nothing_else_and_its_queue_is_bounded(start_replica, monkeypatch):
    client = start_replica(queue_size=4)
    create(client)
    create(client, name="other", seed=1)
    ok(predict(client, path="/v1/collections/other"))
    arrays, lane = client.runtime.arrays, client.runtime.lanes["compute"]
    fetch, release = arrays.memory.get_or_compute, threading.Event()

    def fetch_slowly(key, compute):
        return fetch(key, lambda: release.wait() and compute())

    monkeypatch.setattr(arrays.memory, "get_or_compute", fetch_slowly)
    with ThreadPoolExecutor(5) as pool:
        try:
            waiting = [pool.submit(predict, client) for _ in range(5)]
            wait_until(lambda: lane.depth == 5)
            one_too_many = predict(client)
            ok(predict(client, [1.1, 1.3, 1.8, 2.0, 2.1], path="/v1/collections/other"))
            ok(client.get("/health/ready"))
            ok(client.get("/v1/collections/c"))
        finally:
            release.set()
    refused(one_too_many, 503, "overloaded")
    assert one_too_many.headers["retry-after"] == "1"
    assert all(future.result().is_success for future in waiting)
    assert lane.depth == 0
