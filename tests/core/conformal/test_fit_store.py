from concurrent.futures import ThreadPoolExecutor

import numpy as np

from curvecast import Bounds, Calendar, Forecaster, Method
from curvecast._runtime.cache import MemoryCache
from tests.core.checks import CountingCache, assert_same_bands
from tests.core.samples import CURVES, TODAY


def test_simultaneous_first_predictions_fit_once_and_new_values_fit_nothing():
    cache = CountingCache()
    model = Forecaster(cache=cache).fit(CURVES[:100])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda curve: model.predict(curve[:12]), CURVES[:8]))
    assert len(set(cache.computed)) == len(cache.computed)
    cache.computed.clear()
    Forecaster(cache=cache).fit(CURVES[:100]).predict(TODAY[:12], levels=[0.5])
    assert cache.computed == []


def test_a_shared_cache_never_mixes_up_questions():
    """Each answer through one cache equals the answer of a forecaster that has its own."""
    cache, dates = MemoryCache(), np.datetime64("2024-01-01") + np.arange(100)
    known = [{"a": k % 7, "b": "xy"[k % 2]} for k in range(100)]
    plain = {"ids": dates.astype(str), "covariates": known}
    for settings, fitting, asking in [
        ({}, plain, {}),
        ({"penalty": 1.0}, plain, {}),
        ({"bounds": Bounds(max=2.0)}, plain, {}),
        ({}, plain, {"covariates": {"a": 3}}),
        ({}, plain, {"covariates": {"b": "x"}}),
        ({}, plain, {"levels": [0.98], "bands": ["forecast"]}),
        ({}, plain, {"adaptive": True}),
        ({}, plain | {"covariates": known[::-1]}, {"covariates": {"a": 3}}),
        ({}, plain | {"calendar": Calendar(period="day", starts=dates)}, {}),
        ({}, plain | {"calendar": Calendar(period="day", starts=dates, holidays="US")}, {}),
    ]:
        shared, own = (
            Forecaster(cache=store, **settings).fit(CURVES[:100], **fitting)
            for store in (cache, None)
        )
        assert_same_bands(shared.predict(TODAY[:12], **asking), own.predict(TODAY[:12], **asking))


def test_phase_options_refit_the_phase_band_alone():
    cache = CountingCache()
    model = Forecaster(cache=cache).fit(CURVES[:100])
    model.predict(TODAY[:12])
    cache.computed.clear()
    method = Method(phase_score="fisher_rao", phase_knots=5)
    model.predict(TODAY[:12], bands=["forecast", "amplitude"], method=method)
    assert cache.computed == []
    assert len(model.predict(TODAY[:12], method=method).phase.point) == 5
    assert len(cache.computed) == 1
