from functools import cache
from math import gcd

import numpy as np
import pytest

from curvecast.elastic import align_srsfs, to_srsf
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import fit_template
from curvecast.evaluation.simulated import traffic, two_peaks


@pytest.fixture
def fdasrsf():
    return pytest.importorskip("fdasrsf", reason="fdasrsf has no wheel for this platform")


@pytest.mark.parametrize("curves", [two_peaks(7), traffic(7) / 1000], ids=["smooth", "noisy"])
def test_warps_agree_with_fdasrsf(fdasrsf, curves):
    srsfs, times = to_srsf(curves), np.linspace(0, 1, curves.shape[1])
    expected = fdasrsf.optimum_reparam(srsfs[0], times, srsfs[1:].T, "DP2", grid_dim=10)
    np.testing.assert_allclose(align_srsfs(srsfs[0], srsfs[1:]), expected.T, atol=0.01)


@pytest.mark.usefixtures("fdasrsf")
@pytest.mark.parametrize("points", [30, 70])
def test_the_penalty_means_the_same_to_both_aligners(points):
    srsfs = to_srsf(two_peaks(5, points))
    native = align_srsfs(srsfs[0], srsfs, penalty=10)
    reference = align_srsfs(srsfs[0], srsfs, penalty=10, aligner="fdasrsf")
    np.testing.assert_allclose(native, reference, atol=0.01)
    assert np.abs(native - align_srsfs(srsfs[0], srsfs)).max() > 0.05


@pytest.mark.usefixtures("fdasrsf")
def test_the_reference_aligner_gives_the_same_template():
    curves, grid = two_peaks(4, 20), np.arange(20.0)
    native, reference = (
        fit_template(curves, grid, AlignmentOptions(penalty=0.1, aligner=aligner)).values
        for aligner in ("native", "fdasrsf")
    )
    np.testing.assert_allclose(reference, native, atol=0.01)


def searched_warp(template, srsf, penalty):
    """Minimise the cost as it is defined, by recursion and numerical integration."""
    steps = np.arange(len(template))
    along = (np.arange(400) + 0.5) / 400
    edges = [(a, b) for a in range(1, 11) for b in range(1, 11) if gcd(a, b) == 1]

    @cache
    def cheapest(i, j):
        paths = [(0.0 if i == j == 0 else np.inf, ((i, j),))]
        for a, b in edges:
            if a <= i and b <= j:
                ours = np.interp(i - a * along, steps, template)
                theirs = np.interp(j - b * along, steps, srsf) * np.sqrt(b / a)
                cost = a * (np.mean((ours - theirs) ** 2) + penalty * (1 - np.sqrt(b / a)) ** 2)
                before, path = cheapest(i - a, j - b)
                paths.append((before + cost, (*path, (i, j))))
        return min(paths)

    return np.interp(steps, *np.transpose(cheapest(steps[-1], steps[-1])[1])) / steps[-1]


@pytest.mark.parametrize(("points", "penalty"), [(2, 0), (3, 0), (5, 0), (12, 0.5), (19, 0)])
def test_warps_equal_a_literal_search(points, penalty):
    template, srsf = np.random.default_rng(points).normal(size=(2, points))
    expected = searched_warp(template, srsf, penalty)
    np.testing.assert_allclose(align_srsfs(template, srsf, penalty=penalty), expected, atol=1e-12)


@pytest.mark.parametrize("points", [33, 100, 400])
def test_ties_fall_to_the_identity(points):
    times = np.linspace(0, 1, points)
    flat, line = np.zeros(points), np.ones(points)
    daylight = to_srsf(np.maximum(0, -np.cos(2 * np.pi * times)))
    for template, srsf in [(flat, line), (line, flat), (line, 3 * line), (daylight, daylight)]:
        np.testing.assert_allclose(align_srsfs(template, srsf), times, atol=1e-12)


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_units_beyond_float32_give_the_same_warps(unit):
    srsfs = to_srsf(two_peaks(4))
    scaled = align_srsfs(srsfs[0] * unit, srsfs * unit)
    np.testing.assert_array_equal(scaled, align_srsfs(srsfs[0], srsfs))


def test_a_huge_penalty_forbids_warping():
    srsfs = to_srsf(two_peaks(4)) * 1e-9
    warps = align_srsfs(srsfs[0], srsfs, penalty=1e300)
    np.testing.assert_allclose(warps - np.linspace(0, 1, 100), 0, atol=1e-12)
