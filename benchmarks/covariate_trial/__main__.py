"""Forecast with covariates and without: weather, electricity prices, and the processor time.

    python -m benchmarks.covariate_trial [weather] [prices] [cost] [--half development] [--stride 3]

It exits with an error if a required figure is missed.
"""

import argparse
import sys
from typing import get_args

from benchmarks.accuracy.datasets import data_folder
from benchmarks.covariate_trial import cost, prices, weather
from benchmarks.live_trial.datasets import Half


def main() -> None:
    parts = {
        "weather": lambda: weather.run(data_folder(), options.half),
        "prices": lambda: prices.run(data_folder(), options.half, options.stride),
        "cost": cost.run,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--half", choices=get_args(Half), default="reported")
    parser.add_argument(
        "--stride", type=int, default=1, help="take one in so many days of the prices' year"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    if missed := [miss for part in options.parts or parts for miss in parts[part]()]:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
