"""A series file's columns of covariates, as covariates of its periods."""

from collections.abc import Iterator

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.series import SeriesSpec
from curvecast.series.periods import slot_means
from curvecast_server.collections.editing import Editor
from curvecast_server.collections.schemas import NewCurve
from curvecast_server.imports.reader.contents import CovariateRows, LabelColumn
from curvecast_server.imports.schemas import checked
from curvecast_server.storage import StoredCurve


def import_covariates(editor: Editor, rows: CovariateRows, spec: SeriesSpec) -> None:
    """Give each period its rows' mean or commonest label; its group and other covariates stay."""
    starts, periods = np.unique(
        spec.locate(spec.counted_at(rows.stamps)).starts, return_inverse=True
    )
    found: dict[str, dict[str, float | str | bool]] = {}
    for name, column in rows.columns.items():
        for period, value in _by_period(column, periods, len(starts)):
            found.setdefault(str(starts[period]), {})[name] = value
    stored = {curve.id: curve for curve in editor.writer.curves() if curve.id in found}
    curves = []
    for period_id, covariates in sorted(found.items()):
        old = stored.get(period_id, StoredCurve(period_id, np.empty(0), None, {}))
        merged = {**old.covariates, **covariates}
        checked(NewCurve, {"covariates": merged}, f"In the file's period {period_id}, ")
        if merged != old.covariates:
            curves.append(StoredCurve(period_id, np.empty(0), old.group, merged))
    editor.put_curves(curves)


def _by_period(
    column: Floats | LabelColumn, periods: Ints, count: int
) -> Iterator[tuple[int, float | str | bool]]:
    if not isinstance(column, LabelColumn):
        known = ~np.isnan(column)
        means = slot_means(periods[known], column[known], count)
        yield from ((int(k), float(f"{means[k]:.12g}")) for k in np.flatnonzero(~np.isnan(means)))
        return
    size = len(column.labels)
    pairs, counts = np.unique(periods * size + column.places, return_counts=True)
    # The commonest comes last, and takes the place of the others.
    for pair in pairs[np.argsort(counts, kind="stable")].tolist():
        if (label := column.labels[pair % size]) is not None:
            yield pair // size, label
