"""Covariates that vary along the period, on simulated days that heat and rain move."""

import numpy as np
import pytest

from curvecast import Bounds, Calendar, Forecaster, Method, Prediction
from curvecast.data.history import History
from curvecast.live import replay
from curvecast.live.covariates import slot_effect
from curvecast.live.lags import Lags
from curvecast.live.lookahead import Lookahead
from curvecast.live.timeline import Timeline
from curvecast.live.transform import Stabiliser
from curvecast.live.tuning import Tuning
from tests.core.checks import CountingCache, assert_same_bands, assert_sound, rows_of

N, T = 90, 24
RANDOM = np.random.default_rng(0)
DAYS = np.datetime64("2024-01-01") + np.arange(N + 60)
HEAT, IDLE = RANDOM.normal(size=(2, len(DAYS), 4)).repeat(6, axis=2)
WET = (RANDOM.uniform(size=(len(DAYS), 8)) < 0.3).repeat(3, axis=1)
KNOWN = {"heat": HEAT, "sky": np.where(WET, "rain", "dry"), "idle": IDLE}
EFFECT = 10 * HEAT - 15 * WET
CURVES = 100 + 30 * np.sin(np.arange(T) / 4) + EFFECT + RANDOM.normal(size=HEAT.shape)
BOTH = ("heat", "sky")


def fitted(count=N, *, curves=CURVES, known=KNOWN, since=0, **options):
    rows = [{k: v[day] for k, v in known.items()} if day >= since else None for day in range(count)]
    calendar = Calendar(period="day", starts=DAYS[:count], holidays=None)
    grid = np.arange(curves.shape[1]) * 24 / curves.shape[1]
    return Forecaster(**options).fit(curves[:count], grid, covariates=rows, calendar=calendar)


def given(names=BOTH, periods=1, day=N):
    return {name: KNOWN[name][day : day + periods].ravel() for name in names}


def widths(band):
    return band.intervals[0].upper - band.intervals[0].lower


def codes(prediction):
    return [warning.code for warning in prediction.warnings]


@pytest.fixture(scope="module")
def model():
    return fitted()


def test_numbers_and_labels_move_the_forecast_in_their_own_slots(model):
    options = {"quantiles": [0.1, 0.9], "samples": 5, "windows": "auto"}
    informed = model.predict(CURVES[N, :6], covariates=given(), **options)
    assert_sound(informed)
    assert informed.warnings == ()
    assert np.abs(informed.forecast.point - CURVES[N]).max() < 5
    assert np.abs(informed.samples - CURVES[N, 6:]).mean() < 3
    assert informed.summaries[0].total.point == pytest.approx(CURVES[N].sum(), rel=0.01)
    assert widths(informed.forecast).mean() < 0.25 * widths(model.predict([]).forecast).mean()


@pytest.mark.parametrize("seen", [0, 6, T])
def test_the_effect_is_the_difference_from_the_forecast_without(model, seen):
    informed, blind = (
        model.predict(CURVES[N, :seen], covariates=known, horizon="30h", bands=["forecast"])
        for known in (given(periods=3), None)
    )
    assert blind.covariate_effect is None
    effect = Prediction.from_dict(informed.to_dict()).covariate_effect
    assert effect.names == BOTH
    assert effect.forecast == pytest.approx(informed.forecast.point - blind.forecast.point)
    assert effect.ahead == pytest.approx(informed.ahead.point - blind.ahead.point)
    assert np.abs(informed.ahead.point - CURVES[N:].ravel()[seen : seen + 30]).max() < 6


def test_the_exact_engine_gives_its_effect_too(model):
    informed, blind = (
        model.predict(CURVES[N, :6], covariates=known, adaptive=False, bands=["forecast"])
        for known in (given(), None)
    )
    assert informed.forecast.guarantee == "finite_sample"
    difference = informed.forecast.point - blind.forecast.point
    assert informed.covariate_effect.forecast == pytest.approx(difference)
    assert np.abs(difference).max() > 5


def test_the_band_widens_where_the_values_run_out(model):
    known = given(periods=2)
    known["heat"] = np.append(known["heat"][:36], [np.nan] * 12)
    short = model.predict([], covariates=known, horizon="3d", bands=["forecast"])
    assert codes(short) == ["covariates_missing"]
    today, morning, evening, after = np.split(widths(short.ahead), [24, 36, 48])
    assert min(evening.mean(), after.mean()) > 2 * max(today.mean(), morning.mean())
    assert codes(model.predict([], covariates=known, horizon="36h", bands=["forecast"])) == []
    tomorrow = model.predict([], covariates=known, windows="24-48", bands=["forecast"])
    assert "'heat', or" in tomorrow.warnings[0].message


