"""Which bands a history is large enough for."""

from collections.abc import Iterable
from typing import get_args

from curvecast.conformal.ranks import calibration_needed, needed_with_template
from curvecast.errors import InvalidOption, TooFewCurves
from curvecast.options import BandName, check_choice
from curvecast.results.prediction import Notice

_ALL_BANDS: tuple[BandName, ...] = get_args(BandName)


def curves_needed(band: BandName, level: float) -> int:
    """Return the fewest curves that give `band` at `level`."""
    if band != "forecast":
        return needed_with_template(level)
    # A lone curve and the new one predict each other equally badly, whatever the new one is.
    return max(2, calibration_needed(level))


def possible_bands(
    named: Iterable[BandName] | None,
    level: float,
    count: int,
    holder: str,
    notices: list[Notice],
    held_out: int = 0,
) -> list[BandName]:
    """Return the bands that `count` curves give, when `held_out` of them are kept for testing.

    An impossible band that was not named is left out, and `notices` says so. `holder` is what
    messages call the curves.

    Raises:
        TooFewCurves: if a named band is impossible, or every band is.
    """
    wanted = _ALL_BANDS if named is None else tuple(named)
    if not wanted or isinstance(named, str):
        raise InvalidOption("bands must list at least one of forecast, amplitude and phase.")
    for name in wanted:
        check_choice("An entry of bands", name, BandName)
    possible: list[BandName] = []
    for name in (band for band in _ALL_BANDS if band in wanted):
        needed = curves_needed(name, level) + held_out
        if count >= needed:
            possible.append(name)
            continue
        subject = f"A backtest of the {name} band" if held_out else f"The {name} band"
        message = (
            f"{subject} at level {level} needs {needed} curves, but {holder} has {count}; "
            f"add {needed - count} more or ask for a lower level."
        )
        if named is not None or name == "forecast":
            raise TooFewCurves(message, needed, count)
        notices.append(Notice("too_few_curves", message))
    return possible
