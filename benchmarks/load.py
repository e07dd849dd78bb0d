"""Two replicas on PostgreSQL and Redis under 32 clients, and from it a size for 10,000 sensors.

Each client lives a sensor's quarter of an hour over and over, without pause: a reading through
one replica, then through the other the forecast at the new cut-off, 14 polls and 2 predictions.
Keys, the shared rate limit and the request log are on. It exits with 1 on any error or stale
answer, or if memory grows.
"""

import argparse
import secrets
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from benchmarks.sensors import MINUTES, Sensor
from benchmarks.serving import Connection
from tests.servers.postgres_server import PostgresServer
from tests.servers.process import wait_until
from tests.servers.redis_server import RedisServer
from tests.servers.service import ServiceProcess

CLIENTS = 32
# Small enough to be full before the timing starts, so that any growth after that is a leak.
CACHE_MB = 128
WARM_UP_CYCLES = 4
MOST_GROWTH = 0.05
FLEET = 10_000
CYCLE: list[tuple[str, Callable[[Sensor], None]]] = [
    ("store a reading", Sensor.report),
    ("forecast at a new cut-off", Sensor.forecast),
    *[("poll, nothing new", Sensor.poll)] * (MINUTES - 1),
    *[("predict from new values", Sensor.predict)] * 2,
]


@dataclass(frozen=True)
class Deployment:
    replicas: list[ServiceProcess]
    postgres: PostgresServer
    redis: RedisServer
    sensors: list[Sensor]

    def cpu_seconds(self) -> float:
        """Return the CPU time of all servers so far, with that of their ended children."""
        total = 0.0
        for server in (*self.replicas, self.postgres, self.redis):
            leader = psutil.Process(server.process.pid)
            for process in (leader, *leader.children()):
                with suppress(psutil.NoSuchProcess):
                    total += sum(process.cpu_times()[:4])
        return total

    def megabytes(self) -> list[float]:
        """Return each replica's resident memory."""
        return [psutil.Process(one.process.pid).memory_info().rss / 1e6 for one in self.replicas]

    def redis_megabytes(self) -> dict[bytes, float]:
        """Return the size of each entry in Redis."""
        with self.redis.connect() as redis:
            return {key: redis.strlen(key) / 1e6 for key in redis.scan_iter(_type="string")}

    def cost(self, work: Callable[[Sensor], None]) -> float:
        """Return the servers' CPU seconds for each sensor, when all do `work` at once."""
        before = self.cpu_seconds()
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(work, self.sensors))
        # Else the service would close them while they idle. The next request opens one again.
        for sensor in self.sensors:
            sensor.feed.close()
            sensor.reader.close()
        wait_until(self._has_no_jobs, "the refits", seconds=1800, pause=1)
        return (self.cpu_seconds() - before) / CLIENTS

    def _has_no_jobs(self) -> bool:
        with closing(self.sensors[0].feed) as connection:
            lines = connection.call("/metrics").splitlines()
        return all(line.endswith(b" 0.0") for line in lines if line.startswith(b"curvecast_jobs"))


@contextmanager
def deployed() -> Iterator[Deployment]:
    with ExitStack() as stack:
        folder, key = Path(stack.enter_context(tempfile.TemporaryDirectory())), secrets.token_hex()
        postgres = stack.enter_context(PostgresServer(fsync=True))
        redis = stack.enter_context(RedisServer(folder))
        settings = {"database_url": postgres.url(), "redis_url": redis.url, "api_keys": key}
        replicas = [
            stack.enter_context(
                ServiceProcess(folder, cache_mb=CACHE_MB, rate_limit=10**9, **settings)
            )
            for _ in range(2)
        ]

        def connect(number: int) -> Connection:
            replica = replicas[number % 2]
            return stack.enter_context(closing(Connection(replica.port, replica.process.pid, key)))

        sensors = [Sensor(n, feed=connect(n), reader=connect(n + 1)) for n in range(CLIENTS)]
        yield Deployment(replicas, postgres, redis, sensors)


