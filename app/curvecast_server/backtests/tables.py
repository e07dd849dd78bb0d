"""A backtest as a flat table, for spreadsheets and the terminal."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import pandas as pd

from curvecast.evaluation.scores import Backtest, BandScores, Comparison
from curvecast_server.backtests.summary_tables import short, summaries_as_text
from curvecast_server.imports.reader.cells.labels import escape

Breakdown: TypeAlias = Literal["horizon", "group"] | None

_KEYS = ("band", "cutoff", "level")
_PARTS = {None: (), "horizon": ("start", "end"), "group": ("group",)}
_SCORES = ("coverage", "standard_error", "width", "interval_score")
_KINDS = ("coverage_kind", "guarantee")
_LEGEND = (
    "Coverage is ± one standard error. The score is the width plus a penalty for misses: lower is\n"
    "better. The baseline is plain quantiles of the history; in a series of days, of the 60\n"
    "nearest days of the same kind."
)


def to_csv(backtest: Backtest, by: Breakdown) -> str:
    """Write a row for each band, cut-off and level, or for each of their horizons or groups."""
    columns = [
        *_KEYS,
        *_PARTS[by],
        "curves",
        *_SCORES,
        *(f"baseline_{s}" for s in _SCORES),
        *_KINDS,
        *(f"unscreened_{s}" for s in _SCORES if backtest.left_out and by is None),
    ]
    rows = [
        vars(band)
        | vars(part)
        | {f"baseline_{s}": getattr(part.baseline, s) for s in _SCORES}
        | {f"unscreened_{s}": getattr(band.unscreened, s, None) for s in _SCORES}
        for band, part in _parts(backtest, by)
    ]
    frame = pd.DataFrame(rows, columns=columns)
    if by == "group":
        frame["group"] = frame["group"].map(escape)
    return frame.to_csv(index=False, lineterminator="\n")


def to_text(backtest: Backtest, by: Breakdown) -> str:
    """Write the same rows for people."""
    rows = [
        {name: short((vars(band) | vars(part))[name]) for name in (*_KEYS, *_PARTS[by])}
        | ({"curves": str(part.curves)} if by == "group" else {})
        | {
            "coverage": f"{part.coverage:.3f} ± {part.standard_error:.3f}",
            "width": short(part.width),
            "score": short(part.interval_score),
            "baseline coverage": f"{part.baseline.coverage:.3f}",
            "baseline score": short(part.baseline.interval_score),
        }
        | (
            {"unscreened coverage": f"{band.unscreened.coverage:.3f}" if band.unscreened else ""}
            if backtest.left_out and by is None
            else {}
        )
        for band, part in _parts(backtest, by)
    ]
    kinds = {f"  {one.band}: {one.coverage_kind}, {one.guarantee}": 0 for one in backtest.results}
    table = pd.DataFrame(rows).to_string(index=False) if rows else "The curves have no groups."
    heading = f"A {backtest.scheme} backtest of {backtest.curves} curves."
    return "\n".join([heading, *kinds, "", table, "", *summaries_as_text(backtest), _LEGEND, ""])


def _parts(backtest: Backtest, by: Breakdown) -> Iterator[tuple[BandScores, Comparison]]:
    for band in backtest.results:
        for part in [band] if by is None else getattr(band, f"by_{by}"):
            yield band, part
