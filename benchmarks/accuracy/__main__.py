"""Score the forecast at 10:00 beside other tools, on shuffled days and in time order.

    python -m benchmarks.accuracy

It takes over an hour, but the peers' answers are kept between runs. The comparison is fair in that:

- Every peer is refitted for each fold, and for each day that it is scored on. Its bands are clipped
  at 0 where ours are.
- MAPIE gets the morning's values, weekday, holidays and the days beside them, season, date, and the
  days one and seven before. Every method that uses holidays is told the country.
- Time order tests the last 240 days at most, after a history of at least 100. The slow peers are
  scored on fewer days, and each ratio compares the same days.
- Scores are taken at seven evenly spread times of the rest of the day, and coverage at every time.
"""

import warnings
from collections.abc import Sequence
from statistics import geometric_mean

from benchmarks.accuracy import anomalies, mapie_peers, series_peers
from benchmarks.accuracy.comparison import Comparison, Peer, compare
from benchmarks.accuracy.datasets import MAIN, OTHER, TAXI, data_folder
from benchmarks.accuracy.trials import Scheme
from benchmarks.tables import show
from curvecast._runtime.parallel import limit_blas
from curvecast.conformal.typicality import UNUSUAL


def peers(scheme: Scheme, *, main: bool) -> dict[str, Peer]:
    """The slow peers are refitted for every day they are scored on, and so skip some days."""
    chosen = {
        "MAPIE ridge": Peer(mapie_peers.mapie_ridge, 1 if main else 4),
        "MAPIE trees": Peer(mapie_peers.mapie_trees, 2 if main else 4),
        "quantiles": Peer(series_peers.historical_quantiles),
    }
    if scheme == "rolling" and main:
        chosen["MSTL"] = Peer(series_peers.mstl, 8)
    return chosen


def rows(comparisons: Sequence[Comparison]) -> list[list[str]]:
    """One row for each series, and the geometric mean of the ratios."""
    first = comparisons[0]
    table = [["Series", "Days", "Best peer", *first.ratios, "Coverage", "Weekdays", "Weekends"]]
    ratios = [[max(c.ratios.values()), *c.ratios.values()] for c in comparisons]
    for comparison, row in zip(comparisons, ratios, strict=True):
        coverage = [
            f"{s.coverage:.3f} ± {s.standard_error:.3f}" for s in comparison.coverage.values()
        ]
        table.append([comparison.name, str(comparison.days), *(f"{r:.2f}" for r in row), *coverage])
    means = [f"{geometric_mean(column):.3f}" for column in zip(*ratios, strict=True)]
    return [*table, ["geometric mean", "", *means, "", "", ""]]


def main() -> None:
    folder = data_folder()
    limit_blas()
    warnings.simplefilter("ignore")
    schemes: tuple[Scheme, ...] = ("shuffled", "rolling")
    for sources in (MAIN, OTHER):
        series = [source.read(folder) for source in sources]
        for scheme in schemes:
            chosen = peers(scheme, main=sources is MAIN)
            show(scheme, rows([compare(one, scheme, chosen) for one in series]))
    show("taxi anomalies", anomalies.rows(TAXI.read(folder), UNUSUAL))


if __name__ == "__main__":
    main()
