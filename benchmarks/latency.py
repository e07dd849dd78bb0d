"""Repeat predictions over HTTP, beside `GET /health/live`: three bands, 365 curves of 96 points.

An identical request is answered from memory once the collection's version has been checked.
One with new values in the same window is computed from the cached fit. Kinds of request take
turns, so that all meet the same load, and each one's median is reported.
"""

import statistics
import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.serving import as_json, observation, serving
from curvecast.arrays import Floats
from curvecast.evaluation.simulated import traffic

ROUNDS = 30
TURN = 20
SEEN = 40
BASELINE = "GET /health/live"


def requests(today: Floats, random: np.random.Generator) -> Iterator[tuple[str, str, bytes | None]]:
    """Yield one of each kind: its name, its path and its body."""
    yield BASELINE, "/health/live", None
    for name in ("curves", "series"):
        path = f"/v1/collections/{name}/predictions"
        yield f"{name}: identical request", path, observation(today)
        yield f"{name}: new values", path, observation(today + random.uniform(0, 20, SEEN))
    reading = {"times": ["2024-12-31T09:45"], "values": [today[-1] + random.uniform(0, 20)]}
    yield "series: store a reading", "/v1/collections/live/readings", as_json(reading)


def main() -> None:
    days, random = traffic(366, 96), np.random.default_rng(0)
    seconds = defaultdict(list)
    with serving() as service:
        service.store_curves("curves", days[:-1])
        for name in ("series", "live"):
            service.store_days(name, days[:-1])
        for _ in range(ROUNDS):
            for turn in zip(*(requests(days[-1, :SEEN], random) for _ in range(TURN)), strict=True):
                for kind, path, body in turn:
                    start = time.perf_counter()
                    service.call(path, body)
                    seconds[kind].append(time.perf_counter() - start)
    medians = {kind: statistics.median(taken) for kind, taken in seconds.items()}
    print("| Request | Median (ms) | Over the baseline |\n|---|---|---|")
    for kind, median in medians.items():
        print(f"| {kind} | {1000 * median:.2f} | {median / medians[BASELINE]:.1f}× |")


if __name__ == "__main__":
    main()
