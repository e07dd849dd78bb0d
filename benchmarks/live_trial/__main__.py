"""Predict each sensor's last 56 days at 06:00, 10:00 and 15:00, beside the release and LightGBM.

    python -m benchmarks.live_trial [--half development] [--shapes] [--processes 2]

Each forecast is scored at the first unseen slot and each hour after. Ratios are geometric means
over sensors, and every method is told the region's holidays. `--shapes` also scores amplitude,
phase and simultaneous bands. It takes about half an hour on two cores.
It exits with an error if a required score or coverage is missed.
"""

import sys
from functools import partial

from benchmarks.live_trial import report
from benchmarks.live_trial.answers import of_checkout, of_lightgbm, of_release
from benchmarks.live_trial.forecasts import forecasts
from benchmarks.live_trial.running import chosen_sets, scored, trial_parser
from benchmarks.live_trial.scoring import score_forecasts, score_shapes
from benchmarks.live_trial.shapes import STRIDE, shapes
from benchmarks.live_trial.trial import SCORED_LEVEL
from benchmarks.tables import show


def main() -> None:
    parser = trial_parser(__doc__)
    parser.add_argument(
        "--shapes", action="store_true", help="also amplitude, phase and simultaneous bands"
    )
    options = parser.parse_args()
    sets = chosen_sets(options.half)
    sensors = [sensor for members in sets.values() for sensor in members]
    results = report.Forecasts(
        ours=scored(sets, score_forecasts, of_checkout(forecasts, sensors, options.processes)),
        release=scored(sets, score_forecasts, of_release(forecasts, sensors)),
        lightgbm=scored(sets, partial(score_forecasts, levels=(SCORED_LEVEL,)), of_lightgbm(sets)),
    )
    show(
        f"Our interval score at {SCORED_LEVEL}, on the {options.half} half. Over the release's it "
        f"must be at most {report.MOST_OVERALL:.2f} in all and {report.MOST_IN_A_SET} in each "
        f"set; the aim is {report.AIM}.",
        results.ratios(),
    )
    show(
        "Coverage, in bold if over three standard errors from the level. "
        "Ours must be within three in the rows that pool all sets.",
        results.coverages(),
    )
    if options.shapes:
        ours = scored(sets, score_shapes, of_checkout(shapes, sensors, options.processes))
        release = scored(sets, score_shapes, of_release(shapes, sensors))
        show(
            f"The other bands at {SCORED_LEVEL}, on one day in {STRIDE}. Each version's amplitude "
            "and phase are judged by its own registration.",
            report.shape_rows(ours, release),
        )
    if missed := list(results.misses()):
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
