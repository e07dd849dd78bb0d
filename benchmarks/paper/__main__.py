"""Reproduce the paper's simulations and data examples, as tables and figures in build/paper.

    python -m benchmarks.paper [--replicates 500] [--only simulations|examples] [--docs]

The examples read the folder that CURVECAST_TEST_DATA names. It exits with an error if one of our
own bands misses its target.

How the runs differ from the paper's:

- It predicts one new curve from each history, and we predict three. Standard errors are taken over
  the histories. All methods meet the same curves, so their sampling errors move together.
- Its FFCP also predicts the observed half, and misses there count against it. Ours does the same,
  but for the row "unobserved half". A forecast's Pointwise and Length are of the unobserved points.
- The curves are positive, so our value bands are clipped at 0, which cannot change their coverage.
- It does not give its candidates for the bandwidth. The table `bandwidths` tries three other sets.
- A phase band's Length is the mean over all knots, the pinned ends included, so it compares only
  between bands with the same knots.
- It searches 100 values a knot and smooths the warps. We smooth their square-root increments, and
  `benchmarks.phase_search` shows that the edges differ too little to explain any gap.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import matplotlib
from rich.console import Console
from rich.progress import track

from benchmarks.paper import datasets, figures
from benchmarks.paper.examples import ON_SHAPES, ON_YEARS, SMOOTHINGS, leave_one_out
from benchmarks.paper.report import Report
from benchmarks.paper.simulations import CASES, PUBLISHED_REPLICATES, Results, replicate
from benchmarks.paper.tables import example_table, further_tables, simulation_tables
from benchmarks.paper.targets import misses
from curvecast._runtime.cores import core_count
from curvecast._runtime.parallel import limit_blas


def simulate(replicates: int) -> Results:
    """Run the replicates on every core. Replicate k has seed k, so runs agree."""
    with ProcessPoolExecutor(core_count(), get_context("spawn"), limit_blas) as pool:
        running = pool.map(replicate, range(replicates))
        done = list(track(running, "Replicates", replicates, console=Console(stderr=True)))
    return dict(zip(CASES, map(list, zip(*done, strict=True)), strict=True))


def report_simulations(results: Results) -> Report:
    """Set out Simulations 1 to 3."""
    drawn = {
        "coverage": figures.coverage_over_time(results),
        "simulated": figures.simulated_bands(results),
    }
    return Report(simulation_tables(results), further_tables(results), drawn)


def report_examples(folder: Path) -> Report:
    """Run and set out the data examples."""
    years = datasets.temperatures(folder)
    shapes = {
        name: leave_one_out(curves, ON_SHAPES) for name, curves in datasets.shapes(folder).items()
    }
    temperature = {
        name: leave_one_out(years.complete, ON_YEARS[name], smoothing)
        for name, smoothing in SMOOTHINGS.items()
    }
    return Report(
        tables={},
        further_tables={
            "shapes": example_table("Data", shapes),
            "temperature": example_table("Smoothing", temperature),
        },
        figures={
            "shapes": figures.real_bands(shapes),
            "temperature": figures.temperature_bands(years),
        },
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=PUBLISHED_REPLICATES)
    parser.add_argument("--only", choices=["simulations", "examples"])
    parser.add_argument("--docs", action="store_true", help="also update docs/paper.md")
    arguments = parser.parse_args()
    if arguments.replicates < 2:
        parser.error("a standard error needs at least 2 replicates")
    if arguments.docs and arguments.replicates != PUBLISHED_REPLICATES:
        parser.error(f"docs/paper.md reports {PUBLISHED_REPLICATES} replicates")
    limit_blas()
    matplotlib.rcParams.update({"font.size": 8, "legend.frameon": False})
    if arguments.only != "simulations":
        folder = os.environ.get("CURVECAST_TEST_DATA")
        if not folder or not Path(folder).is_dir():
            parser.error("set CURVECAST_TEST_DATA to the real files, or pass --only simulations")
        report_examples(Path(folder)).write(docs=arguments.docs)
    if arguments.only != "examples":
        results = simulate(arguments.replicates)
        report_simulations(results).write(docs=arguments.docs)
        if missed := list(misses(results)):
            sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
