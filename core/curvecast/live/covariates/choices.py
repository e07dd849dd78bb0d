"""Which covariates matter, and on which scale the values answer to them. Chosen as tuning is.

A first search gives each covariate two covariances, and reads its relevance from their weights
(automatic relevance determination: Rasmussen and Williams 2006, section 5.1).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dct

from curvecast._runtime.cache import ArrayCache, cache_key
from curvecast._runtime.fits import cached_fit
from curvecast.arrays import Floats
from curvecast.live.replay import Replay
from curvecast.live.timeline import Timeline
from curvecast.live.transform import Stabiliser
from curvecast.live.tuning import Tuning, due_rows, frequency_ranges, maximise_by_range
from curvecast.smoothers.covariate_covariances import Comparison

_MOST_USED = 8
_LEAST_RELEVANCE = 0.1
"""Of the largest."""
_FULL_SHARE = 0.1
"""Of the variance. If no covariate is given so much, none has the full relevance of 1."""
_CLEAR_SHARE = 0.01
"""Of the variance. Under it, the covariates may be noise, and do not change the values' scale."""
_STEPS = 8
"""More than for tuning, so that an idle covariate's weights have time to fall."""
_SOFTNESS = 3.0
_WORTH_SOFTENING = 0.99


@dataclass(frozen=True, eq=False)
class Choices:
    """For each covariate curve its relevance, 0 if it is left out; and `Stabiliser.softness`."""

    relevances: Floats
    softness: float

    def weighted(self, timeline: Timeline) -> Timeline:
        """Return the timeline with the covariates that are used."""
        pairs = zip(timeline.curves, self.relevances.tolist(), strict=True)
        used = (replace(curves, relevance=weight) for curves, weight in pairs if weight)
        return replace(timeline, curves=tuple(used))


def choose(
    timeline: Timeline, curves: Floats, minimum: float | None, cache: ArrayCache, lead: int
) -> Choices:
    """Choose on the (n, T) curves of a timeline's first n periods, up to the latest due date."""
    rows = due_rows(timeline, lead)
    timeline, curves = timeline[rows], curves[rows]
    key = cache_key("covariates", timeline.digest, curves, minimum)
    return cached_fit(cache, key, Choices, lambda: _search(timeline, curves, minimum))


def _search(timeline: Timeline, curves: Floats, minimum: float | None) -> Choices:
    stabiliser = Stabiliser.fit(curves, minimum)
    stabilised, standardised = stabiliser.apply(curves), timeline.standardised()
    others, noises = replace(standardised, outlines=()), timeline.noise_sources()
    compared = (Comparison.of(each, each) for each in standardised.outlines)
    own = [term for each in compared for term in (each.linear, each.gaussian)]
    terms = np.concatenate([own, others.covariances(others)])
    tuning = maximise_by_range(terms, noises, stabilised, _STEPS)
    shares = _variance_shares(tuning, stabilised)[: len(own)].reshape(-1, 2).sum(axis=1)
    relevances = np.sqrt((shares + 1e-12) / max(shares.max(), _FULL_SHARE))
    relevances[np.argsort(-shares, kind="stable")[_MOST_USED:]] = 0
    relevances[relevances < _LEAST_RELEVANCE * relevances.max()] = 0
    if shares.max() < _CLEAR_SHARE:
        return Choices(relevances, math.inf)
    replay = Replay.plain(np.tensordot(tuning.signal, terms, 1) + 1, tuning.noise @ noises)
    plain, soft = (
        _mean_error(replay, replace(stabiliser, softness=softness), curves[:-1])
        for softness in (math.inf, _SOFTNESS)
    )
    softness = _SOFTNESS if soft < _WORTH_SOFTENING * plain else math.inf
    return Choices(relevances, softness)


def _variance_shares(tuning: Tuning, stabilised: Floats) -> Floats:
    """Return the (J,) shares of the values' variance that the covariances were given."""
    variances = dct(stabilised, norm="ortho").var(axis=0)
    sizes = np.array([variances[part].sum() for part in frequency_ranges(len(variances))])
    totals = tuning.signal.sum(axis=1) + tuning.noise.sum(axis=1)
    shares: Floats = (sizes / (sizes.sum() or 1) / totals) @ tuning.signal
    return shares


def _mean_error(replay: Replay, stabiliser: Stabiliser, curves: Floats) -> float:
    """Return how far the replayed profiles were from the values, in their own unit."""
    stabilised = stabiliser.apply(curves)
    profiles = stabiliser.undo(stabilised - replay.residuals(stabilised)[:-1])
    return float(np.abs(curves - profiles).mean())