@pytest.mark.parametrize(
    "known",
    [
        {"heat": [None] * T},
        {"heat": [*HEAT[N, :6], *[None] * 18]},
        {"sky": ["hail"] * T},
    ],
    ids=["none", "only where the readings are", "a new label"],
)
def test_with_no_future_value_the_forecast_is_the_one_without(model, known):
    prediction = model.predict(CURVES[N, :6], covariates=known)
    blind = model.predict(CURVES[N, :6])
    assert codes(prediction) == ["covariates_missing", *codes(blind)]
    assert prediction.covariate_effect is None
    assert_same_bands(prediction, blind)


def test_a_covariate_needs_two_weeks_of_the_history():
    few, enough = (
        fitted(since=N - count).predict([], covariates=given(), bands=["forecast"])
        for count in (13, 14)
    )
    assert codes(few) == ["covariates_unused"]
    assert "Fewer than 14" in few.warnings[0].message
    assert enough.covariate_effect.names == BOTH


def test_an_idle_covariate_is_left_out(model):
    noisy = model.predict([], covariates=given(KNOWN))
    assert noisy.covariate_effect.names == BOTH
    assert_same_bands(noisy, model.predict([], covariates=given()), 0.5)


def test_a_reading_fits_nothing_and_other_values_do():
    model = fitted(cache=(cache := CountingCache()))
    model.predict(CURVES[N, :3], covariates=given(periods=2), horizon="24h")
    cache.computed.clear()
    model.predict(CURVES[N, :9], covariates=given(periods=2), horizon="24h")
    assert cache.computed == []
    warmer = given() | {"heat": HEAT[N] + 1e-9}
    model.predict(CURVES[N, :9], covariates=warmer, bands=["forecast"])
    assert [key.split(":")[0] for key in cache.computed] == ["profile"]


def test_bands_cover_when_a_covariate_is_new_and_known_for_half_the_day():
    held = []
    for day in range(N, N + 60, 3):
        morning = {"heat": np.where(np.arange(T) < 12, HEAT[day], np.nan)}
        band = fitted(day, since=day - 40).predict([], covariates=morning, bands=["forecast"])
        _, lower, upper = rows_of(band.forecast)
        held.append(((lower <= CURVES[day]) & (CURVES[day] <= upper)).reshape(2, 12).mean(axis=1))
    # A half day has about three independent stretches, so the standard error is 0.04.
    assert (np.mean(held, axis=0) > 0.9 - 2 * 0.04).all()


@pytest.mark.parametrize("lead", [0, 2])
def test_a_slot_effect_is_learned_from_periods_that_were_over(monkeypatch, lead):
    # These are the sizes that are taken over all periods, as the stabiliser's are.
    monkeypatch.setattr(replay, "_DEGREES_OF_FREEDOM", np.inf)
    monkeypatch.setattr(slot_effect, "_root_weights", lambda _, variances: variances**-0.5)
    monkeypatch.setattr(slot_effect, "_heights", lambda *_: np.ones((N + 1, T)))
    calendar = Calendar(period="day", starts=DAYS[:N])
    rows = [{"heat": heat} for heat in HEAT[:N]]
    history = History.of(np.arange(24.0), CURVES[:N], covariates=rows, calendar=calendar)
    heat = {"heat": HEAT[N : N + 1]}
    timeline = Timeline.of(history, history.by_arrival, DAYS[N : N + 1], heat, None)
    terms = timeline.standardised().covariances(timeline.standardised())
    tuning = Tuning(np.full((4, len(terms)), 0.01), np.ones((4, len(timeline.noise_sources()))))
    stabiliser, known = Stabiliser.fit(CURVES[:N], None), Lags.of(timeline.periods, lead).known

    def profiles(values):
        fit = Lookahead.fit(timeline, tuning, values).replay(timeline, lead)
        effects = slot_effect.slot_effects(timeline, fit, stabiliser, values, known)
        return values - (fit.residuals(values) - effects)[:-1]

    values = stabiliser.apply(CURVES[:N])
    for period in (3, 27, 41, 42):
        changed = values + (np.arange(N) == period)[:, None] * HEAT[period]
        moved = np.abs(profiles(changed) - profiles(values)).max(axis=1) > 1e-9
        assert not moved[period : period + lead + 1].any()
        assert moved[period + lead + 1]


