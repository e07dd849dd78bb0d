import numpy as np
import pytest

from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import describe_smoothing, fit_template, register
from curvecast.evaluation.simulated import traffic, two_peaks

GRIDS = {
    "coarse": np.arange(24.0),
    "even": np.linspace(-3, 7, 96),
    "uneven": np.linspace(0.3, 1, 60) ** 2,
    "long": np.arange(700.0),
}
SHIFTS = np.linspace(-0.08, 0.08, 12)[:, None]


def scaled(grid):
    return (grid - grid[0]) / np.ptp(grid)


def shape(times):
    return np.exp(-((times - 0.3) ** 2) / 0.01) + 0.7 * np.exp(-((times - 0.7) ** 2) / 0.02) + times


def shifted(grid):
    """Return one shape under warps that average to the identity."""
    return shape(scaled(grid) + SHIFTS * np.sin(np.pi * scaled(grid)))


def counts(grid):
    """Return small whole numbers, with many ties and a flat stretch at each end."""
    rates = 6 * np.maximum(0, -np.cos(2 * np.pi * (scaled(grid) + SHIFTS)))
    return np.random.default_rng(1).poisson(rates).astype(float)


def fit_and_register(curves, grid, **options):
    options = AlignmentOptions(**options)
    template = fit_template(curves, grid, options)
    return template, register(curves, grid, template, options)


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_shape_and_warps_are_recovered(grid):
    template, result = fit_and_register(shifted(grid), grid, smoothing="none")
    times, warps = scaled(grid), (result.phase - grid[0]) / np.ptp(grid)
    assert np.abs(warps + SHIFTS * np.sin(np.pi * warps) - times).mean() < 0.005
    assert np.abs(warps.mean(axis=0) - times).max() < 0.01
    assert np.abs(template.values - shape(times)).mean() < 0.015
    for curve, phase, amplitude in zip(shifted(grid), result.phase, result.amplitude, strict=True):
        np.testing.assert_allclose(amplitude, np.interp(phase, grid, curve))


@pytest.mark.parametrize("smoothing", ["auto", "none", "fourier:9", "spline:12"])
@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_a_curve_is_registered_the_same_in_any_batch(grid, smoothing):
    curves, options = counts(grid), AlignmentOptions(smoothing, penalty=0.01)
    template = fit_template(curves[:3], grid, options)
    together = register(curves, grid, template, options)
    for rows in ([0], [11], [7, 2, 5]):
        apart = register(np.asfortranarray(curves[rows]), grid, template, options)
        np.testing.assert_array_equal(apart.phase, together.phase[rows])
        np.testing.assert_array_equal(apart.amplitude, together.amplitude[rows])
    assert (np.diff(together.phase) >= 0).all()
    assert (together.phase[:, [0, -1]] == grid[[0, -1]]).all()


@pytest.mark.parametrize(
    "options", [{}, {"smoothing": "none"}, {"smoothing": "spline:12", "penalty": 0.1}], ids=str
)
@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_results_follow_a_change_of_unit_and_offset(grid, options):
    curves = counts(grid)[:: 3 if len(grid) > 100 else 1]
    template, result = fit_and_register(curves, grid, **options)
    for unit, offset in [(1e-9, 0), (1e9, -7e12), (5 / 9, 1e6 + 0.1)]:
        changed_template, changed = fit_and_register(unit * curves + offset, grid, **options)
        np.testing.assert_array_equal(changed.phase, result.phase)
        np.testing.assert_allclose((changed.amplitude - offset) / unit, result.amplitude, atol=1e-6)
        np.testing.assert_allclose(
            (changed_template.values - offset) / unit, template.values, atol=1e-6
        )


def test_the_penalty_means_the_same_on_any_grid():
    def movement(grid, penalty):
        result = fit_and_register(shifted(grid), grid, smoothing="none", penalty=penalty)[1]
        return np.abs(result.phase - grid).mean() / np.ptp(grid)

    grids = [np.linspace(0, 24, 150), np.linspace(0, 1e6, 300), np.linspace(0.5, 1, 100) ** 2]
    free, held = movement(grids[0], 0), [movement(grid, 50) for grid in grids]
    assert 0.3 * free < held[0] < 0.9 * free
    np.testing.assert_allclose(held, held[0], rtol=0.1)


