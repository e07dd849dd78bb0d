from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.paper.simulations import CASES, Case, replicate
from benchmarks.paper.tables import fill_in, simulation_tables
from benchmarks.paper.targets import misses
from benchmarks.paper.trials import Answer, Summary

UNIT_BAND = Answer(
    grid=np.array([0, 0.5, 1]),
    target=np.full(3, 0.5),
    point=np.full(3, 0.5),
    lower=np.zeros(3),
    upper=np.ones(3),
    unknown=np.array([False, True, True]),
)
MISSED_ONCE = replace(UNIT_BAND, target=np.array([0.5, 0.5, 2]))


def test_standard_errors_are_taken_over_histories_and_not_over_new_curves():
    summary = Summary.of([[UNIT_BAND] * 5, [MISSED_ONCE] * 5])
    assert list(map(str, vars(summary).values())) == [
        "0.500 (0.500)",
        "0.750 (0.250)",
        "1.000 (0.000)",
    ]


@pytest.mark.parametrize(
    ("covering", "published_length", "missed"),
    [(90, 1.5, []), (70, 1.5, ["covers"]), (90, 1.4, ["has"])],
)
def test_a_promised_band_misses_if_it_covers_too_little_or_is_too_long(
    covering, published_length, missed
):
    case = Case("band", "0.5", None, published_length=published_length, promised=True)
    answers = [[UNIT_BAND]] * covering + [[MISSED_ONCE]] * (100 - covering)
    assert [message.split()[2] for message in misses({case: answers})] == missed


def test_every_simulated_case_runs_and_has_its_place_in_the_manual():
    results = {case: [answers] * 2 for case, answers in zip(CASES, replicate(0), strict=True)}
    tables = simulation_tables(results)
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    filled = fill_in(page, tables)
    assert all(table in filled for table in tables.values())
    assert len(filled.splitlines()) == len(page.splitlines())
