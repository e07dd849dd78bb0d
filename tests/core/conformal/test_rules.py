import numpy as np
import pytest

from curvecast import Forecaster, Method
from curvecast.errors import InvalidOption
from tests.core.checks import assert_sound
from tests.core.samples import CURVES


def test_a_bandwidth_that_leaves_the_band_unbounded_is_refused():
    with pytest.raises(InvalidOption, match=r"larger method\.bandwidth"):
        Forecaster().fit(CURVES[:9]).predict(CURVES[0, :12] + 1e-3, method=Method(bandwidth=1e-6))


def test_an_unbounded_tuned_band_is_replaced_and_loses_its_guarantee():
    curves = CURVES[:9] + 50 * (np.arange(9) == 0)[:, None]
    prediction = Forecaster().fit(curves).predict(curves[0, :12], method=Method(tuning="global"))
    assert_sound(prediction)
    assert prediction.forecast.guarantee == "empirical"
    assert "untuned_band" in [warning.code for warning in prediction.warnings]
