"""Assertions about predictions that many tests share."""

import numpy as np

from curvecast.cache import MemoryCache

BANDS = ("forecast", "amplitude", "phase")


class CountingCache(MemoryCache):
    """Notes the key of all that it had to compute."""

    def __init__(self):
        super().__init__()
        self.computed = []

    def get_or_compute(self, key, compute):
        def counted():
            self.computed.append(key)
            return compute()

        return super().get_or_compute(key, counted)


def bands_of(prediction):
    return {name: band for name in BANDS if (band := getattr(prediction, name)) is not None}


def rows_of(band):
    """The point and every edge, as one array."""
    return np.array([band.point, *(e for i in band.intervals for e in (i.lower, i.upper))])


def assert_sound(prediction):
    """Every band is finite and ordered, levels nest, and phase is made of warps."""
    for band in bands_of(prediction).values():
        assert np.isfinite(rows_of(band)).all()
        lower = upper = band.point
        for interval in sorted(band.intervals, key=lambda entry: entry.level):
            assert (interval.lower <= lower).all()
            assert (upper <= interval.upper).all()
            lower, upper = interval.lower, interval.upper
    if prediction.phase is not None:
        warps = rows_of(prediction.phase)
        assert (np.diff(warps) >= 0).all()
        assert (warps[:, [0, -1]] == prediction.grid[[0, -1]]).all()
    assert 0 < prediction.typicality.p_value <= 1


def assert_same_bands(left, right, tolerance=0.0):
    assert bands_of(left).keys() == bands_of(right).keys()
    for name, band in bands_of(left).items():
        np.testing.assert_allclose(
            rows_of(band), rows_of(getattr(right, name)), rtol=0, atol=tolerance, err_msg=name
        )


def inside(band, truth):
    """Which points of `truth` the band's first interval covers."""
    return (band.intervals[0].lower <= truth) & (truth <= band.intervals[0].upper)


def assert_mean_near(values, expected, *, or_above=False):
    """The mean of independent `values` is within three of its standard errors of `expected`."""
    mean, error = np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values))
    report = f"mean {mean:.4f}, standard error {error:.4f}, expected {expected:.4f}"
    assert error < 0.025, f"too few replicates to tell: {report}"
    assert mean >= expected - 3 * error, report
    assert or_above or mean <= expected + 3 * error, report
