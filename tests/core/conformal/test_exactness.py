"""The closed forms against literal searches over trial values, written from the definitions."""

import itertools
import math

import numpy as np
import pytest

from curvecast import Bounds, Forecaster, Method
from curvecast.conformal.intervals import Scales, one_sided, pointwise, simultaneous
from curvecast.data.split import shuffle_by_ids
from curvecast.evaluation.simulated import two_peaks
from curvecast.smoothers.residuals import Residuals

GRID = np.linspace(0, 1, 21)
*HISTORY, TODAY = two_peaks(41, 21, seed=3)
HISTORY = np.array(HISTORY)
IDS = [f"curve {k}" for k in range(40)]
CALIBRATION = shuffle_by_ids(IDS, 0)[20:]
PATTERNS = {
    "prefix": [GRID[:9]],
    "interval": [GRID[6:14]],
    "fragments": [GRID[:4], GRID[8:14], GRID[18:]],
    "sparse": [GRID[[1, 5, 12, 19]]],
    "off the grid": [np.array([0.07, 0.33, 0.61])],
    "nothing": [],
}


def srsf_distance(times, f, g):
    slopes = [np.diff(h) / np.diff(times) for h in (f, g)]
    first, second = (np.sign(s) * np.sqrt(np.abs(s)) for s in slopes)
    return math.sqrt(np.sum((first - second) ** 2 * np.diff(times)))


DISTANCES = {
    "l2": lambda times, f, g: math.sqrt(np.trapezoid((f - g) ** 2, times)),
    "euclidean": lambda times, f, g: math.dist(f, g),
    "fisher_rao": srsf_distance,
}


def smoothing_matrix(curves, fragments, bandwidth, distance, kernel="gaussian", equal=False):
    lengths = [1 if equal else part[-1] - part[0] for part in fragments]
    matrix = np.zeros((len(curves), len(curves)))
    for i, f in enumerate(curves):
        apart = np.zeros(len(curves))
        for (j, g), (times, length) in itertools.product(
            enumerate(curves), zip(fragments, lengths, strict=True)
        ):
            seen = (np.interp(times, GRID, h) for h in (f, g))
            apart[j] += length / sum(lengths) * DISTANCES[distance](times, *seen)
        apart[i] = np.inf
        if kernel == "gaussian":
            row = np.exp(-((apart / bandwidth) ** 2) / 2)
        else:
            row = np.maximum(1 - apart / bandwidth, 0)
        row = row if row.any() else apart == apart.min()
        matrix[i] = row / row.sum()
    return matrix


def search(scores_of, level, trials):
    """The least and greatest trial value whose score, the last, is within the level's quantile."""
    scores = scores_of(trials)
    quantile = np.sort(scores, axis=0)[math.ceil(round(level * len(scores), 9)) - 1]
    kept = trials[scores[-1] <= quantile]
    assert trials[0] < kept[0]
    assert kept[-1] < trials[-1]
    return kept[0], kept[-1]


def augmented(responses, trials):
    return np.vstack([np.repeat(responses[:, None], len(trials), axis=1), trials])


def assert_matches_search(band, operator, responses, points):
    trials = np.linspace(-4, 7, 5501)
    for interval, point in itertools.product(band.intervals, points):
        found = search(
            lambda y, at=point: np.abs(operator @ augmented(responses[:, at], y)),
            interval.level,
            trials,
        )
        assert (interval.lower[point], interval.upper[point]) == pytest.approx(found, abs=0.00201)


@pytest.fixture(scope="module")
def model():
    return Forecaster(bounds=Bounds()).fit(HISTORY, GRID, ids=IDS)


def predict(model, fragments, levels=(0.55, 0.8), coverage="pointwise", **method):
    times = np.concatenate([[], *fragments])
    values = np.interp(times, GRID, TODAY)
    return model.predict(values, times, levels=levels, coverage=coverage, method=Method(**method))


@pytest.mark.parametrize("pattern", PATTERNS)
def test_forecast_and_amplitude_equal_a_literal_search(model, pattern):
    fragments = PATTERNS[pattern]
    prediction = predict(model, fragments, bandwidth=0.3)
    distance = "euclidean" if pattern in ("sparse", "off the grid") else "l2"
    weights = smoothing_matrix([*HISTORY, TODAY], fragments, 0.3, distance)
    unobserved = np.flatnonzero(np.isnan(prediction.observed))
    assert_matches_search(prediction.forecast, np.eye(41) - weights, HISTORY, unobserved[::2])
    weights = smoothing_matrix([*HISTORY[CALIBRATION], TODAY], fragments, 0.3, distance)
    amplitudes = model.register(HISTORY[CALIBRATION]).amplitude
    assert_matches_search(prediction.amplitude, np.eye(21) - weights, amplitudes, range(0, 21, 3))


@pytest.mark.parametrize(
    ("distance", "kernel", "bandwidth", "equal"),
    [
        ("fisher_rao", "gaussian", 0.3, False),
        ("l2", "gaussian", 0.05, True),
        ("l2", "triangular", 0.2, False),
        ("l2", "triangular", 0.04, False),
        ("l2", "triangular", 1e-9, True),
    ],
)
def test_each_neighborhood_option_equals_a_literal_search(
    model, distance, kernel, bandwidth, equal
):
    fragments = PATTERNS["fragments"]
    options = {"distance": distance, "kernel": kernel, "bandwidth": bandwidth}
    prediction = predict(model, fragments, fragment_weights="equal" if equal else None, **options)
    weights = smoothing_matrix([*HISTORY, TODAY], fragments, equal=equal, **options)
    assert_matches_search(prediction.forecast, np.eye(41) - weights, HISTORY, [5, 15, 17])


