"""What our own bands must achieve on the simulations."""

from collections.abc import Iterator

from benchmarks.paper.simulations import Results
from benchmarks.paper.trials import LEVEL, Summary

STANDARD_ERRORS = 3
LENGTH_RATIO = 0.7


def misses(results: Results) -> Iterator[str]:
    """Name each promised band that covers too little, or is too long beside the published one."""
    for case, answers in results.items():
        if not case.promised:
            continue
        summary, name = Summary.of(answers), f"{case.name} ({case.setting})"
        if summary.whole.value + STANDARD_ERRORS * summary.whole.error < LEVEL:
            yield f"{name} covers {summary.whole}"
        if case.published_length and summary.length.value > LENGTH_RATIO * case.published_length:
            yield f"{name} has length {summary.length}, beside {case.published_length}"
