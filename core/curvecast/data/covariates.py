"""Numbers and labels that are known about a curve in advance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.data.curves import MAX_MAGNITUDE
from curvecast.errors import InvalidCurves, InvalidInput, InvalidObservation

Covariates: TypeAlias = Mapping[str, float | str | bool | None]

MAX_COVARIATES = 32
"""In one prediction; each adds covariances to tune."""


@dataclass(frozen=True, eq=False)
class Column:
    """One covariate of n curves: its numbers, or indices into `labels`; NaN where it is missing."""

    values: Floats
    labels: tuple[str, ...] | None

    def take(self, rows: Ints) -> "Column":
        return Column(self.values[rows], self.labels)


def tabulate(rows: Sequence[Covariates | None]) -> dict[str, Column]:
    """Turn each curve's covariates into columns. A column with any text in it is all labels."""
    cells: dict[str, dict[int, float | str]] = {}
    for index, row in enumerate(rows):
        for name, value in _known(row, f"covariates of curve {index}", InvalidCurves).items():
            cells.setdefault(name, {})[index] = value
    columns = {}
    for name, known in sorted(cells.items()):
        values, labels = np.full(len(rows), np.nan), None
        if any(isinstance(value, str) for value in known.values()):
            texts, codes = np.unique([_label(v) for v in known.values()], return_inverse=True)
            values[list(known)], labels = codes, tuple(texts.tolist())
        else:
            values[list(known)] = list(known.values())
        columns[name] = Column(values, labels)
    return columns


def encode(given: Covariates | None, columns: Mapping[str, Column]) -> dict[str, float]:
    """Express a new curve's covariates as the history's columns do; an unseen label is -1."""
    known = _known(given, "covariates", InvalidObservation)
    if len(known) > MAX_COVARIATES:
        raise InvalidObservation(
            f"covariates has {len(known)} names; use {MAX_COVARIATES} at most."
        )
    encoded = {}
    for name, value in sorted(known.items()):
        if name not in columns:
            raise InvalidObservation(
                f"covariates names {name!r}, which no curve of the history has; "
                f"it has {', '.join(map(repr, list(columns)[:MAX_COVARIATES])) or 'none'}."
            )
        labels = columns[name].labels
        if labels is not None:
            label = _label(value)
            encoded[name] = float(labels.index(label) if label in labels else -1)
        elif isinstance(value, str):
            raise InvalidObservation(
                f"covariates gives {name!r} as text, but the history has numbers for it."
            )
        else:
            encoded[name] = value
    return encoded


def _known(row: Covariates | None, where: str, error: type[InvalidInput]) -> dict[str, float | str]:
    if row is None:
        return {}
    if not isinstance(row, Mapping):
        raise error(f"{where} must map names to numbers or labels.")
    known: dict[str, float | str] = {}
    for name, value in row.items():
        if value is None or (isinstance(value, float) and math.isnan(value)):
            continue
        if isinstance(value, str):
            known[str(name)] = value
        elif isinstance(value, Real | np.bool_) and abs(value) <= MAX_MAGNITUDE:
            known[str(name)] = float(value)
        else:
            raise error(f"{where}: {name!r} must be a label or a number within ±{MAX_MAGNITUDE:g}.")
    return known


def _label(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"
