"""Adding, reading and deleting curves. In a series, a curve is one period."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from curvecast_server.collections.editing import edit
from curvecast_server.collections.ids import generate_id
from curvecast_server.collections.schemas import CurveQuery, CurvesReport, NewCurve
from curvecast_server.contents.clock import period_named
from curvecast_server.contents.loaded import SeriesContents
from curvecast_server.errors import CurveNotFound
from curvecast_server.runtime import Runtime
from curvecast_server.storage import StoredCurve


def to_stored(curves: Sequence[NewCurve]) -> list[StoredCurve]:
    """Give each curve an id if it has none, and NaN for null."""
    return [
        StoredCurve(
            curve.id or generate_id(),
            np.array(curve.values, np.float64),
            curve.group,
            (curve.covariates or {}) | (curve.covariate_curves or {}),
        )
        for curve in curves
    ]


def put(runtime: Runtime, name: str, new: Sequence[NewCurve]) -> CurvesReport:
    """Add or replace curves, all or nothing."""
    curves = to_stored(new)
    with edit(runtime.store, name) as editor:
        changes = editor.put_curves(curves)
    ids = [curve.id for curve in curves]
    return CurvesReport(version=editor.version, ids=ids, **asdict(changes))


def page(runtime: Runtime, name: str, query: CurveQuery) -> dict[str, Any]:
    """Return the fields of a `CurvePage`."""
    contents, newest_first = runtime.loader.load(name), query.order == "newest"
    if isinstance(contents, SeriesContents):
        ids = contents.starts.astype(str)
        wanted = (ids >= (query.first or "")) & (ids <= (query.last or "~"))
        starts = contents.starts[wanted][:: -1 if newest_first else 1]
        total, curves = len(starts), list(contents.curves(starts[query.offset :][: query.limit]))
    else:
        with runtime.store.read(name) as snapshot:
            ends = {"first_id": query.first, "last_id": query.last}
            total = snapshot.count_curves(**ends)
            curves = snapshot.page_of_curves(
                query.offset, query.limit, newest_first=newest_first, **ends
            )
    listed = list(map(_fields, curves))
    return {"total": total, "offset": query.offset, "limit": query.limit, "curves": listed}


def get(runtime: Runtime, name: str, curve_id: str) -> dict[str, Any]:
    """Return the fields of one `Curve`, with no gap filled."""
    contents, curve = runtime.loader.load(name), None
    if isinstance(contents, SeriesContents):
        start = period_named(contents.spec, curve_id)
        if start is not None and (start in contents.starts or curve_id in contents.past.labels):
            curve = contents.curve(start)
    else:
        with runtime.store.read(name) as snapshot:
            curve = snapshot.curve(curve_id)
    if curve is None:
        raise CurveNotFound(name, curve_id)
    return _fields(curve)


def delete(runtime: Runtime, name: str, curve_id: str) -> None:
    """Delete one curve."""
    with edit(runtime.store, name) as editor:
        if not editor.delete_curve(curve_id):
            raise CurveNotFound(name, curve_id)


def _fields(curve: StoredCurve) -> dict[str, Any]:
    """Lists have a field of their own, since clients expect single values in `covariates`."""
    lists = {name: value for name, value in curve.covariates.items() if isinstance(value, list)}
    single = {name: value for name, value in curve.covariates.items() if name not in lists}
    return vars(curve) | {"covariates": single} | ({"covariate_curves": lists} if lists else {})