def run_load(deployment: Deployment, seconds: float) -> bool:
    """Print throughput, latencies and memory, and say whether there was no error and no growth."""
    waits: dict[str, list[float]] = defaultdict(list)
    errors: list[Exception] = []
    start = time.perf_counter()

    def live(sensor: Sensor) -> None:
        while True:
            for kind, request in CYCLE:
                if (sent := time.perf_counter()) > start + seconds:
                    return
                try:
                    request(sensor)
                except (RuntimeError, OSError) as error:
                    errors.append(error)
                waits[kind].append(1000 * (time.perf_counter() - sent))

    memory = []
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(live, sensor) for sensor in deployment.sensors]
        while not all(client.done() for client in clients):
            memory.append(deployment.megabytes())
            time.sleep(seconds / 120)
    for client in clients:
        client.result()
    elapsed = time.perf_counter() - start
    waits["all"] = [wait for kind in waits.values() for wait in kind]
    print("| Request | A second | p50 (ms) | p99 (ms) |\n|---|---|---|---|")
    for kind, taken in waits.items():
        p50, p99 = np.percentile(taken, [50, 99])
        print(f"| {kind} | {len(taken) / elapsed:.0f} | {p50:.0f} | {p99:.0f} |")
    print(f"\n{len(errors)} errors in {len(waits['all']):,} requests.", *errors[:3])
    quarters = np.array([np.median(part, axis=0) for part in np.array_split(memory, 4)])
    for sizes in quarters.T:
        print("A replica's memory, by quarter of the run (MB):", *sizes.round().astype(int))
    return not errors and bool((quarters[-1] <= (1 + MOST_GROWTH) * quarters[0]).all())


def repeated(work: Sequence[Callable[[Sensor], None]], times: int) -> Callable[[Sensor], None]:
    def run(sensor: Sensor) -> None:
        for step in [*work] * times:
            step(sensor)

    return run


def swap_replicas(sensor: Sensor) -> None:
    sensor.feed, sensor.reader = sensor.reader, sensor.feed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    seconds = parser.parse_args().seconds
    with deployed() as deployment:
        deployment.cost(Sensor.store_history)
        deployment.cost(repeated([step for _, step in CYCLE], WARM_UP_CYCLES))
        is_sound = run_load(deployment, seconds)

        reading = deployment.cost(repeated([Sensor.report], 10)) / 10
        # No replica can hold a fleet, so these forecasts go to one that has not served the series.
        forecast = deployment.cost(repeated([swap_replicas, Sensor.forecast], 1))
        poll = deployment.cost(repeated([Sensor.poll], 100)) / 100
        before = deployment.redis_megabytes()
        refit = deployment.cost(repeated([Sensor.finish_day, Sensor.forecast], 1))
        added = sum(mb for key, mb in deployment.redis_megabytes().items() if key not in before)

    print(f"\nAn estimate for {FLEET:,} sensors that are polled every minute:\n")
    print("| Work | CPU each (ms) | A second | Cores |\n|---|---|---|---|")
    fleet = [
        ("store a reading", reading, FLEET / (60 * MINUTES)),
        (
            "forecast from a replica that has not served the series",
            forecast,
            FLEET / (60 * MINUTES),
        ),
        ("poll, nothing new", poll, FLEET / 60 * (1 - 1 / MINUTES)),
        ("refit after a finished day", refit, FLEET / 86_400),
    ]
    for kind, cost, rate in fleet:
        print(f"| {kind} | {1000 * cost:.1f} | {rate:.2f} | {cost * rate:.2f} |")
    print(f"| all | | | {sum(cost * rate for _, cost, rate in fleet):.1f} |")
    held, daily = sum(before.values()) / CLIENTS, added / CLIENTS
    print(f"\nRedis: {held:.2f} MB for a series, and {daily:.2f} MB more for each day's fit.")
    sys.exit(not is_sound)


if __name__ == "__main__":
    main()
