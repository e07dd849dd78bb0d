import numpy as np
import pytest

from curvecast import Forecaster
from tests.core.checks import assert_sound
from tests.core.samples import CURVES, METHODS


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [11, 100])
@pytest.mark.parametrize("size", [50, -1e12, 1e100])
def test_an_observation_unlike_the_history_gets_a_band_and_a_warning(size, count, method):
    prediction = Forecaster().fit(CURVES[:count]).predict(np.full(12, size), method=method)
    assert_sound(prediction)
    assert "atypical_observation" in [warning.code for warning in prediction.warnings]
