"""The ways in which two curves can be alike. The ridge smoother learns a weight for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.smoothers.date_kernels import DateKernels, decay
from curvecast.smoothers.features import Features, rows_of, squared_distances

_BATCH = 110
_CHUNK = 12_000
"""Pairs compared at once: all their kernels stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Kernels:
    """(J, …) positive semi-definite kernels; the first `for_spread` also predict difficulty."""

    values: Floats
    for_spread: int


@dataclass(frozen=True, eq=False)
class Batches(Kernels):
    """(J, K, b, b) kernels within each of K batches, which together hold the curves at `rows`."""

    rows: slice


def compare(left: Features, right: Features, count: int | None = None) -> Kernels:
    """Compare a curves with b curves, as (J, a, b); or in the first `count` ways only."""
    kernels = _kernels(left, right)
    for_spread = next(kernels)
    values = for_spread if count == len(for_spread) else for_spread + next(kernels)
    return Kernels(np.array(values), len(for_spread))


def _kernels(left: Features, right: Features) -> Iterator[list[Floats]]:
    """Yield the kernels that bear on both the mean and the spread, then those of the mean alone."""

    def linear(name: str) -> Floats:
        return left[name] @ right[name].T

    def same(name: str) -> Floats:
        return np.asarray(left[name] == right[name].T, dtype=np.float64)

    def named(prefix: str | tuple[str, ...]) -> list[str]:
        return [name for name in left if name.startswith(prefix)]

    observed = linear("observed")
    squares = squared_distances(left["observed"], right["observed"], observed)
    smooth = decay(0.5 * squares)
    near = [decay(0.5 * (left[name] - right[name].T) ** 2) for name in named("number")]
    labels = [same(name) for name in named("=label")]
    both = [smooth, np.log(left["=novelty"]) * np.log(right["=novelty"]).T, *near, *labels]
    if "=period" in left:
        dates = DateKernels(left["=period"], right["=period"], 1 if "=weekday" in left else 7)
        fortnight = dates["fortnight"]
        both.append(fortnight)
    if "=holidays" in left:
        season = dates["season"]
        both += [season, dates["anniversary"]]
    if "=weekday" in left:
        weekday, kind = same("=weekday"), same("=kind")
        both += [weekday, kind, kind * season]
    yield both

    rough = decay(np.sqrt(squares))
    recent = linear("recent") if "recent" in left else observed
    mean = [
        observed,
        rough,
        recent,
        *map(linear, named(("latest", "before", "number", "=holidays"))),
    ]
    mean += [kernel * smooth for kernel in near] + [kernel * observed for kernel in labels]
    if "=period" in left:
        months = dates["months"]
        mean += [dates["days"], months, months * observed]
    if "=weekday" in left:
        mean += [kind * observed, kind * recent, kind * fortnight, kind * dates["year"]]
        mean += [weekday * rough, weekday * dates["half year"]]
    yield mean


def compare_in_batches(features: Features, start: int, stop: int) -> Batches:
    """Compare the curves from `start` to `stop` in equal batches, leaving the first few over."""
    # Larger batches tune better, and are affordable where fitting all the curves is slow anyway.
    count = math.ceil((stop - start) / max(_BATCH, len(features["observed"]) / 3.5))
    size = (stop - start) // count
    first = stop - count * size
    parts = (rows_of(features, slice(at, at + size)) for at in range(first, stop, size))
    batches = [list(_kernels(part, part)) for part in parts]
    values = np.array(list(zip(*(both + mean for both, mean in batches), strict=True)))
    return Batches(values, len(batches[0][0]), slice(first, stop))


def noise_sources(features: Features) -> Floats:
    """Return (L, n) reasons for a curve to be noisy: any, being novel, and the kind of day."""
    novelty = features["=novelty"][:, 0]
    sources = [np.ones(len(novelty)), novelty**2]
    if "=holidays" in features:
        sources.append(features["=holidays"].max(axis=1))
    if "=kind" in features:
        working = (features["=kind"][:, 0] == 0).astype(np.float64)
        sources += [working, 1 - working]
    return np.array(sources)


def weighted_sums(features: Features, weights: Floats) -> Floats:
    """Return the (B, n, n) kernel matrices that (B, J) `weights` make of all n curves."""
    count = len(features["observed"])
    sums = np.empty((len(weights), count, count))
    start = 0
    while start < count:
        # Only the lower triangle is compared, so later strips are longer and have fewer rows.
        step = max(16, int(np.sqrt(start**2 / 4 + _CHUNK) - start / 2))
        rows, before = slice(start, start + step), slice(start + step)
        kernels = compare(
            rows_of(features, rows), rows_of(features, before), weights.shape[1]
        ).values
        sums[:, rows, before] = np.tensordot(weights, kernels, 1)
        sums[:, :start, rows] = sums[:, rows, :start].transpose(0, 2, 1)
        start += step
    return sums