@pytest.mark.parametrize("smoothing", ["auto", "none", "fourier:3", "spline:4"])
@pytest.mark.parametrize("points", [2, 3, 5, 8, 60])
@pytest.mark.parametrize("count", [1, 2, 5])
def test_curves_with_nothing_to_align_keep_their_timing(count, points, smoothing):
    grid = np.linspace(0.1, 0.7, points)
    constant = np.outer(np.arange(count) + 0.1, np.ones(points))
    identical = np.tile(np.random.default_rng(0).normal(size=points), (count, 1))
    for curves in (identical, constant):
        template, result = fit_and_register(curves, grid, smoothing=smoothing)
        assert (result.phase == grid).all()
        np.testing.assert_allclose(template.values, result.amplitude.mean(axis=0), atol=1e-12)
    np.testing.assert_array_equal(result.amplitude, constant)


@pytest.mark.parametrize(
    "grid", [[0, 1], [0, 1, 9], [0, 1e-300, 1, 2, 3], [-1e9, 0, 1e-9, 1e-8]], ids=str
)
@pytest.mark.parametrize("unit", [1e-300, 1, 1e300])
def test_tiny_and_lopsided_grids_give_valid_warps(grid, unit):
    grid = np.array(grid, dtype=float)
    curves = np.random.default_rng(0).normal(size=(4, len(grid))) * unit
    template, result = fit_and_register(curves, grid)
    assert np.isfinite([template.values, *result.amplitude]).all()
    assert (np.diff(result.phase) >= 0).all()
    assert (result.phase[:, [0, -1]] == grid[[0, -1]]).all()


def test_a_huge_outlier_barely_moves_the_template():
    curves, grid = two_peaks(60), np.arange(100.0)
    clean = fit_and_register(curves, grid)[0].values
    curves[3, 40], curves[8] = 1e15, curves[8] * -1e9
    template, result = fit_and_register(curves, grid)
    assert np.abs(template.values - clean).mean() < 0.1 * np.ptp(clean)
    assert np.isfinite(result.amplitude).all()


def test_the_template_lies_amid_many_aligned_curves():
    template, result = fit_and_register(traffic(600, 48), np.arange(48.0))
    gap = np.abs(template.values - result.amplitude.mean(axis=0))
    assert gap.max() < 0.02 * np.ptp(template.values)
    assert np.abs(result.phase.mean(axis=0) - np.arange(48)).max() < 0.5


def test_a_flat_night_is_stretched_evenly():
    grid, options = np.linspace(0, 1, 101), AlignmentOptions("none")
    early, late = (np.maximum(0, 1 - ((grid - noon) / 0.15) ** 2) for noon in (0.45, 0.55))
    phase = register(late[None], grid, fit_template(early[None], grid, options), options).phase
    assert phase[0, 15] == pytest.approx(0.2, abs=0.02)


def test_noise_hardly_disturbs_the_warps():
    grid = np.linspace(0, 1, 200)
    noisy = shifted(grid) + np.random.default_rng(0).normal(0, 0.08, (len(SHIFTS), 200))
    truth = fit_and_register(shifted(grid), grid)[1].phase
    smoothed, raw = (
        np.abs(fit_and_register(noisy, grid, smoothing=smoothing)[1].phase - truth).mean()
        for smoothing in ("auto", "none")
    )
    assert smoothed < min(0.012, raw / 2)


@pytest.mark.parametrize(
    ("curves", "smoothing", "description"),
    [
        (two_peaks(20), "auto", "none"),
        (two_peaks(20, 30), "auto", "none"),
        (traffic(20), "auto", "gaussian:"),
        (traffic(5), "fourier:15", "fourier:15"),
        (traffic(5, 12), "spline:20", "none"),
    ],
)
def test_the_smoothing_in_use_is_named(curves, smoothing, description):
    template = fit_template(
        curves, np.arange(1.0, 1 + curves.shape[1]), AlignmentOptions(smoothing)
    )
    assert describe_smoothing(template).startswith(description)
