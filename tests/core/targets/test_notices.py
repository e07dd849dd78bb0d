import numpy as np
import pytest

from curvecast import Forecaster, Method
from curvecast.evaluation.simulated import traffic
from tests.core.checks import bands_of

*HISTORY, TODAY = traffic(41, 24)


@pytest.mark.parametrize("method", [None, Method(bandwidth=2000.0)])
@pytest.mark.parametrize(
    ("times", "guarantee"),
    [
        ([1, 4, 9], "finite_sample"),
        ([1, 4 + 1e-9, 9], "finite_sample"),
        ([1, 4.5, 9], "empirical"),
        ([*range(24), 4.5], "finite_sample"),
    ],
)
def test_a_time_off_the_grid_costs_the_guarantee_and_says_so(times, guarantee, method):
    grid = np.arange(24)
    model = Forecaster().fit(HISTORY, grid)
    prediction = model.predict(np.interp(times, grid, TODAY), times, method=method)
    assert [band.guarantee for band in bands_of(prediction).values()] == [guarantee] * 3
    warned = "off_grid_observation" in [warning.code for warning in prediction.warnings]
    assert warned == (guarantee == "empirical")
