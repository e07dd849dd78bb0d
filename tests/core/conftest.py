import pytest

from curvecast import Forecaster
from tests.core.samples import CURVES


@pytest.fixture(scope="module")
def model():
    return Forecaster().fit(CURVES[:100])
