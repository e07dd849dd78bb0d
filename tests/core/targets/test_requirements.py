import numpy as np
import pytest

from curvecast import Forecaster, TooFewCurves
from tests.core.checks import assert_sound, bands_of
from tests.core.samples import CURVES, METHODS, TODAY


def test_nine_curves_give_a_forecast_and_eleven_give_all_bands():
    with pytest.raises(TooFewCurves, match="needs 9 curves, but the history has 8") as refusal:
        Forecaster().fit(CURVES[:8]).predict(TODAY[:12])
    assert (refusal.value.needed, refusal.value.available) == (9, 8)
    nine = Forecaster().fit(CURVES[:9])
    assert list(bands_of(nine.predict(TODAY[:12]))) == ["forecast"]
    assert "too_few_curves" in [warning.code for warning in nine.predict(TODAY[:12]).warnings]
    with pytest.raises(TooFewCurves, match=r"phase band at level 0\.9 needs 11"):
        nine.predict(TODAY[:12], bands=["forecast", "phase"])
    assert len(bands_of(Forecaster().fit(CURVES[:11]).predict(TODAY[:12]))) == 3


@pytest.mark.parametrize("method", METHODS)
def test_even_a_low_level_takes_two_curves(method):
    with pytest.raises(TooFewCurves, match="needs 2 curves"):
        Forecaster().fit(CURVES[:1]).predict(TODAY[:12], levels=[0.3], method=method)
    assert_sound(Forecaster().fit(CURVES[:2]).predict(TODAY[:12], levels=[0.3], method=method))


@pytest.mark.parametrize("band", ["forecast", "amplitude"])
@pytest.mark.parametrize("level", [0.05, 0.5, 0.8, 0.91, 0.95, 0.98])
def test_the_number_of_curves_asked_for_is_just_enough(level, band):
    options = {"levels": [level], "bands": [band]}
    with pytest.raises(TooFewCurves) as refusal:
        Forecaster().fit([], np.arange(30)).predict(TODAY[:12], **options)
    needed = refusal.value.needed
    for method in METHODS[:3] + METHODS[5:]:
        assert_sound(
            Forecaster().fit(CURVES[:needed]).predict(TODAY[:12], method=method, **options)
        )
    with pytest.raises(TooFewCurves):
        Forecaster().fit(CURVES[: needed - 1], np.arange(30)).predict(TODAY[:12], **options)
