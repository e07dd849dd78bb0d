"""A real `curvecast serve` for benchmarks, and a client that adds little time of its own."""

import http.client
import json
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from curvecast.arrays import Floats
from tests.servers.service import ServiceProcess


class Connection:
    """One kept-alive connection to the process `pid`."""

    def __init__(self, port: int, pid: int, key: str | None = None) -> None:
        self.pid = pid
        self._headers = {"authorization": f"Bearer {key}"} if key else {}
        self._http = http.client.HTTPConnection("127.0.0.1", port)

    def call(self, path: str, body: bytes | None = None, method: str = "GET") -> bytes:
        """Use `method`, or with a body POST; anything but success is an error."""
        headers = self._headers | ({"content-type": "application/json"} if body else {})
        self._http.request("POST" if body else method, path, body, headers)
        response = self._http.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{path} answered {response.status}: {content.decode()}")
        return content

    def store_curves(self, name: str, curves: Floats) -> None:
        """Make a collection of plain curves."""
        rows = [{"values": row} for row in curves.tolist()]
        self.call("/v1/collections", as_json({"name": name, "curves": rows}))

    def store_days(self, name: str, days: Floats) -> None:
        """Make a series of consecutive days."""
        step = 86_400 // days.shape[1]
        dates = np.datetime64("2024-01-01") + np.arange(len(days))
        rows = [{"id": str(d), "values": v} for d, v in zip(dates, days.tolist(), strict=True)]
        self.call("/v1/collections", as_json({"name": name, "step": step, "curves": rows}))

    def close(self) -> None:
        self._http.close()


def as_json(content: Any) -> bytes:
    """Return a request's body."""
    return json.dumps(content).encode()


def observation(values: Floats) -> bytes:
    """Return the body of a request for all three bands."""
    return as_json({"observation": {"values": values.tolist()}})


@contextmanager
def serving() -> Iterator[Connection]:
    """Run one worker with default settings, on SQLite in an empty folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ServiceProcess(Path(folder)) as server,
        closing(Connection(server.port, server.process.pid)) as connection,
    ):
        yield connection
