import numpy as np
import pytest

from curvecast import Forecaster
from tests.core.checks import assert_same_bands
from tests.core.samples import CURVES, METHODS, TODAY


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("count", [11, 100])
def test_shuffling_the_history_changes_no_band(count, named):
    order = np.random.default_rng(1).permutation(count)
    ids = np.arange(count).astype(str)
    first = Forecaster().fit(CURVES[:count], ids=ids if named else None)
    second = Forecaster().fit(CURVES[order], ids=ids[order] if named else None)
    for method in METHODS[:3] + METHODS[5:]:
        assert_same_bands(*(m.predict(TODAY[:12], method=method) for m in (first, second)))


def test_the_seed_picks_the_split(model):
    assert (Forecaster(seed=1).fit(CURVES[:100]).template() != model.template()).any()
