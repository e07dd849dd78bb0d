"""SIGTERM with a request under way."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from signal import SIGTERM

import psutil
import pytest

from tests.app.calls import C, create, ok, refused
from tests.servers.process import wait_until
from tests.servers.service import ServiceProcess


@contextmanager
def stopped_in_mid_write(server):
    """Yield the request, and the connection whose lock holds it up."""
    create(server.client)
    file = server.folder / "data" / "curvecast.db"
    with ThreadPoolExecutor(1) as pool, closing(sqlite3.connect(file, timeout=60)) as blocker:
        blocker.execute("BEGIN IMMEDIATE")
        request = pool.submit(server.client.patch, C, json={"unit": "m"})
        wait_until(lambda: 'depth{lane="write"} 1' in server.client.get("/metrics").text)
        server.process.send_signal(SIGTERM)
        wait_until(lambda: not server.is_ready(), "the port to close")
        yield request, blocker


def test_a_request_under_way_is_finished_and_the_exit_is_clean(start_server):
    server = start_server(drain_seconds=120)
    with stopped_in_mid_write(server) as (request, blocker):
        assert not request.done()
        blocker.rollback()
        assert ok(request.result())["unit"] == "m"
    assert server.process.wait(60) == 0
    assert ok(server.start().client.get(C))["unit"] == "m"


def test_the_process_does_not_wait_for_work_that_would_never_end(start_server):
    server = start_server(drain_seconds=0)
    with stopped_in_mid_write(server) as (_, blocker):
        assert server.process.wait(60) == 0
        assert blocker.in_transaction
    assert "without waiting for work" in server.log
    assert ok(server.start().client.get(C))["unit"] is None


@pytest.mark.slow
def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    with ServiceProcess(tmp_path, "--workers", "2") as server:
        children = psutil.Process(server.process.pid).children()
        try:
            server.process.kill()
            wait_until(lambda: not any(map(is_running, children)), "the workers to end", 60)
        finally:
            for child in filter(is_running, children):
                child.kill()
        assert not server.is_ready()


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_request_that_outlasts_the_drain_is_told_to_try_again(start_server):
    server = start_server(drain_seconds=0)
    with stopped_in_mid_write(server) as (request, _):
        refused(request.result(), 503, "shutting_down")
    assert server.process.wait(60) == 0
