"""The time between two grid points of a series, in seconds, to and from text."""

import re

from curvecast.errors import InvalidOption

MINUTE = 60
HOUR = 3600
DAY = 86_400
WEEK = 7 * DAY
MONTH = 2_629_746
"""The mean length of a month, which stands for the step "one calendar month"."""

_UNITS = {
    1: ("", "s", "sec", "second"),
    MINUTE: ("m", "t", "min", "minute"),
    HOUR: ("h", "hr", "hour"),
    DAY: ("d", "day"),
    WEEK: ("w", "week"),
    MONTH: ("mo", "month"),
}
_SECONDS = {name: seconds for seconds, names in _UNITS.items() for name in names}
_SECONDS |= {f"{name}s": seconds for name, seconds in _SECONDS.items() if len(name) > 1}
_PLAIN = re.compile(r"(\d{1,9}(?:\.\d{1,9})?)? ?([a-z]*)", re.ASCII)
_ISO = re.compile(
    r"p(?:{0}m)?(?:{0}w)?(?:{0}d)?(?:t(?:{0}h)?(?:{0}m)?(?:{0}s)?)?".format(r"([0-9]{1,9})")
)


def parse_step(step: str | float) -> int:
    """Return the seconds in a step such as "15min", "1h", "PT15M" or 900.

    >>> parse_step("15min"), parse_step("PT1H30M"), parse_step(60)
    (900, 5400, 60)
    """
    text = str(step).strip().lower()
    seconds = 0.0
    if iso := _ISO.fullmatch(text):
        units = (MONTH, WEEK, DAY, HOUR, MINUTE, 1)
        seconds = sum(
            int(count or 0) * unit for count, unit in zip(iso.groups(), units, strict=True)
        )
    elif text and (plain := _PLAIN.fullmatch(text)):
        seconds = float(plain[1] or 1) * _SECONDS.get(plain[2], 0)
    if seconds < 1 or abs(seconds - round(seconds)) > 1e-6:
        raise InvalidOption(
            f"step {step!r} is not a whole number of seconds; "
            "write it like 30s, 15min, 1h, 1d or 1mo"
        )
    return round(seconds)


def format_step(seconds: int) -> str:
    """Write a step in its largest whole unit.

    >>> format_step(900), format_step(86_400)
    ('15min', '1d')
    """
    for unit, name in ((MONTH, "mo"), (DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if seconds % unit == 0:
            return f"{seconds // unit}{name}"
    return f"{seconds}s"
