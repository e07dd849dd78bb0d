"""The dynamic programme that finds the best warp between two SRSFs."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from curvecast.arrays import Floats, Ints
from curvecast.compiled import compiled
from curvecast.elastic.edges import BENDING, EDGES, REACH, RISES, RUNS, TAPS, tap_forms
from curvecast.elastic.vectors import LANES, relax

Singles: TypeAlias = NDArray[np.float32]

_FORMS = tap_forms().astype(np.float32)
_TAP_LAG, _TAP_EDGE = np.array(TAPS).T.copy()
_PREFERENCE = np.argsort(np.abs(np.log(RISES / RUNS)), kind="stable")
_EDGES, _TAPS = len(EDGES), len(TAPS)
_PAD = 16


@compiled("void(f4[:, ::1], f4[:, ::1], i8[:, ::1], f8[::1], f8[::1], f8[:, ::1])")
def best_paths(
    templates: Singles,
    curves: Singles,
    pairs: Ints,
    penalties: Floats,
    scores: Floats,
    warps: Floats,
) -> None:
    size = curves.shape[1]
    last = size - 1
    stride = (size + 2 * _PAD) // _PAD * _PAD + _PAD
    best = np.full((size + REACH) * stride, -np.inf, np.float32)
    origin = REACH * stride + _PAD
    best[origin] = 0
    weights = np.zeros((size, _TAPS), np.float32)
    curve = np.zeros(stride, np.float32)
    costs = np.zeros(_EDGES, np.float32)
    gains = np.zeros(_EDGES, np.float32)
    for pair in range(len(pairs)):
        if pair == 0 or pairs[pair, 0] != pairs[pair - 1, 0]:
            for i in range(size):
                for tap in range(_TAPS):
                    weights[i, tap] = 0
                for lag in range(min(i, REACH) + 1):
                    value = templates[pairs[pair, 0], i - lag]
                    for tap in range(_TAPS):
                        weights[i, tap] += value * _FORMS[lag, tap]
        for j in range(size):
            curve[_PAD + j] = curves[pairs[pair, 1], j]
        for edge in range(_EDGES):
            costs[edge] = -0.5 * penalties[pair] * BENDING[edge]
        for i in range(1, size):
            low = max((i + REACH - 1) // REACH, last - (last - i) * REACH)
            high = min(i * REACH, last - (last - i + REACH - 1) // REACH)
            for j in range(low, high + 1, LANES):
                relax(best, origin + i * stride + j, stride, curve, _PAD + j, weights[i], costs)
        scores[pair] = best[origin + last * stride + last] / last
        if len(warps) == 0:
            continue
        i = j = last
        warps[pair, 0] = 0
        while i > 0:
            for edge in range(_EDGES):
                gains[edge] = costs[edge]
            for tap in range(_TAPS):
                gains[_TAP_EDGE[tap]] += weights[i, tap] * curve[_PAD + j - _TAP_LAG[tap]]
            top, run, rise = -np.inf, 1, 1
            for edge in _PREFERENCE:
                total = gains[edge] + best[origin + (i - RUNS[edge]) * stride + j - RISES[edge]]
                if total > top:
                    top, run, rise = total, RUNS[edge], RISES[edge]
            for step in range(run):
                warps[pair, i - step] = (j - step * rise / run) / last
            i, j = i - run, j - rise
