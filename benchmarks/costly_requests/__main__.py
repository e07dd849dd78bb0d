"""Send the costliest request of each route, and the costliest files.

    python -m benchmarks.costly_requests [WORD ...]

Each goes to a new service on SQLite, which is killed once it passes a cap. Time and memory are
those of the service and its child processes. The command fails if a request passes a cap, or gets
another status than it should. With words, it tries only the cases whose names have one.
"""

import argparse
import shutil
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import httpx
import psutil

from benchmarks.costly_requests import asks, files
from benchmarks.costly_requests.case import Case
from tests.servers.service import ForkedService

MOST_MIB = 4096
MOST_SECONDS = 180
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Cost:
    """Processor time and peak memory. There is no `status` if the service was killed, or died."""

    status: int | None
    seconds: float
    mib: float


def stored(scratch: Path, requests: tuple[Case, ...]) -> Path:
    """Return a folder with what the requests store, but for the jobs that they queue."""
    folder = Path(mkdtemp(dir=scratch))
    with ForkedService(folder) as server:
        for case in requests:
            assert _status(server.client, case, case.body and case.body()) == case.status
    with closing(sqlite3.connect(folder / "data" / "curvecast.db")) as database, database:
        database.execute("DELETE FROM jobs")
    return folder


def cost_of(case: Case, body: bytes | None, before: Path) -> Cost:
    """Send the request, and watch the service until it answers."""
    with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        shutil.copytree(before, folder, dirs_exist_ok=True)
        with ForkedService(Path(folder)) as server:
            process = psutil.Process(server.process.pid)
            start, seconds, mib = _usage(process)[0], 0.0, 0.0
            answer, is_done = pool.submit(_status, server.client, case, body), False
            while not is_done:
                is_done = bool(wait([answer], _POLL_SECONDS).done)
                with suppress(psutil.NoSuchProcess):
                    used, resident = _usage(process)
                    seconds, mib = max(seconds, used - start), max(mib, resident)
                if seconds > MOST_SECONDS or mib > MOST_MIB:
                    server.kill()
        return Cost(answer.result(), seconds, mib)


def _status(client: httpx.Client, case: Case, body: bytes | None) -> int | None:
    headers = {"content-type": "application/json"}
    if case.path == files.LINES:
        headers = {"content-encoding": "gzip"}
    method = case.method or ("GET" if body is None else "POST")
    with (
        suppress(httpx.TransportError),
        client.stream(method, case.path, content=body, headers=headers, timeout=None) as response,
    ):
        for _ in response.iter_raw():
            pass
        return response.status_code
    return None


def _usage(process: psutil.Process) -> tuple[float, float]:
    family = [process, *process.children()]
    seconds = sum(sum(one.cpu_times()[:4]) for one in family)
    return seconds, sum(one.memory_info().rss for one in family) / files.MIB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", default=[""])
    words, failed = parser.parse_args().words, []
    print("| Request | Body | Status | Processor time | Peak memory |\n|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        prepared = cache(partial(stored, Path(scratch)))
        for name, case in (asks.CASES | files.CASES).items():
            if not any(word in name for word in words):
                continue
            body = case.body() if case.body else None
            cost = cost_of(case, body, prepared(case.before))
            figures = f"{cost.status or 'ended'} | {cost.seconds:.1f} s | {cost.mib:,.0f} MiB"
            print(f"| {name} | {len(body or b'') / 1000:,.0f} kB | {figures} |", flush=True)
            if cost.status != case.status:
                failed.append(name)
    if failed:
        sys.exit(f"Not answered as they should be: {'; '.join(failed)}.")


if __name__ == "__main__":
    main()
