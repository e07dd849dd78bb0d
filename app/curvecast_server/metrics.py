"""Prometheus metrics. No label holds a user's text, so the number of series is bounded.

Where `PROMETHEUS_MULTIPROC_DIR` is set, each process writes its own to a file there, and whichever
is asked adds them up.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead
from prometheus_client.registry import Collector

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120)

disable_created_metrics()  # type: ignore[no-untyped-call]
_registry = CollectorRegistry()
_requests = Histogram(
    "curvecast_request_seconds",
    "Time to answer a request.",
    ["method", "route", "status"],
    buckets=_SECONDS,
    registry=_registry,
)
_lookups = Counter(
    "curvecast_cache_lookups", "Look-ups in each cache.", ["layer", "result"], registry=_registry
)
_fits = Histogram(
    "curvecast_fit_seconds",
    "Time to compute what no cache had, with all that it needed in turn.",
    ["kind"],
    buckets=_SECONDS,
    registry=_registry,
)
_depths = Gauge(
    "curvecast_queue_depth",
    "Requests that are running or waiting.",
    ["lane"],
    multiprocess_mode="livesum",
    registry=_registry,
)


@cache
def request_seconds(method: str, route: str, status: int) -> Histogram:
    """Return the latencies of one kind of answer."""
    return _requests.labels(method, route, status)


@cache
def cache_lookups(layer: str, *, hit: bool) -> Counter:
    """Return the count of one layer's hits or misses."""
    return _lookups.labels(layer, "hit" if hit else "miss")


def fit_seconds(kind: str) -> Histogram:
    """Return the times to compute one kind of cached arrays."""
    return _fits.labels(kind)


def queue_depth(lane: str) -> Gauge:
    """Return the depth of one lane."""
    return _depths.labels(lane)


def render(jobs: Mapping[tuple[str, str], int]) -> bytes:
    """Return all metrics as text, with these counts of jobs by kind and status."""
    collector: Collector = _registry
    if folder := os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        _forget_dead_workers(folder)
        collector = MultiProcessCollector(None, folder)  # type: ignore[no-untyped-call]
    return generate_latest(collector) + generate_latest(_Jobs(jobs))


class _Jobs:
    def __init__(self, counts: Mapping[tuple[str, str], int]) -> None:
        self._counts = counts

    def collect(self) -> list[Metric]:
        family = GaugeMetricFamily(
            "curvecast_jobs", "Open jobs, which all replicas share.", labels=["kind", "status"]
        )
        for labels, count in self._counts.items():
            family.add_metric(labels, count)
        return [family]


def _forget_dead_workers(folder: str) -> None:
    # A killed worker's queue would otherwise count for ever.
    for file in Path(folder).glob("gauge_live*.db"):
        if not _is_alive(pid := int(file.stem.rpartition("_")[2])):
            with suppress(FileNotFoundError):  # Another worker was quicker.
                mark_process_dead(pid, folder)  # type: ignore[no-untyped-call]


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
