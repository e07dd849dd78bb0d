import subprocess
import sys

import numpy as np
import pytest

import curvecast.elastic
from curvecast.elastic import align_srsfs, from_srsf, to_srsf
from curvecast.elastic.options import AlignmentOptions
from curvecast.errors import InvalidCurves, InvalidOption
from curvecast.evaluation.simulated import two_peaks


def test_exports():
    assert curvecast.elastic.__all__ == ["align_srsfs", "from_srsf", "to_srsf"]


def test_srsf_is_the_signed_root_of_the_slope():
    times = np.linspace(0, 1, 101)
    expected = np.sign(0.305 - times) * np.sqrt(np.abs(2 * (0.305 - times)))
    np.testing.assert_allclose(to_srsf(-((times - 0.305) ** 2))[1:-1], expected[1:-1])


def test_from_srsf_undoes_to_srsf():
    curves = two_peaks(5, 400)
    np.testing.assert_allclose(from_srsf(to_srsf(curves), start=curves[:, 0]), curves, atol=2e-3)


def test_warps_take_the_shape_of_the_srsfs():
    assert align_srsfs([1, 2, 3], [3, 2, 1]).shape == (3,)
    assert align_srsfs([1, 2, 3], np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: to_srsf([[1, 2], [1]]), "equal length"),
        (lambda: to_srsf([1]), "at least 2 points"),
        (lambda: to_srsf([1, np.nan]), "finite"),
        (lambda: from_srsf([[1, 2]], start=[1, 2]), "one per SRSF"),
        (lambda: align_srsfs([1, 2, 3], np.ones((3, 2))), "one SRSF per row"),
        (lambda: align_srsfs([1, np.inf], [[1, 2]]), "template must be finite"),
        (lambda: align_srsfs(np.ones(10**5), np.ones(10**5)), "resample"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(call, cause):
    with pytest.raises(InvalidCurves, match=cause):
        call()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("smoothing", s) for s in ("fourier", "spline:3", "fourier:401", "loess:5", 15, None)),
        *(("penalty", p) for p in (-1, np.nan, np.inf, 10**400, "1", True)),
        ("aligner", "DP2"),
    ],
)
def test_bad_options_are_refused_by_name(name, value):
    with pytest.raises(InvalidOption, match=name):
        AlignmentOptions(**{name: value})


def test_equal_options_have_one_repr():
    assert repr(AlignmentOptions(penalty=np.int64(1))) == repr(AlignmentOptions(penalty=1.0))


def test_a_missing_reference_aligner_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "fdasrsf", None)
    with pytest.raises(InvalidOption, match="not installed"):
        AlignmentOptions(aligner="fdasrsf")


def test_slow_imports_wait_until_they_are_needed():
    script = (
        "import sys, curvecast.elastic.options; assert 'numba' not in sys.modules;"
        "curvecast.elastic.align_srsfs([1, 2], [2, 1]); assert 'fdasrsf' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