def test_a_complete_observation_has_its_own_registration_as_its_bands(model):
    prediction, truth = model.predict(TODAY), model.register([TODAY])
    assert prediction.pattern == "complete"
    for band, values in [
        (prediction.forecast, TODAY),
        (prediction.amplitude, truth.amplitude[0]),
        (prediction.phase, truth.phase[0]),
    ]:
        assert (band.intervals[0].lower == values).all()
        assert (band.intervals[0].upper == values).all()


def test_local_and_global_tuning_pick_the_shortest_of_the_fixed_bandwidths(model):
    fragments, candidates = PATTERNS["prefix"], (0.08, 0.15, 0.4)

    def lengths(**method):
        interval = predict(model, fragments, levels=[0.8], **method).forecast.intervals[0]
        return interval.upper - interval.lower

    fixed = np.array([lengths(bandwidth=h) for h in candidates])
    assert len(set(fixed[:, 9:].argmin(axis=0))) > 1
    assert lengths(tuning="local", bandwidths=candidates) == pytest.approx(fixed.min(axis=0))
    assert lengths(tuning="global", bandwidths=candidates) == pytest.approx(
        fixed[fixed.mean(axis=1).argmin()]
    )


def test_the_fisher_rao_band_holds_every_warp_that_a_search_accepts(model):
    fragments = PATTERNS["prefix"]
    band = predict(
        model, fragments, levels=[0.8], bandwidth=0.5, phase_score="fisher_rao", phase_knots=4
    ).phase
    operator = np.eye(21) - smoothing_matrix([*HISTORY[CALIBRATION], TODAY], fragments, 0.5, "l2")
    warps = [np.interp(band.grid, GRID, w) for w in model.register(HISTORY[CALIBRATION]).phase]
    accepted = []
    for inner in itertools.combinations(np.linspace(0, 1, 81), 2):
        scores = np.linalg.norm(operator @ np.sqrt(np.diff([*warps, [0, *inner, 1]])), axis=1)
        if scores[-1] <= np.sort(scores)[16]:
            accepted.append(inner)
    lowest, highest = np.min(accepted, axis=0), np.max(accepted, axis=0)
    lower, upper = band.intervals[0].lower[1:3], band.intervals[0].upper[1:3]
    assert (lower <= lowest).all()
    assert (highest <= upper).all()
    assert (upper - lower < 1.2 * (highest - lowest)).all()


def random_scores(seed, count=30, responses=2):
    random = np.random.default_rng(seed)
    return Residuals(
        random.normal(size=responses),
        random.normal(size=(responses, count)),
        random.uniform(-0.15, 0.15, (responses, count)),
    ), Scales(
        random.uniform(0.7, 1.4, responses),
        random.uniform(0.7, 1.4, (responses, count)),
        random.uniform(0.5, 2, responses),
    )


@pytest.mark.parametrize("seed", range(5))
def test_scaled_and_skewed_scores_equal_a_literal_search(seed):
    residuals, scales = random_scores(seed)
    edges = pointwise(residuals, scales, [0.9, 0.5])
    for (row, level), t in itertools.product(enumerate([0.9, 0.5]), range(2)):

        def scores(trials, t=t):
            z = trials - residuals.centre[t]
            errors = np.vstack([residuals.base[t, :, None] + residuals.coupling[t, :, None] * z, z])
            scale = np.append(scales.calibration[t], scales.new[t])[:, None]
            return np.maximum(errors / scales.skew[t], -errors) / scale

        found = search(scores, level, np.linspace(-15, 15, 30001))
        assert (edges.lower[row, t], edges.upper[row, t]) == pytest.approx(found, abs=0.00101)


@pytest.mark.parametrize("seed", range(5))
def test_the_simultaneous_band_holds_every_curve_that_a_search_accepts(seed):
    residuals, scales = random_scores(seed)
    reach = simultaneous(residuals, scales, [0.8]).upper[0] - residuals.centre
    z = np.array(np.meshgrid(*[np.linspace(-6, 6, 201)] * 2)).reshape(2, 1, -1)
    errors = residuals.base[..., None] + residuals.coupling[..., None] * z
    scores = (np.abs(errors) / scales.calibration[..., None]).max(axis=0)
    own = (np.abs(z[:, 0]) / scales.new[:, None]).max(axis=0)
    farthest = np.abs(z[:, 0, own <= np.sort(scores, axis=0)[24]]).max(axis=1)
    assert (farthest <= reach).all()
    assert (farthest > 0.85 * reach).all()


@pytest.mark.parametrize("seed", range(3))
def test_one_sided_bounds_equal_a_literal_search(seed):
    residuals, scales = random_scores(seed)
    edges, z = one_sided(residuals, scales, [0.9]), np.linspace(-15, 15, 30001)
    for t, (sign, bounds) in itertools.product(range(2), [(-1, edges.lower), (1, edges.upper)]):
        errors = residuals.base[t, :, None] + residuals.coupling[t, :, None] * z
        scores = np.sort(sign * errors / scales.calibration[t, :, None], axis=0)
        farthest = sign * (sign * z[sign * z / scales.new[t] <= scores[27]]).max()
        assert bounds[0, t] - residuals.centre[t] == pytest.approx(farthest, abs=0.00101)
