"""The history's amplitudes and warps, as the responses of one question's bands."""

from dataclasses import dataclass, field

from curvecast._runtime.blocks import by_row_blocks
from curvecast.arrays import Floats
from curvecast.data.curves import interpolate, to_unit_interval
from curvecast.targets.alignment import Alignment


@dataclass(frozen=True, eq=False)
class RegisteredHistory:
    """Registers once for both bands, even if the cache has no room for the result.

    Rows are as `Alignment.registered` gives them for the same `newest`.
    """

    alignment: Alignment
    _untaken: dict[tuple[str, int | None], Floats] = field(default_factory=dict, init=False)

    def amplitudes(self, newest: int | None = None) -> Floats:
        """Return the (n, T) curves, aligned to their templates."""
        return self._take("amplitude", newest)

    def unit_warps(self, knots: Floats, newest: int | None = None) -> Floats:
        """Return the (n, K) warps at `knots`, as warps of [0, 1]."""
        warps, grid = self._take("phase", newest), self.alignment.history.grid

        def at_knots(rows: slice) -> Floats:
            return to_unit_interval(interpolate(warps[rows], grid, knots), grid)

        return by_row_blocks(at_knots, len(warps), len(knots))

    def _take(self, part: str, newest: int | None) -> Floats:
        """A part is handed over and not kept, so that it is freed when its band is done."""
        if (part, newest) not in self._untaken:
            whole = self.alignment.registered(newest)
            self._untaken["amplitude", newest] = whole.amplitude
            self._untaken["phase", newest] = whole.phase
        return self._untaken.pop((part, newest))
