"""Processor time and memory of a live series, beside the release: 365 simulated days of 96 points.

    python -m benchmarks.live_speed [readings] [fit] [backtest] [memory] [--fit-days 60]

The release and the checkout each run as a server with default settings, and take turns. A server's
time is that of all threads, user and system. For a reading it includes two HTTP requests and a
write that is synced to disk. It exits with an error if a required figure is missed.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np

from benchmarks.live_speed.feed import Feed
from benchmarks.live_speed.figures import HEAD, Budget, Figure, SpeedUp
from benchmarks.live_speed.fitted_size import CURVE_BYTES, bytes_per_series
from benchmarks.release import children
from benchmarks.sensors import POINTS
from benchmarks.serving import serving
from benchmarks.tables import show
from curvecast.arrays import Floats

PARTS = ("readings", "fit", "backtest", "memory")
# A day's first and last reading are counted with its fit. Two turns make the rest of it.
_READINGS_IN_A_TURN = (POINTS - 2) // 2
_MEMORY = (
    ("forecast only", ["forecast"], 0.5),
    ("three bands", ["forecast", "amplitude", "phase"], 1.5),
)


@contextmanager
def both_feeds(days: int) -> Iterator[Sequence[Feed]]:
    """Yield a feed to the release, and the same feed to the checkout."""
    with serving(release=True) as old, serving() as new:
        yield Feed(old, days), Feed(new, days)


def in_turn(feeds: Sequence[Feed], work: Callable[[Feed], object]) -> Floats:
    """Return each server's processor seconds for the same work."""
    return np.array([feed.cpu_seconds(work) for feed in feeds])


def readings(feeds: Sequence[Feed], days: int) -> Iterator[Figure]:
    """A new reading and three bands, at every cut-off of whole days."""
    turn, seconds = partial(Feed.round_trips, count=_READINGS_IN_A_TURN), []
    for _ in range(days):
        seconds += [in_turn(feeds, turn), in_turn(feeds, turn)]
        in_turn(feeds, Feed.finish_day)
    mean = 1e3 * np.mean(seconds, axis=0) / _READINGS_IN_A_TURN
    yield SpeedUp("a reading and three bands: server CPU", "ms", *mean, must=15, aim=40)
    for name, share in (("median", 0.5), ("95th percentile", 0.95)):
        waits = (1e3 * np.quantile(feed.round_trip_seconds, share) for feed in feeds)
        yield Figure(f"the same: the client's wait, {name}", "ms", *waits)


def fit(feeds: Sequence[Feed], days: int) -> Iterator[Figure]:
    """From a day's last reading to the next day's first bands, and the end of the refit."""
    seconds = []
    for _ in range(days):
        in_turn(feeds, Feed.skip_to_last_reading)
        seconds.append(in_turn(feeds, Feed.finish_day))
    taken, name = 1e3 * np.array(seconds), f"the fit after a day: server CPU, mean of {days} days"
    yield SpeedUp(name, "ms", *taken.mean(axis=0), must=1, aim=3)
    yield Figure("the same: the slowest day", "ms", *taken.max(axis=0))


def backtest(feeds: Sequence[Feed], tests: int) -> Iterator[Figure]:
    """A rolling backtest, as a job."""
    seconds = in_turn(feeds, partial(Feed.backtest, tests=tests))
    yield Figure(f"a rolling backtest of {tests} days: server CPU", "s", *seconds)


def memory() -> Iterator[Figure]:
    """What the library keeps for a series. All but one copy of the curves is fitted state."""
    with children(release=True) as old, children(release=False) as new:
        for name, bands, most in _MEMORY:
            held = np.array([pool.submit(bytes_per_series, bands).result() for pool in (old, new)])
            state = (held - CURVE_BYTES) / 1e6
            yield Budget(f"fitted state, {name}", "MB", *state, must=most, aim=most / 2)
            yield Figure("the same, with the history's curves", "MB", *held / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--reading-days", type=int, default=2)
    parser.add_argument(
        "--fit-days", type=int, default=60, help="enough to include work that is seldom done"
    )
    parser.add_argument("--backtest-days", type=int, default=100)
    options = parser.parse_args()
    parts = set(options.parts or PARTS)
    if unknown := parts.difference(PARTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")
    if min(options.reading_days, options.fit_days, options.backtest_days) < 1:
        parser.error("each number of days must be at least 1")
    figures: list[Figure] = []
    if parts != {"memory"}:
        with both_feeds(options.reading_days + options.fit_days) as feeds:
            if "readings" in parts:
                figures += readings(feeds, options.reading_days)
            if "backtest" in parts:
                figures += backtest(feeds, options.backtest_days)
            if "fit" in parts:
                figures += fit(feeds, options.fit_days)
    if "memory" in parts:
        figures += memory()
    show("A live series of 365 simulated days of 96 points", [HEAD, *(f.row() for f in figures)])
    if missed := [figure.name for figure in figures if figure.is_missed]:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
