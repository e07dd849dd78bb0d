"""Timing that compares fairly on a busy machine."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    """The fastest run of some work, and what the work returned."""

    seconds: float
    result: object


def race(
    contenders: Mapping[str, Callable[[], object]],
    *,
    rounds: int = 3,
    turn_seconds: float = 0.3,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, Timing]:
    """Let the contenders take turns, so that all meet the same load, and keep each one's best.

    A turn repeats the work for `turn_seconds`, and runs it at least once. Pass
    `time.process_time` as the clock to count the processor time of all threads.
    """
    best: dict[str, Timing] = {}
    for _ in range(rounds):
        for name, work in contenders.items():
            deadline = time.perf_counter() + turn_seconds
            while True:
                start = clock()
                result = work()
                seconds = clock() - start
                if name not in best or seconds < best[name].seconds:
                    best[name] = Timing(seconds, result)
                if time.perf_counter() >= deadline:
                    break
    return best


def use_one_core() -> None:
    """Keep this thread, and those it starts later, on one core, where the system allows it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
