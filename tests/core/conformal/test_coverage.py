"""Coverage by simulation. Each test holds a mean to three of its own standard errors.

A replicate is one history with several new curves, so replicates are the independent units.
"""

import math

import numpy as np
import pytest

from curvecast import Bounds, Calendar, Forecaster, Method
from curvecast.evaluation.simulated import traffic, two_peaks
from tests.core.checks import assert_mean_near, inside

pytestmark = pytest.mark.slow


def theory(calibration_size, level=0.9):
    return math.ceil(round(level * (calibration_size + 1), 9)) / (calibration_size + 1)


def covered(model, curves, seen, **options):
    """Each band's coverage of `curves`: of points, or of whole curves if it is simultaneous."""
    truth, hits = model.register(curves), []
    for curve, amplitude, phase in zip(curves, truth.amplitude, truth.phase, strict=True):
        prediction = model.predict(curve[:seen], **options)
        share = np.all if options.get("coverage") == "simultaneous" else np.mean
        warp = np.interp(prediction.phase.grid, prediction.grid, phase)
        hits.append(
            [
                share(inside(prediction.forecast, curve)[seen:]),
                share(inside(prediction.amplitude, amplitude)),
                inside(prediction.phase, warp).all(),
            ]
        )
    return np.mean(hits, axis=0)


@pytest.fixture(scope="module")
def paper_simulation():
    """The paper's setting: 100 curves of 100 points with phase variation, seen until 0.5."""
    samples = [two_peaks(108, seed=seed) for seed in range(70)]
    return [(Forecaster().fit(curves[:100]), curves[100:]) for curves in samples]


@pytest.mark.parametrize(
    ("method", "forecast_size"),
    [(Method(), 50), (Method(smoother="neighborhood"), 50), (Method(bandwidth=0.15), 100)],
    ids=["default", "neighborhood", "fixed bandwidth"],
)
def test_each_band_covers_as_theory_says_on_the_papers_simulation(
    paper_simulation, method, forecast_size
):
    rates = np.array([covered(model, new, 50, method=method) for model, new in paper_simulation])
    assert_mean_near(rates[:, 0], theory(forecast_size))
    assert_mean_near(rates[:, 1], theory(50))
    assert_mean_near(rates[:, 2], theory(50))


def test_simultaneous_bands_hold_whole_curves(paper_simulation):
    """These bands enclose the conformal set, so theory gives only a lower bound."""
    options = {
        "coverage": "simultaneous",
        "method": Method(phase_score="fisher_rao", phase_knots=5),
    }
    rates = np.array([covered(model, new, 50, **options) for model, new in paper_simulation])
    for rate in rates.T:
        assert_mean_near(rate, theory(50), or_above=True)
        assert rate.mean() < 0.99


@pytest.mark.parametrize("smoother", ["auto", "neighborhood"])
def test_the_smallest_history_keeps_the_guarantee(smoother):
    rates = []
    for seed in range(200):
        curves = two_peaks(14, 16, seed=seed)
        model = Forecaster().fit(curves[:11])
        rates.append(covered(model, curves[11:], 8, method=Method(smoother=smoother)))
    forecast, amplitude, phase = np.transpose(rates)
    assert_mean_near(forecast, theory(11))
    assert_mean_near(amplitude, theory(9))
    assert_mean_near(phase, theory(9), or_above=True)


def mixed_population(count, seed):
    """Curves whose level follows a number, and whose skewed noise is large for one label."""
    random = np.random.default_rng(seed)
    dose, rough = random.normal(size=count), random.random(count) < 0.3
    noise = (1 - random.exponential(size=(count, 12))) * np.where(rough, 1.0, 0.2)[:, None]
    curves = noise + np.outer(dose, np.arange(12) >= 4)
    known = [
        {"dose": d, "site": "rough" if r else "calm"} for d, r in zip(dose, rough, strict=True)
    ]
    return curves, known, rough


def test_covariates_scaling_and_skew_keep_the_guarantee_and_fit_the_width():
    rates, reaches = [], {False: [], True: []}
    for seed in range(50):
        curves, known, rough = mixed_population(170, seed)
        model = Forecaster(bounds=Bounds()).fit(curves[:160], covariates=known[:160])
        hits = []
        for curve, covariates, kind in zip(curves[160:], known[160:], rough[160:], strict=True):
            band = model.predict(curve[:4], bands=["forecast"], covariates=covariates).forecast
            hits.append(inside(band, curve)[4:].mean())
            edges = band.point - band.intervals[0].lower, band.intervals[0].upper - band.point
            reaches[bool(kind)].append(np.mean(edges, axis=1))
        rates.append(np.mean(hits))
    assert_mean_near(rates, theory(80))
    calm, rough = (np.mean(reaches[kind], axis=0) for kind in (False, True))
    assert calm.sum() < 0.5 * rough.sum()
    assert rough[0] > 1.2 * rough[1]


def test_a_group_has_a_guarantee_of_its_own():
    rates = []
    for seed in range(80):
        curves, _, rough = mixed_population(160, seed)
        model = Forecaster().fit(curves[:130], groups=np.where(rough[:130], "rough", "calm"))
        new = curves[130:][rough[130:]]
        bands = [model.predict(c[:4], bands=["forecast"], group="rough").forecast for c in new]
        hits = [inside(band, curve)[4:].mean() for band, curve in zip(bands, new, strict=True)]
        rates.append(np.mean(hits) - theory(bands[0].calibration_size))
    assert_mean_near(rates, 0)


def test_calendar_features_keep_the_guarantee_on_shuffled_days():
    rates, dates = [], np.datetime64("2024-01-01") + np.arange(130)
    for seed in range(50):
        curves, order = traffic(130, 12, seed), np.random.default_rng(seed).permutation(130)
        calendar = Calendar(period="day", starts=dates[order[:118]], holidays="US")
        model = Forecaster().fit(curves[order[:118]], calendar=calendar)
        options = {"bands": ["forecast"], "adaptive": False}
        bands = {d: model.predict(curves[d, :5], start=dates[d], **options) for d in order[118:]}
        assert {band.forecast.guarantee for band in bands.values()} == {"finite_sample"}
        rates.append(np.mean([inside(b.forecast, curves[d])[5:] for d, b in bands.items()]))
    assert_mean_near(rates, theory(59))


@pytest.mark.parametrize("count", [20, 80])
def test_typicality_is_uniform_on_ordinary_curves(count):
    p_values = []
    for seed in range(150):
        curves = two_peaks(count + 6, 16, seed=seed)
        model = Forecaster().fit(curves[:count])
        answers = [model.predict(c[:8], bands=["forecast"]) for c in curves[count:]]
        p_values.append([answer.typicality.p_value for answer in answers])
    ranks = count // 2 + 1
    for cut in (0.1, 0.5):
        expected = math.floor(cut * ranks) / ranks
        assert_mean_near((np.array(p_values) <= cut).mean(axis=1), expected)
