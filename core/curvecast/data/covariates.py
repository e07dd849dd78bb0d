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

MAX_COVARIATES = 50
"""Of one curve, in a prediction and in the service's storage. Each adds covariances to tune."""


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


@dataclass(frozen=True, eq=False)
class Encoded:
    """A new curve's covariates as the history's columns hold them; an unseen label is -1.

    Attributes:
        unknown: the names that were left out since no curve of the history has them.
        not_numbers: those left out since they are text, where the history has numbers.
    """

    values: Mapping[str, float]
    unknown: tuple[str, ...]
    not_numbers: tuple[str, ...]


def encode(given: Covariates | None, columns: Mapping[str, Column]) -> Encoded:
    """Keep those of a new curve's covariates that the history can teach something about."""
    values, unknown, not_numbers = {}, [], []
    for name, value in sorted(_known(given, "covariates", InvalidObservation).items()):
        column = columns.get(name)
        if column is None or np.isnan(column.values).all():
            unknown.append(name)
        elif column.labels is not None:
            label = _label(value)
            values[name] = float(column.labels.index(label) if label in column.labels else -1)
        elif isinstance(value, str):
            not_numbers.append(name)
        else:
            values[name] = value
    if len(values) > MAX_COVARIATES:
        raise InvalidObservation(
            f"covariates has {len(values)} names; use {MAX_COVARIATES} at most."
        )
    return Encoded(values, tuple(unknown), tuple(not_numbers))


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
