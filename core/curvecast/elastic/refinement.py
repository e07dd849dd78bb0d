"""Warps between the grid's points, by Gauss-Newton steps from the dynamic programme's.

The programme's warps pass through grid points, and their gentlest slopes are 9/10 and 10/9. Under
a penalty they thus move by whole slots or not at all, although real days differ by minutes. With
sₖ the slope in cell k, and μₖ and qₖ the SRSFs at its middle, the same objective is

    Σₖ (μₖ − qₖ√sₖ)² + λ(1 − √sₖ)².

Each term depends on the two ends of its cell, so the normal equations are tridiagonal (Nocedal and
Wright 2006, section 10.3).
"""

import math

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import MATRIX, VECTOR, Floats
from curvecast.elastic.edges import REACH

_STEPS = 8
_HALVINGS = 5
_TOLERANCE = 1e-4
"""A step that lowers the objective by less than this share is the last."""


def refine(template: Floats, srsfs: Floats, warps: Floats, penalties: Floats) -> Floats:
    """Return (n, T) warps near `warps`, with no higher objective. Each λ must be above 0."""
    last = len(template) - 1
    positions = np.ascontiguousarray(warps * last)
    _descend((template[1:] + template[:-1]) / 2, np.ascontiguousarray(srsfs), positions, penalties)
    return positions / last


@compiled(f"float64({VECTOR}, {VECTOR}, {VECTOR}, float64, float64[:, ::1])")
def _linearise(
    middles: Floats, srsf: Floats, positions: Floats, penalty: float, system: Floats
) -> float:
    """Return the objective, which is infinite if a slope is out of reach.

    The rows of `system` get the diagonal of JᵀJ, the entries beside it, and −Jᵀr.
    """
    total = 0.0
    for row in range(3):
        system[row, 0] = 0
    for k in range(len(middles)):
        slope = positions[k + 1] - positions[k]
        if not 0.99 / REACH < slope < 1.01 * REACH:
            return np.inf
        root, middle = math.sqrt(slope), (positions[k] + positions[k + 1]) / 2
        cell = min(max(int(middle), 0), len(middles) - 1)
        rise = srsf[cell + 1] - srsf[cell]
        value = srsf[cell] + (middle - cell) * rise
        misfit, bend = middles[k] - value * root, 1 - root
        total += misfit * misfit + penalty * bend * bend
        moved, stretched = rise * root / 2, value / (2 * root)
        left, right = moved - stretched, moved + stretched
        stiffness, straightening = penalty / (4 * slope), penalty * bend / (2 * root)
        system[0, k] += left * left + stiffness
        system[0, k + 1] = right * right + stiffness
        system[1, k] = left * right - stiffness
        system[2, k] += left * misfit - straightening
        system[2, k + 1] = right * misfit + straightening
    return total


@compiled(f"void({VECTOR}, {MATRIX}, float64[:, ::1], {VECTOR})")
def _descend(middles: Floats, srsfs: Floats, warps: Floats, penalties: Floats) -> None:
    """Improve the `warps`, which are in grid steps, in place."""
    last = len(middles)
    system, step, tried = np.empty((3, last + 1)), np.zeros(last + 1), np.empty(last + 1)
    for curve in range(len(srsfs)):
        srsf, warp, penalty = srsfs[curve], warps[curve], penalties[curve]
        best = _linearise(middles, srsf, warp, penalty, system)
        for _ in range(_STEPS):
            # Thomas's algorithm, for the inner points: the ends are pinned.
            for k in range(2, last):
                ratio = system[1, k - 1] / system[0, k - 1]
                system[0, k] -= ratio * system[1, k - 1]
                system[2, k] -= ratio * system[2, k - 1]
            for k in range(last - 1, 0, -1):
                step[k] = (system[2, k] - system[1, k] * step[k + 1]) / system[0, k]
            before = best
            for halving in range(_HALVINGS):
                for k in range(last + 1):
                    tried[k] = warp[k] + step[k] / (1 << halving)
                total = _linearise(middles, srsf, tried, penalty, system)
                if total < best:
                    best = total
                    for k in range(last + 1):
                        warp[k] = tried[k]
                    break
            if not best < before * (1 - _TOLERANCE):
                break
