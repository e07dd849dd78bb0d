import numpy as np
import pytest

from benchmarks import phase_search
from benchmarks.phase_search import closed_form, margins, our_scores, papers_scores, search


@pytest.fixture(scope="module")
def simulated():
    return phase_search.simulate(seed=1)


def test_the_timed_closed_form_is_the_band_that_predict_returns(simulated):
    problem, predict = simulated
    np.testing.assert_allclose(closed_form(problem), predict(), atol=1e-9)


def test_the_searched_band_lies_just_inside_the_closed_form(simulated):
    problem, predict = simulated
    searched = search(our_scores(problem), phase_search.trial_warps(phase_search.TRIAL_VALUES))
    inside = margins(predict(), searched)
    assert 0 <= inside.min() <= inside.max() <= phase_search.NEAR


def test_the_vectorised_score_is_the_papers_formula(simulated):
    problem, trial = simulated[0], np.array([0, 0.2, 0.55, 0.7, 1])
    warps = np.vstack([problem.warps, trial])
    cosines = np.sqrt(np.diff(warps) * np.diff(problem.weights() @ warps)).sum(axis=1)
    np.testing.assert_allclose(papers_scores(problem)(trial[None])[0], -cosines)
