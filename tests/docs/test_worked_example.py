"""The worked example of docs/method.md: its table follows by hand, and the library agrees."""

import re
from pathlib import Path

import numpy as np
import pytest

from curvecast import Method, TooFewCurves

PAGE = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
EXAMPLE = PAGE.partition("## A worked example")[2].partition("\n## ")[0].replace("\u2212", "-")
ROWS = re.findall(r"^\| (\d.*) \|$", EXAMPLE, re.MULTILINE)
EVENINGS, BASES, COUPLINGS, LOWEST, HIGHEST = np.array([r.split("|") for r in ROWS], float).T
CENTRE = EVENINGS.mean()


@pytest.fixture
def example():
    namespace = {}
    exec(re.search(r"```python\n(.*?)```", EXAMPLE, re.DOTALL)[1], namespace)
    return namespace


@pytest.mark.parametrize("z", [0, 8])
def test_the_table_holds_each_days_residual(z):
    others = (EVENINGS.sum() - EVENINGS + CENTRE + z) / len(EVENINGS)
    assert EVENINGS - others == pytest.approx(BASES + COUPLINGS * z)


@pytest.mark.parametrize("z", [LOWEST, HIGHEST])
def test_a_range_ends_where_the_residuals_are_of_one_size(z):
    assert abs(z) == pytest.approx(abs(BASES + COUPLINGS * z))


def test_the_library_gives_the_band_that_the_table_and_the_text_do(example):
    stated = re.search(r"The\s+band\s+is\s+(\d+)\s+to\s+(\d+)", EXAMPLE).groups()
    by_hand = [CENTRE + np.sort(LOWEST)[-3], CENTRE + np.sort(HIGHEST)[2]]
    assert list(map(float, stated)) == by_hand
    assert [example["band"].lower[1], example["band"].upper[1]] == pytest.approx(by_hand)
    assert example["prediction"].forecast.point[1] == pytest.approx(CENTRE)


def test_four_days_are_too_few_for_a_level_of_90_percent(example):
    with pytest.raises(TooFewCurves):
        example["model"].predict([50], levels=[0.9], bands=["forecast"], method=Method(bandwidth=1))