def test_a_later_day_knows_the_heat_that_builds_up_before_it():
    heat = np.random.default_rng(1).normal(size=len(DAYS))
    before = np.convolve(heat, np.append(0, np.exp(-np.arange(1, 30) / 4)))[: len(heat)]
    curves = CURVES - EFFECT + (10 * heat + 4 * before)[:, None]
    model = fitted(140, curves=curves, known={"heat": heat.repeat(T).reshape(-1, T)})

    def third_day(second):
        known = {"heat": np.repeat([0.0, second, 0.0], T)}
        return model.predict([], covariates=known, horizon="3d", bands=["forecast"]).ahead.point[60]

    assert third_day(1.5) - third_day(-1.5) == pytest.approx(4 * 3 * np.exp(-1 / 4), rel=0.3)


def test_softening_is_undone_and_never_steeper_than_tenfold():
    soft = Stabiliser(np.array([5.0]), None, 2.0, 3.0)
    values = np.linspace(-500, 500, 1001)[:, None]
    assert soft.apply(np.array([11.0])) == pytest.approx(3 * np.arcsinh(1))
    assert soft.undo(soft.apply(values)) == pytest.approx(values)
    assert np.diff(soft.apply(values)[:, 0]).min() == pytest.approx(0.5 / np.cosh(3))


def test_spiky_values_are_softened_through_the_whole_horizon():
    spiky = np.sinh(1.5 * HEAT) + 0.1 * np.random.default_rng(1).normal(size=HEAT.shape)
    model = fitted(curves=spiky, cache=(cache := CountingCache()), bounds=Bounds())
    options = {"covariates": given(["heat"]), "horizon": "2d", "bands": ["forecast"]}
    prediction = model.predict([], samples=62, **options)
    (choices,) = (cache.find(key).fit for key in cache.computed if key.startswith("covariates"))
    assert choices.softness == 3
    _, lower, upper = rows_of(prediction.ahead)
    held = (lower <= prediction.samples) & (prediction.samples <= upper)
    assert held.reshape(-1, 2, T).mean(axis=(0, 2)) == pytest.approx(0.9, abs=0.04)


AWKWARD = {
    "constant": np.ones(HEAT.shape),
    "the same each day": np.tile(np.arange(24.0), (len(DAYS), 1)),
    "enormous": 1e99 * HEAT,
    "with codes": np.where(RANDOM.uniform(size=HEAT.shape) < 0.002, -9999, HEAT),
    "wild today": np.where(np.arange(len(DAYS))[:, None] == 30, 1e90, HEAT),
    "full of holes": np.where(RANDOM.uniform(size=HEAT.shape) < 0.7, np.nan, HEAT),
    "elsewhere today": np.where(
        (np.arange(len(DAYS))[:, None] == 30) ^ (np.arange(T) < 12), 1, np.nan
    ),
    "one label": np.full(HEAT.shape, "a"),
    "many labels": RANDOM.integers(100, size=HEAT.shape).astype(str),
}


@pytest.mark.parametrize("adaptive", [True, False])
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_covariate_gives_a_sane_forecast(name, adaptive):
    model = fitted(30, known={"x": AWKWARD[name]})
    prediction = model.predict(
        CURVES[30, :3], covariates={"x": AWKWARD[name][30]}, adaptive=adaptive, bands=["forecast"]
    )
    assert_sound(prediction)
    if adaptive:
        assert np.abs(prediction.forecast.point - 100).max() < 120


@pytest.mark.parametrize("points", [2, 9, 100])
def test_any_grid_and_a_series_that_never_varied_will_do(points):
    heat = np.random.default_rng(0).normal(size=(41, points))
    for curves in (np.full((41, points), 7.0), 7 + heat):
        model = fitted(40, curves=curves, known={"heat": heat})
        prediction = model.predict([], covariates={"heat": heat[40]}, horizon="2d")
        assert_sound(prediction)
        if (curves == 7).all():
            assert (rows_of(prediction.ahead) == 7).all()


def test_the_neighborhood_smoother_claims_no_effect(model):
    method = Method(smoother="neighborhood")
    prediction = model.predict(CURVES[N, :6], covariates=given(), method=method, adaptive=True)
    assert codes(prediction) == ["covariates_unused"]
    assert prediction.covariate_effect is None
