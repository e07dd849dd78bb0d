"""How much each covariance counts, for each range of frequencies. Tuned once in 28 periods.

The level of a period has a short memory and its fine shape a long one, so ranges of a curve's
cosine coefficients get weights of their own.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.fft import dct

from curvecast._runtime.cache import ArrayCache, cache_key
from curvecast._runtime.fits import cached_fit
from curvecast._runtime.parallel import run_together
from curvecast.arrays import Floats
from curvecast.conformal.ranks import MIN_TUNING_SIZE
from curvecast.live.timeline import Timeline
from curvecast.live.transform import Stabiliser
from curvecast.smoothers.marginal_likelihood import Search, maximise_marginal_likelihood

_RANGE_STARTS = (0, 2, 8, 20)
_EVERY = 28
_SETTLED = 112
"""A shorter history changes too much in 28 periods, and is cheap to tune in each."""
_MOST_UNTUNED = 0.25
"""So does a covariate of which more than this share has come since the due date."""
MOST_TUNED = 365
_STEPS = 5


@dataclass(frozen=True, eq=False)
class Tuning:
    """For B ranges, the (B, J) weights of the covariances and the (B, L) weights of the noises."""

    signal: Floats
    noise: Floats

    def noise_of(self, timeline: Timeline) -> Floats:
        """Return the (B, m) noise. If no period lacked a covariate in tuning, that doubles it."""
        sources, weights = timeline.noise_sources(), self.noise
        if len(sources) > weights.shape[1]:
            usual = (weights @ sources[:-1, :-1]).mean(axis=1, keepdims=True)
            weights = np.hstack([weights, usual])
        return weights @ sources


def frequency_ranges(count: int) -> list[slice]:
    """Divide `count` cosine coefficients into the ranges that share their weights.

    >>> frequency_ranges(12)
    [slice(0, 2, None), slice(2, 8, None), slice(8, None, None)]
    """
    starts = [start for start in _RANGE_STARTS if start == 0 or start < count - 2]
    return [slice(*ends) for ends in pairwise([*starts, None])]


def due_rows(timeline: Timeline, lead: int) -> slice:
    """Return the periods to tune on: those up to the latest due date, and never the last.

    The date, and not what a process remembers, says when tuning is due, so that every replica and
    every replay finds the same weights. It is that of the period `lead` before the last.
    """
    periods = timeline.periods
    before = int(np.searchsorted(periods, (periods[-1] - lead) // _EVERY * _EVERY))
    settled = before >= _SETTLED and all(
        covered[before:].sum() <= _MOST_UNTUNED * covered[-MOST_TUNED:].sum()
        for covered in (curves.covered[:-1] for curves in timeline.curves)
    )
    stop = before if settled else len(periods) - 1
    return slice(max(0, stop - MOST_TUNED), stop)


def tune(
    timeline: Timeline,
    curves: Floats,
    minimum: float | None,
    softness: float,
    cache: ArrayCache,
    lead: int,
) -> Tuning:
    """Tune on the `due_rows` among the (n, T) curves of a timeline's first n periods."""
    rows = due_rows(timeline, lead)
    timeline, curves = timeline[rows], curves[rows]

    def search() -> Tuning:
        stabilised = Stabiliser.fit(curves, minimum, softness).apply(curves)
        standardised = timeline.standardised()
        terms = standardised.covariances(standardised)
        return maximise_by_range(terms, timeline.noise_sources(), stabilised)

    key = cache_key("tuning", timeline.digest, curves, minimum, softness)
    return cached_fit(cache, key, Tuning, search)


def maximise_by_range(
    terms: Floats, noises: Floats, stabilised: Floats, steps: int = _STEPS
) -> Tuning:
    """Weigh (J, n, n) covariances and (L, n) noises by the likelihood of (n, T) values."""
    coefficients = dct(stabilised - stabilised.mean(axis=0), norm="ortho")
    steps = steps if len(stabilised) >= MIN_TUNING_SIZE else 0
    search = Search(steps=steps, signal=0.5, noise=0.1, robust=True)
    maximise = partial(maximise_marginal_likelihood, terms[:, None], noises)
    found = run_together(
        *(
            partial(maximise, coefficients[:, part], search)
            for part in frequency_ranges(stabilised.shape[1])
        )
    )
    return Tuning(np.array([one.signal for one in found]), np.array([one.noise for one in found]))
