"""A backtest's scores of summaries and probabilities as flat tables."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from curvecast.evaluation.scores import Backtest, ExceedanceScores, Scores, SummaryScores

SummaryTable: TypeAlias = Literal["summary", "exceedance", "reliability"]

_PLACE = ("start", "end", "cutoff")
_CROSSING = (*_PLACE, "threshold", "side")
_SCORES = tuple(each.name for each in fields(Scores))
_COLUMNS = {
    "summary": (
        *(*_PLACE, "quantity", "level", "curves", *_SCORES),
        *(*(f"baseline_{name}" for name in _SCORES), "guarantee"),
    ),
    "exceedance": (*_CROSSING, "curves", "frequency", "brier_score", "baseline_brier_score"),
    "reliability": (*_CROSSING, "lower", "upper", "curves", "probability", "frequency"),
}


def summaries_as_csv(backtest: Backtest, table: SummaryTable) -> str:
    """Write one of the three tables."""
    rows: list[dict[str, Any]] = []
    if table == "summary":
        for each in backtest.summaries:
            rows.append(vars(each) | {f"baseline_{k}": v for k, v in vars(each.baseline).items()})
    elif table == "exceedance":
        rows += map(vars, backtest.exceedance)
    else:
        rows += (vars(e) | asdict(part) for e in backtest.exceedance for part in e.reliability)
    return pd.DataFrame(rows, columns=_COLUMNS[table]).to_csv(index=False, lineterminator="\n")


def summaries_as_text(backtest: Backtest) -> Iterator[str]:
    """Yield, for people, those tables that have rows, each followed by an empty line."""
    summaries = [
        _place(each)
        | {
            "figure": each.quantity.replace("_", " "),
            "level": short(each.level),
            "curves": each.curves,
            "coverage": f"{each.coverage:.3f} ± {each.standard_error:.3f}",
            "width": short(each.width),
            "score": short(each.interval_score),
            "baseline score": short(each.baseline.interval_score),
        }
        for each in backtest.summaries
    ]
    chances = [
        _crossing(each)
        | {
            "curves": each.curves,
            "crossed": f"{each.frequency:.0%}",
            "Brier score": f"{each.brier_score:.4f}",
            "baseline": f"{each.baseline_brier_score:.4f}",
        }
        for each in backtest.exceedance
    ]
    reliability = [
        _crossing(each)
        | {
            "chance given": f"{part.lower:.0%} to {part.upper:.0%}",
            "curves": part.curves,
            "mean chance": f"{part.probability:.0%}",
            "crossed": f"{part.frequency:.0%}",
        }
        for each in backtest.exceedance
        for part in each.reliability
    ]
    for rows in filter(None, (summaries, chances, reliability)):
        yield from (pd.DataFrame(rows).to_string(index=False), "")


def short(value: Any) -> str:
    """Write a number to four significant digits, and leave text as it is."""
    if isinstance(value, str):
        return value
    return np.format_float_positional(value, precision=4, fractional=False, trim="-")


def _place(scores: SummaryScores | ExceedanceScores) -> dict[str, Any]:
    window = "peaks" if scores.start is None else f"{short(scores.start)}-{short(scores.end)}"
    return {"window": window, "cutoff": short(scores.cutoff)}


def _crossing(scores: ExceedanceScores) -> dict[str, Any]:
    return _place(scores) | {"threshold": f"{scores.side} {scores.threshold:.12g}"}
