"""A file's curves into a collection, on that collection's grid."""

import hashlib
from collections import Counter
from dataclasses import replace

import numpy as np

from curvecast.arrays import Floats
from curvecast.errors import InvalidGrid
from curvecast_server.collections.editing import Editor
from curvecast_server.collections.ids import generate_id
from curvecast_server.collections.schemas import NewCurve
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.imports.outcome import Outcome
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.contents import CurveContents
from curvecast_server.imports.schemas import checked
from curvecast_server.storage import StoredCurve


def import_curves(editor: Editor, contents: CurveContents, *, keep_grid: bool) -> Outcome:
    """Add or replace the curves. With `keep_grid`, the user's grid stands in for the file's."""
    own, points = None if keep_grid else contents.grid, editor.settings.points
    if own is not None and points is not None:
        contents = replace(contents, values=_on_grid(contents.values, own, points))
    elif own is not None and not editor.settings.is_series:
        stated = checked(CollectionSettings, {"grid": own.tolist()}, "In the file, ")
        editor.configure({"grid": stated.grid})
    curves = stored_curves(contents)
    changes = editor.put_curves(curves)
    if editor.settings.points is None or not contents.values.size:
        return Outcome(changes)
    return Outcome.of(
        changes, [curve.id for curve in curves], contents.values, editor.settings.points
    )


def stored_curves(contents: CurveContents) -> list[StoredCurve]:
    """Check the labels. A curve with no id gets one from its values, the same at every import."""
    seen: Counter[bytes] = Counter()
    curves = []
    rows = zip(contents.values, contents.ids, contents.groups, contents.covariates, strict=True)
    for place, (values, name, group, covariates) in enumerate(rows, start=1):
        given = {"id": name, "group": group, "covariates": covariates}
        labels = checked(NewCurve, given, f"In the file's curve {place}, ")
        if name is None:
            digest = hashlib.sha256(np.nan_to_num(values, nan=np.inf).tobytes()).digest()
            seen[digest] += 1
            name = generate_id(hashlib.sha256(digest + str(seen[digest]).encode()).hexdigest())
        curves.append(StoredCurve(name, values, labels.group, labels.covariates or {}))
    return curves


def _on_grid(values: Floats, own: Floats, grid: Floats) -> Floats:
    """Place values at their points of the collection's grid, which may have more."""
    # Curves that came with no grid have this one, which only says that the steps are even.
    is_default = np.array_equal(grid, np.linspace(0, 1, len(own)))
    if is_default and np.allclose(own, np.linspace(own[0], own[-1], len(own))):
        return values
    places = np.searchsorted((grid[:-1] + grid[1:]) / 2, own)
    strays = ~(np.abs(grid[places] - own) <= 1e-3 * np.diff(grid).min())
    strays[1:] |= places[1:] <= places[:-1]
    if strays.any():
        raise InvalidGrid(
            f"The file has values at {own[strays][0]:g}, which is not on the collection's grid of "
            f"{len(grid)} points from {grid[0]:g} to {grid[-1]:g}; import it into a new collection."
        )
    limits.CURVE_VALUES.check(len(values) * len(grid))
    placed = np.full((len(values), len(grid)), np.nan)
    placed[:, places] = values
    return placed
