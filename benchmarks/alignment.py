"""Time alignment and the Karcher mean on one core, beside fdasrsf and fdars.

    python -m benchmarks.alignment [--points 100 288] [--rounds 1]

The curves are the paper's simulated two peaks. Our time is the best of repeated runs, while a slow
peer runs once a round. fdars searches the slopes from 1/7 to 7, and we and fdasrsf those from 1/10
to 10. To measure AVX2 alone, set `NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx,+avx2,+fma`.
It exits with an error if a required ratio or agreement is missed.
"""

import argparse
import sys
import time
from dataclasses import dataclass

import fdasrsf
import numpy as np
from fdars.alignment import align_to_target

from benchmarks.timing import Timing, race, use_one_core
from curvecast._runtime.parallel import limit_blas
from curvecast.arrays import Floats
from curvecast.elastic import align_srsfs, to_srsf
from curvecast.elastic.dynamic_programming import align_pairs
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import fit_template
from curvecast.elastic.srsf import divide, norms
from curvecast.evaluation.simulated import two_peaks


@dataclass(frozen=True)
class Row:
    """One comparison: it holds if ours is `required` times faster and the results agree."""

    work: str
    peer: str
    ours: Timing
    theirs: Timing
    required: int
    agreement: str
    agrees: bool = True

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds

    @property
    def holds(self) -> bool:
        return self.agrees and self.ratio >= self.required

    def __str__(self) -> str:
        return (
            f"| {self.work} | {self.peer} | {self.ours.seconds * 1e3:,.1f} ms "
            f"| {self.theirs.seconds * 1e3:,.0f} ms | {self.ratio:.0f}× | {self.agreement} |"
        )


def compare_alignment(points: int, rounds: int) -> list[Row]:
    """Align 128 curves to another. Each contender starts from the curves, as fdars must."""
    times, curves = np.linspace(0, 1, points), two_peaks(129, points)
    target, curves = curves[0], curves[1:]
    timings = race(
        {
            "ours": lambda: align_srsfs(to_srsf(target), to_srsf(curves)),
            "DP2": lambda: (
                fdasrsf.optimum_reparam(
                    to_srsf(target), times, to_srsf(curves).T, method="DP2", grid_dim=10
                ).T
            ),
            "fdars": lambda: align_to_target(curves, target, times)["gammas"],
        },
        rounds=rounds,
        clock=time.process_time,
    )
    ours, work = timings["ours"], f"align 128 × {points}"
    gap = np.abs(ours.result - timings["DP2"].result).max()
    fdars_warps = timings["fdars"].result
    slopes = np.diff(fdars_warps) * (points - 1)
    return [
        Row(work, "fdasrsf DP2", ours, timings["DP2"], 100, f"warps within {gap:.4f}", gap <= 0.01),
        Row(
            work,
            "fdars",
            ours,
            timings["fdars"],
            20,
            f"its slopes: 1/{1 / slopes.min():.0f} to {slopes.max():.0f}",
        ),
    ]


def compare_karcher_mean(points: int, rounds: int) -> Row:
    """Average 50 curves. Ours is a whole template fit, which also registers the curves."""
    times, curves = np.linspace(0, 1, points), two_peaks(50, points)

    def ours() -> Floats:
        template = fit_template(curves, times, AlignmentOptions(smoothing="none"))
        return template.srsf * template.scale

    def theirs() -> Floats:
        warping = fdasrsf.fdawarp(curves.T.copy(), times)
        warping.srsf_align(verbose=False)
        return warping.mqn

    timings = race({"ours": ours, "theirs": theirs}, rounds=rounds, clock=time.process_time)
    # Both means are judged on the peer's SRSFs, which it takes from a spline.
    srsfs = fdasrsf.f_to_srsf(curves.T, times).T
    ratio = objective(timings["ours"].result, srsfs) / objective(timings["theirs"].result, srsfs)
    work, agreement = f"Karcher mean of 50 × {points}", f"objective {ratio - 1:+.2%}"
    return Row(work, "fdasrsf srsf_align", *timings.values(), 100, agreement, ratio <= 1.01)


def objective(mean: Floats, srsfs: Floats) -> float:
    """Return Σᵢ min over γ of ‖mean − (qᵢ∘γ)√γ′‖²."""
    stacked = np.vstack([mean, srsfs])
    lengths = norms(stacked)
    pairs = np.array([(0, row) for row in range(1, len(stacked))])
    cosines = align_pairs(divide(stacked, lengths), pairs, np.zeros(len(pairs)))
    return float(
        np.sum(lengths[0] ** 2 + lengths[1:] ** 2 - 2 * lengths[0] * lengths[1:] * cosines)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, nargs="+", default=[100, 288])
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    use_one_core()
    limit_blas()
    print("| Work | Beside | Ours | Theirs | Ratio | Results |\n|---|---|---|---|---|---|")
    missed = []
    for points in arguments.points:
        for row in (
            *compare_alignment(points, arguments.rounds),
            compare_karcher_mean(points, arguments.rounds),
        ):
            print(row, flush=True)
            if not row.holds:
                missed.append(f"{row.work} beside {row.peer}")
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
