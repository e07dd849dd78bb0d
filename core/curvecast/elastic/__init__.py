"""Elastic alignment of curves on an even grid over [0, 1]."""

import numpy as np
from numpy.typing import ArrayLike

from curvecast.arrays import Floats
from curvecast.elastic.options import Aligner, AlignmentOptions, check_penalty
from curvecast.elastic.srsf import curve_of, srsf_of
from curvecast.errors import InvalidCurves

__all__ = ["align_srsfs", "from_srsf", "to_srsf"]

_MAX_ALIGNED_POINTS = 10_000


def to_srsf(curves: ArrayLike) -> Floats:
    """Return the square-root slope function q = sign(f′)√|f′| of a (T,) curve or (n, T) curves.

    >>> to_srsf([0, 2, 4])
    array([2., 2., 2.])
    """
    return srsf_of(_checked("curves", curves))


def from_srsf(srsfs: ArrayLike, *, start: ArrayLike = 0.0) -> Floats:
    """Return f(t) = start + ∫₀ᵗ q|q|, which undoes `to_srsf` up to the error of the grid.

    Args:
        srsfs: (T,) or (n, T).
        start: f(0), which an SRSF does not keep: one number, or one for each SRSF.

    >>> from_srsf([2, 2, 2], start=1)
    array([1., 3., 5.])
    """
    checked, starts = _checked("srsfs", srsfs), _finite("start", start)
    if starts.shape not in ((), checked.shape[:-1]):
        raise InvalidCurves(f"start has shape {starts.shape}; give one number, or one per SRSF.")
    return curve_of(checked) + starts[..., None]


def align_srsfs(
    template: ArrayLike, srsfs: ArrayLike, *, penalty: float = 0.0, aligner: Aligner = "native"
) -> Floats:
    """Return for each SRSF q the warp γ that minimises ‖template − (q∘γ)√γ′‖² + λ∫(1 − √γ′)².

    The search is over piecewise-linear warps through grid points, with slopes from 1/10 to 10.

    Args:
        template: (T,), an SRSF.
        srsfs: (n, T), or (T,) for one.
        penalty: λ, in the unit of the SRSFs squared.
        aligner: `native`, or the far slower reference `fdasrsf`.

    Returns:
        The warps, in the shape of `srsfs`. Each rises from 0 to 1.

    >>> align_srsfs([0, 1, 0, 0], [[0, 0, 1, 0]]).round(2)
    array([[0.  , 0.67, 0.83, 1.  ]])
    """
    # Imported here so that options can be checked without loading numba.
    from curvecast.elastic.aligners import best_warps

    penalty, options = check_penalty(penalty), AlignmentOptions(aligner=aligner)
    target, checked = _checked("template", template), _checked("srsfs", srsfs)
    if target.shape != checked.shape[-1:]:
        raise InvalidCurves(
            f"template has shape {target.shape} and srsfs {checked.shape}; "
            "give (T,) and (n, T), one SRSF per row."
        )
    if len(target) > _MAX_ALIGNED_POINTS:
        raise InvalidCurves(
            f"srsfs have {len(target)} points; resample them to at most {_MAX_ALIGNED_POINTS}."
        )
    warps = best_warps(target, np.atleast_2d(checked), penalty, options.aligner)
    return warps.reshape(checked.shape)


def _finite(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidCurves(f"{name} must be numbers, in rows of equal length.") from error
    if not np.isfinite(array).all():
        raise InvalidCurves(f"{name} must be finite, with no NaN or infinity.")
    return array


def _checked(name: str, values: ArrayLike) -> Floats:
    array = _finite(name, values)
    if array.ndim not in (1, 2) or array.shape[-1] < 2:
        raise InvalidCurves(f"{name} has shape {array.shape}; give rows of at least 2 points.")
    return array
