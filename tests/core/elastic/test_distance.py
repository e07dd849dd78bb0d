import numpy as np
import pytest

from curvecast.elastic.distance import amplitude_distances
from curvecast.evaluation.simulated import traffic

GRIDS = {"even": np.arange(40.0), "uneven": np.linspace(1, 3, 40) ** 2}
CURVES = np.vstack([traffic(14)[:, :40].round(-2), np.zeros(40), np.ones(40)])


@pytest.mark.parametrize("times", GRIDS.values(), ids=GRIDS)
def test_a_distance_is_the_same_on_either_side_and_in_any_batch(times):
    distances = amplitude_distances(CURVES, None, times)
    np.testing.assert_array_equal(distances, distances.T)
    np.testing.assert_array_equal(np.diag(distances), 0)
    for left, right in [([3], range(16)), ([9, 15, 1], [4]), ([5], [5])]:
        apart = amplitude_distances(CURVES[left], CURVES[right], times)
        np.testing.assert_array_equal(apart, distances[np.ix_(left, right)])


@pytest.mark.parametrize("times", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize(("unit", "offset"), [(1e-9, 0), (1e9, 1e15), (1.8, 32)])
def test_distances_grow_with_the_root_of_the_unit(times, unit, offset):
    changed = amplitude_distances(unit * CURVES + offset, None, times)
    np.testing.assert_allclose(changed / unit**0.5, amplitude_distances(CURVES, None, times))


def test_distance_sees_height_and_not_timing():
    times = np.linspace(0, 1, 200)
    peak, late = (np.sin(np.pi * warp) ** 2 for warp in (times, times**1.5))
    others = np.array([late, 4 * late, 0 * times])
    # A peak of height h has an SRSF of norm √(2h).
    expected = [[0, 8**0.5 - 2**0.5, 2**0.5]]
    np.testing.assert_allclose(amplitude_distances(peak[None], others, times), expected, atol=0.05)


@pytest.mark.parametrize("points", [1, 2, 3])
@pytest.mark.parametrize("count", [0, 1, 3])
def test_few_curves_and_points_give_finite_distances(count, points):
    distances = amplitude_distances(
        CURVES[:count, 25 : 25 + points], None, np.arange(float(points))
    )
    assert distances.shape == (count, count)
    assert np.isfinite(distances).all()


def test_a_large_matrix_equals_its_rows():
    curves, times = traffic(300, 8), np.arange(8.0)
    among = amplitude_distances(curves, None, times)
    np.testing.assert_array_equal(among, amplitude_distances(curves, curves, times))
    np.testing.assert_array_equal(among[-1:], amplitude_distances(curves[-1:], curves, times))
