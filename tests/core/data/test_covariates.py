import numpy as np
import pytest

from curvecast import Forecaster, InvalidInput
from curvecast.data.covariates import MAX_COVARIATES
from curvecast.evaluation.simulated import two_peaks
from tests.core.checks import assert_same_bands

*HISTORY, TODAY = two_peaks(41, 8)
GROUPS = ["ab"[k % 2] for k in range(40)]
KNOWN = [{"dose": k % 5} | ({"of b": k} if k % 2 else {}) for k in range(40)]


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"dosis": 1}, "No curve of the history has 'dosis'"),
        ({"of b": 1}, "No curve of the history has 'of b'"),
        ({"dose": "high"}, "has numbers for 'dose'"),
        ({f"x{k}": k for k in range(60)}, "and 50 more"),
    ],
)
def test_a_covariate_that_teaches_nothing_is_left_out_with_a_warning(extra, words):
    model = Forecaster().fit(HISTORY, groups=GROUPS, covariates=KNOWN)
    usable = {} if "dose" in extra else {"dose": 2}
    given, without = (
        model.predict(TODAY[:3], group="a", covariates=known) for known in (usable | extra, usable)
    )
    assert_same_bands(given, without)
    (warning,) = set(given.warnings) - set(without.warnings)
    assert warning.code == "covariates_unused"
    assert words in warning.message


def test_predictions_and_backtests_use_the_last_of_fifty_covariates():
    signal = np.random.default_rng(0).normal(size=40)
    curves = np.array(HISTORY) + 10 * signal[:, None]
    idle = {f"idle {k}": 0 for k in range(MAX_COVARIATES - 1)}
    # A name that one curve alone has must not push another curve's own out.
    known = [{"another": 1}] + [idle | {"signal": value} for value in signal[1:]]
    model = Forecaster().fit(curves, covariates=known)
    low, high = (model.predict([], covariates=idle | {"signal": s}).forecast for s in (-1, 1))
    assert (high.point - low.point > 10).all()
    options = {"bands": ["forecast"], "cutoffs": [0], "max_tests": 3, "scheme": "shuffled"}
    informed, blind = (
        Forecaster().fit(curves, covariates=given, ids=map(str, range(40))).backtest(**options)
        for given in (known, None)
    )
    assert informed.results[0].width < 0.6 * blind.results[0].width
    with pytest.raises(InvalidInput, match="51 names; use 50 at most"):
        model.predict([], covariates=known[0] | known[1])
