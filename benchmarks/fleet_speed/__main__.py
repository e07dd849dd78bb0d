"""A fleet's round: a reading for each sensor is stored, and each forecast band is fetched.

    python -m benchmarks.fleet_speed [--sensors 100 1000] [--real] [--days 3] [--no-peer]

The checkout, the release with one of the sensors, and mlforecast take turns, at twelve times spread
over a day. Memory is the server's peak after `--days` midnights, when its caches are full of what
earlier days left. A midnight's time is their mean, with the day's fit and any tuning that is due.
mlforecast predicts the same slots on one thread, with no HTTP and no storage.
It exits with an error if a required figure is missed.
"""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks.accuracy.datasets import data_folder
from benchmarks.fleet_speed.cities import City
from benchmarks.fleet_speed.feeds import CACHE_MB_EACH, FleetFeed, SensorFeed, cost_of
from benchmarks.fleet_speed.peer import trained_peer
from benchmarks.live_trial.datasets import FLEETS
from benchmarks.serving import serving
from benchmarks.tables import show

LEAST_SPEED_UP = 25
MOST_MB = 1500
_NOISE = 1.2
_TURNS = 12
_SENSORS_TIMED = 200
"""At least so many in a turn, since the system counts processor time in hundredths of a second."""


@dataclass(frozen=True)
class Result:
    """Milliseconds of processor time for each sensor, and the server's resident megabytes."""

    city: City
    ours: float
    release: float
    peer: float
    midnight: float
    midnight_seconds: float
    idle_mb: float
    peak_mb: float

    @property
    def added_mb(self) -> float:
        return self.peak_mb - self.idle_mb

    def row(self) -> list[str]:
        peers = (f"{ms:.3g} ms, {ms / self.ours:.2g}×" for ms in (self.release, self.peer))
        midnight = f"{self.midnight:.0f} ms, {self.midnight_seconds:.0f} s"
        memory = f"{self.peak_mb:,.0f} MB, from {self.idle_mb:.0f}"
        return [self.city.name, f"{self.ours:.2f} ms", *peers, midnight, memory]


def measure(city: City, days: int, *, with_peer: bool) -> Result:
    with ExitStack() as stack:
        cache_mb = max(round(CACHE_MB_EACH * city.size), 64)
        service = stack.enter_context(serving(cache_mb=cache_mb))
        idle_mb = service.peak_mb()
        ours = FleetFeed(city, service)
        whole = int(np.argmax(city.table.notna().sum()))
        release = SensorFeed(city, stack.enter_context(serving(release=True)), whole)
        release.catch_up(city.known)
        peer = stack.enter_context(trained_peer(city)) if with_peer else None
        release.service.wait_for_jobs()
        service.wait_for_jobs()
        release.round()
        ours.round()
        service.wait_for_jobs()
        stride = city.slots // _TURNS
        rounds = min(-(-_SENSORS_TIMED // city.size), stride - 1)
        costs = np.zeros((3, 2))
        for turn in range(_TURNS):
            first = city.known + turn * stride + (stride - rounds) // 2
            if first > ours.sent:
                ours.report(first - ours.sent)
            release.catch_up(ours.sent)
            costs[0] += cost_of(
                service.cpu_seconds, lambda: sum(ours.round() for _ in range(rounds))
            )
            costs[1] += cost_of(release.service.cpu_seconds, release.round)
            if peer:
                costs[2] += cost_of(peer.cpu_seconds, partial(peer.round, ours.sent))
        each = [1e3 * seconds / sensors if sensors else np.nan for seconds, sensors in costs]
        midnight, seconds = np.mean([pass_midnight(ours) for _ in range(days)], axis=0)
        return Result(city, *each, midnight, seconds, idle_mb, service.peak_mb())


def pass_midnight(feed: FleetFeed) -> tuple[float, float]:
    """Return the processor milliseconds for each sensor, and the seconds until all have bands."""
    city, service = feed.city, feed.service
    if left := -feed.sent % city.slots - 1:
        feed.report(left)
    began, before = time.monotonic(), service.cpu_seconds()
    feed.report(2)
    service.wait_for_jobs()
    answered = feed.round()
    return 1e3 * (service.cpu_seconds() - before) / answered, time.monotonic() - began


def misses(results: Sequence[Result]) -> Iterator[str]:
    for one in results:
        if one.release < LEAST_SPEED_UP * one.ours:
            yield f"{one.city.name}: speed"
        if one.city.size <= 1000 and one.peak_mb > MOST_MB:
            yield f"{one.city.name}: memory"
    simulated = [one for one in results if one.city.name.endswith("simulated")]
    for small, large in pairwise(sorted(simulated, key=lambda one: one.city.size)):
        # Beside the release, since the machine's speed drifts between two fleets.
        if large.ours / large.release > _NOISE * small.ours / small.release:
            yield f"{large.city.name}: time grows faster than the fleet"
        if large.added_mb / large.city.size > _NOISE * small.added_mb / small.city.size:
            yield f"{large.city.name}: memory grows faster than the fleet"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sensors", type=int, nargs="*", default=[100], help="simulated fleets")
    parser.add_argument("--real", action="store_true", help="also those in CURVECAST_TEST_DATA")
    parser.add_argument("--days", type=int, default=3, choices=range(1, 31), metavar="DAYS")
    parser.add_argument("--no-peer", action="store_true", help="leave out mlforecast")
    options = parser.parse_args()
    cities = [City.simulated(count, options.days + 1) for count in options.sensors]
    if options.real:
        folder = data_folder()
        cities += [City.real(fleet, folder, options.days + 1) for fleet in FLEETS]
    results = [measure(city, options.days, with_peer=not options.no_peer) for city in cities]
    head = ["Fleet", "A round", "The release", "mlforecast", "Midnight", "Peak memory"]
    show("Processor time for each sensor", [head, *(one.row() for one in results)])
    if missed := list(misses(results)):
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
