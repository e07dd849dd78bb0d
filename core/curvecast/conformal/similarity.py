"""The ways in which two curves can be alike. The ridge smoother learns a weight for each."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.features import Features, rows_of, squared_distances

_CHUNK = 1 << 15
"""Pairs compared at once: all their kernels stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Kernels:
    """(J, a, b) positive semi-definite kernels; the first `for_spread` also predict difficulty."""

    values: Floats
    for_spread: int


def compare(left: Features, right: Features) -> Kernels:
    """Compare a curves with b curves in every way that their features allow."""

    def linear(name: str) -> Floats:
        return left[name] @ right[name].T

    def same(name: str) -> Floats:
        return np.asarray(left[name] == right[name].T, dtype=np.float64)

    observed = linear("observed")
    squares = squared_distances(left["observed"], right["observed"], observed)
    smooth, rough = np.exp(-0.5 * np.minimum(squares, 200)), _decay(np.sqrt(squares))
    both = [smooth, np.log(left["=novelty"]) * np.log(right["=novelty"]).T]
    mean = [observed, rough]
    recent = linear("recent") if "recent" in left else observed
    for name in left:
        if name.startswith(("latest", "before")):
            mean.append(linear(name))
        elif name.startswith("number"):
            near = _decay(0.5 * (left[name] - right[name].T) ** 2)
            both.append(near)
            mean += [linear(name), near * smooth]
        elif name.startswith("=label"):
            both.append(same(name))
            mean.append(same(name) * observed)
    if "recent" in left:
        mean.append(recent)
    if "=period" in left:
        apart = np.abs(left["=period"] - right["=period"].T)
        fortnight, months = _decay(apart / 14), _decay(apart / 60)
        both.append(fortnight)
        mean += [_decay(apart / 2), months, months * observed]
    if "=season" in left:
        cosines = np.minimum(linear("=season"), 1)
        chords = np.sqrt(np.where(cosines > 1 - 1e-12, 0, 2 - 2 * cosines))
        season = np.exp(4 * (cosines - 1))
        both += [season, np.exp(-20 * chords)]
        mean.append(linear("=holidays"))
    if "=weekday" in left:
        weekday, kind = same("=weekday"), same("=kind")
        both += [weekday, kind, kind * season]
        mean += [kind * observed, kind * recent, kind * fortnight, kind * _decay(apart / 365)]
        mean += [weekday * rough, weekday * np.exp(-chords)]
    return Kernels(np.array(both + mean), len(both))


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
    step = max(1, _CHUNK // count)
    for start in range(0, count, step):
        rows, before = slice(start, start + step), slice(start + step)
        kernels = compare(rows_of(features, rows), rows_of(features, before)).values
        sums[:, rows, before] = np.tensordot(weights, kernels, 1)
        sums[:, :start, rows] = sums[:, rows, :start].transpose(0, 2, 1)
    return sums


def _decay(distances: Floats) -> Floats:
    # The cap keeps products of kernels clear of subnormal numbers, which are slow.
    return np.exp(-np.minimum(distances, 100))
