"""No-data codes: well-known values that have no like among a series' other values."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.screening.order import is_varied, quantile
from curvecast.series.screening.track import NOTHING, Runs, Track, Verdict
from curvecast.series.spec import SeriesSpec

_NINES = [10.0**digits - 1 for digits in range(3, 11)] + [999.9, 999.99, 9999.9, 9999.99, 99999.9]
_LIMITS = [32767, 32768, 65534, 65535, 2**31 - 1, 2**32 - 1, 2.0**63, 2.0**64]
_SCALED_LIMITS = [327.67, 327.68, 655.35, 3276.7, 3276.8, 6553.5]
_FILL_VALUES = [1e20, 1e30, 9.96921e36, 9.9e37, 3.4028235e38]
_PLAIN = [
    sign * code for code in _NINES + _LIMITS + _SCALED_LIMITS + _FILL_VALUES for sign in (1, -1)
]
_PLAIN += [-99, -99.9, -99.99, -6999, -7777, -8888]
_ALSO_ORDINARY = [-128, -127, -9, -1, 99, 99.9, 255]

_CODES: Floats = np.array(sorted(_PLAIN + _ALSO_ORDINARY))
_IS_PLAIN: Mask = ~np.isin(_CODES, _ALSO_ORDINARY)
_FEWEST_OTHERS = 200
_MINUS_ONE = int(_CODES.searchsorted(-1))
# A code may have passed through single precision, or be the mean of several.
_BOUNDS: Floats = _CODES[:, None] + 1e-7 * np.abs(_CODES)[:, None] * [-1, 1]
_REACH: Floats = np.abs(_CODES) * np.where(_IS_PLAIN, 0.1, 0.6)
"""How near to a code another value must lie to be its like."""


@dataclass(frozen=True, eq=False)
class CodeNorms:
    """Which codes the history `used`, and which would be `foreign` to it, with their `edges`.

    It had so many `zeros`.
    """

    used: Mask
    foreign: Mask
    edges: Floats
    zeros: int

    def judge(self, track: Track) -> Verdict:
        """Judge the current period."""
        if not np.count_nonzero(self.edges.searchsorted(track.values) & 1):
            return NOTHING
        which = _which(track.values)
        others = np.sort(track.values[which < 0])
        codes = self.used | (self.foreign & (_likes(others) == 0))
        if not self.used[_MINUS_ONE] and _MINUS_ONE in which:
            codes[_MINUS_ONE] &= not (_has_negatives(others) or _drifts_below(track, self.zeros))
        return Verdict(track.places[(which >= 0) & codes[which]], NOTHING.doubtful)


def as_read(track: Track, counts: Ints, spec: SeriesSpec) -> Track:
    """Return the mean reading of each slot, since a sum of codes is no code."""
    if spec.aggregation != "sum":
        return track
    return replace(track, values=track.values / np.maximum(counts.ravel()[track.places], 1))


def find_codes(track: Track) -> tuple[Verdict, CodeNorms]:
    """Judge a history."""
    ordered = track.ordered
    ranges = Runs(*ordered.searchsorted(_BOUNDS).T)
    others = np.delete(ordered, ranges.positions)
    foreign = _foreign(others)
    used = foreign & (ranges.lengths > 0)
    piled = ~used & (ranges.lengths >= 5) & (_CODES != -1)
    for code in piled.nonzero()[0]:
        used[code] = _is_piled_up(track, others, code, ranges.lengths[code])
    zeros = int(np.count_nonzero(ordered == 0))
    if used[_MINUS_ONE] and _drifts_below(track, zeros):
        used[_MINUS_ONE] = foreign[_MINUS_ONE] = False
    norms = CodeNorms(used, foreign, _BOUNDS[used | foreign].ravel(), zeros)
    if not used.any():
        return NOTHING, norms
    coded = _BOUNDS[used].ravel().searchsorted(track.values) % 2 == 1
    return Verdict(track.places[coded], NOTHING.doubtful), norms


def _which(values: Floats) -> Ints:
    """Return the position of each value among the codes, or -1."""
    edges = _BOUNDS.ravel().searchsorted(values)
    return np.where(edges % 2 == 1, edges // 2, -1)


def _likes(others: Floats) -> Ints:
    return others.searchsorted(_CODES + _REACH) - others.searchsorted(_CODES - _REACH)


def _has_negatives(others: Floats) -> bool:
    """Whether there are values below 0, other than a few that are wild themselves."""
    near, negative = np.diff(others.searchsorted([-10, 0]))[0], others.searchsorted(0)
    return bool(near or negative > len(others) / 100)


def _foreign(others: Floats) -> Mask:
    if not len(others):
        return _IS_PLAIN.copy()
    outside = (quantile(others, 0.01) > _CODES) | (quantile(others, 0.99) < _CODES)
    # Among two or three states, such as 0 and 255, an ordinary number is one more state.
    foreign: Mask = outside & (_likes(others) == 0) & (_IS_PLAIN | is_varied(others))
    foreign[~_IS_PLAIN & (_CODES > 0)] &= len(others) >= _FEWEST_OTHERS
    foreign[~_IS_PLAIN & (_CODES < 0)] &= not _has_negatives(others)
    return foreign


def _beside(track: Track, code: int) -> Floats:
    """Return the values just before and after each run of a code, in order."""
    runs = Runs.where((track.values >= _BOUNDS[code, 0]) & (track.values <= _BOUNDS[code, 1]))
    beside = np.concatenate([runs.first - 1, runs.after])
    return np.sort(track.values[beside[(beside >= 0) & (beside < len(track))]])


def _is_piled_up(track: Track, others: Floats, code: int, count: int) -> bool:
    """Whether a code amid the values is far more frequent than its likes, and comes in jumps."""
    value, reach = _CODES[code], _REACH[code]
    likes = others[slice(*others.searchsorted([value - reach, value + reach]))]
    distinct = np.count_nonzero(likes[1:] != likes[:-1]) + 1
    if distinct < 5 or count < 5 + 5 * len(likes) / distinct:
        return False
    jumps = np.sort(np.abs(_beside(track, code) - value))
    return len(jumps) >= 8 and quantile(jumps, 0.5) > abs(value) / 4


def _drifts_below(track: Track, zeros: int) -> bool:
    """Whether -1 is merely the lowest of a series that has no floor at 0, as a temperature."""
    beside, ones = _beside(track, _MINUS_ONE), np.count_nonzero(track.values == -1)
    return bool(len(beside) and beside[-1] <= 2 and zeros < 20 * ones)
