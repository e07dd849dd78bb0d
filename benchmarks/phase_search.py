"""Time the closed-form phase band at 5 knots beside a search over 100 trial values a knot.

    python -m benchmarks.phase_search [--rounds 5]

Both sides start from the 50 calibration warps, the distances and one bandwidth, and end with the
band's edges. The search is given its 161,700 increasing trial warps ready made. The curves are
simulated. It exits with an error if the required ratio or the agreement is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.timing import race, use_one_core
from curvecast import Forecaster, Method
from curvecast._runtime.parallel import limit_blas
from curvecast.arrays import Floats
from curvecast.conformal.intervals import Scales
from curvecast.conformal.phase import fisher_rao_envelope, root_increments, tighten
from curvecast.conformal.ranks import conformal_rank
from curvecast.data.split import shuffle_by_ids, template_size
from curvecast.evaluation.simulated import two_peaks
from curvecast.smoothers import neighborhood

LEVEL = 0.9
KNOTS = 5
TRIAL_VALUES = 100
REQUIRED = 1000
NEAR = 0.02
"""Two steps between trial values."""

PAPERS_SEARCH = "search with the paper's score"
OUR_SEARCH = "search with our score"

_SEEN = 50
_CHUNK = 512
"""Trial warps scored at once: few enough to stay in the processor's cache."""

Scores = Callable[[Floats], Floats]
"""From (k, knots) trial warps to (k, n + 1) scores, the new curve's last."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The (n, knots) calibration warps and the (n + 1, n + 1) distances, the new curve last."""

    warps: Floats
    distances: Floats
    bandwidth: float

    def weights(self) -> Floats:
        """Return the leave-one-out Gaussian weights."""
        kernel = np.exp(-0.5 * (self.distances / self.bandwidth) ** 2)
        np.fill_diagonal(kernel, 0)
        return kernel / kernel.sum(axis=1, keepdims=True)


def simulate(seed: int) -> tuple[Problem, Callable[[], Floats]]:
    """Return a problem from the paper's Simulation 3, and the public call that solves it."""
    curves = two_peaks(101, seed=seed)
    history, new, grid = curves[:-1], curves[-1], np.linspace(0, 1, curves.shape[1])
    ids = [str(index) for index in range(len(history))]
    model = Forecaster().fit(history, ids=ids)
    calibration = history[shuffle_by_ids(ids, 0)[template_size(len(history)) :]]
    knots = np.linspace(0, 1, KNOTS)
    warps = np.array([np.interp(knots, grid, warp) for warp in model.register(calibration).phase])
    seen = np.vstack([calibration, new])[:, :_SEEN]
    distances = cdist(seen, seen)
    problem = Problem(warps, distances, float(np.quantile(distances[distances > 0], 0.1)))
    method = Method(
        distance="euclidean",
        bandwidth=problem.bandwidth,
        phase_score="fisher_rao",
        phase_knots=KNOTS,
    )

    def predict() -> Floats:
        phase = model.predict(new[:_SEEN], levels=[LEVEL], bands=["phase"], method=method).phase
        return np.array([phase.intervals[0].lower, phase.intervals[0].upper])

    return problem, predict


def closed_form(problem: Problem) -> Floats:
    """Return the (2, knots) edges by the library's own steps, with nothing cached."""
    roots, distances = root_increments(problem.warps), problem.distances
    fitted = neighborhood.fit(distances[:-1, :-1], roots, 0, "gaussian", problem.bandwidth)
    residuals = neighborhood.residuals(fitted, distances[-1, :-1], "gaussian")
    edges = tighten(fisher_rao_envelope(residuals, Scales.shared(np.ones(KNOTS - 1)), [LEVEL]))
    return np.vstack([edges.lower, edges.upper])


def trial_warps(values: int) -> Floats:
    """Return every increasing warp whose inner knots take one of `values` even values."""
    inner = np.array(list(combinations(np.linspace(0, 1, values + 2)[1:-1], KNOTS - 2)))
    return np.pad(inner, ((0, 0), (1, 1)), constant_values=(0, 1))


def papers_scores(problem: Problem) -> Scores:
    """Smooth the warps and take the Fisher-Rao distance; minus its cosine has the same order."""
    weights, rises = problem.weights(), np.diff(problem.warps)
    known, share = (weights[:, :-1] @ rises).T, weights[:, -1]
    roots = np.sqrt(rises).T

    def scores(trials: Floats) -> Floats:
        cosines = np.zeros((len(trials), len(share)))
        for step, rise in enumerate(np.diff(trials).T):
            smoothed = np.sqrt(known[step] + rise[:, None] * share)
            smoothed[:, :-1] *= roots[step]
            smoothed[:, -1] *= np.sqrt(rise)
            cosines += smoothed
        return -cosines

    return scores


def our_scores(problem: Problem) -> Scores:
    """Smooth ψ = √(increments) in place of the warps: every ‖bᵢ + wᵢψ‖² is one matrix product."""
    residual = np.eye(len(problem.distances)) - problem.weights()
    base, coupling = residual[:, :-1] @ np.sqrt(np.diff(problem.warps)), residual[:, -1]
    constant, slopes = np.sum(base**2, axis=1) + coupling**2, 2 * coupling * base.T
    return lambda trials: np.sqrt(np.diff(trials)) @ slopes + constant


def search(scores: Scores, trials: Floats) -> Floats:
    """Return the (2, knots) envelope of the trial warps that conform."""
    kept = []
    for start in range(0, len(trials), _CHUNK):
        chunk = trials[start : start + _CHUNK]
        scored = scores(chunk)
        smaller = np.count_nonzero(scored < scored[:, -1:], axis=1)
        kept.append(chunk[smaller < conformal_rank(LEVEL, scored.shape[1] - 1)])
    conforming = np.concatenate(kept)
    return np.array([conforming.min(axis=0), conforming.max(axis=0)])


def margins(ours: Floats, searched: Floats) -> Floats:
    """Return how far inside our edges the search's lie, at the inner knots."""
    return ((searched - ours) * [[1], [-1]])[:, 1:-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    use_one_core()
    limit_blas()
    trials, (problem, predict) = trial_warps(TRIAL_VALUES), simulate(seed=0)
    searches = {
        PAPERS_SEARCH: lambda: search(papers_scores(problem), trials),
        OUR_SEARCH: lambda: search(our_scores(problem), trials),
    }
    ours = {"closed form": lambda: closed_form(problem), "whole `predict`, fit cached": predict}
    timings = race(searches | ours, rounds=arguments.rounds, clock=time.process_time)
    band = predict()
    np.testing.assert_allclose(closed_form(problem), band, atol=1e-9)
    print("| Ours | Beside | Ours | Theirs | Ratio | Its edges, inside ours by |")
    print("|---|---|---|---|---|---|")
    missed = []
    for peer in searches:
        inside, theirs = margins(band, timings[peer].result), timings[peer].seconds
        for name in ours:
            seconds = timings[name].seconds
            print(
                f"| {name} | {peer} | {seconds * 1e3:.3f} ms | {theirs * 1e3:.0f} ms "
                f"| {theirs / seconds:,.0f}× | {inside.min():.4f} to {inside.max():.4f} |"
            )
        # Our envelope holds the conformal set of our score. The paper's score has another set.
        if np.abs(inside).max() > NEAR or (peer == OUR_SEARCH and inside.min() < 0):
            missed.append(f"agreement with the {peer}")
    if timings[PAPERS_SEARCH].seconds < REQUIRED * timings["closed form"].seconds:
        missed.append(f"{REQUIRED:,}× the {PAPERS_SEARCH}")
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
