"""What became of a file's readings or curves."""

from collections.abc import Sequence
from dataclasses import dataclass

from curvecast.arrays import Floats
from curvecast.series import fill_gaps
from curvecast_server.storage import Changes


@dataclass(frozen=True)
class Outcome:
    """What was stored, and how the file's curves fare under the gap rule."""

    changes: Changes
    usable: int = 0
    left_out: Sequence[str] = ()
    filled_points: int = 0
    unfinished: str | None = None

    @staticmethod
    def of(changes: Changes, ids: Sequence[str], curves: Floats, grid: Floats) -> "Outcome":
        """Apply the gap rule to plain curves."""
        filled = fill_gaps(curves, grid)
        left_out = [name for name, usable in zip(ids, filled.usable, strict=True) if not usable]
        return Outcome(changes, len(filled.values), left_out, filled.filled_points)
