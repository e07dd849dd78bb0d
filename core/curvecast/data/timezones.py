"""The names of timezones, and the country that keeps each."""

import re
from functools import cache
from importlib import resources
from zoneinfo import available_timezones

from curvecast.errors import InvalidOption

FIXED_OFFSET = re.compile(r"([+-])(0[0-9]|1[0-4]):([0-5][0-9])")

# The IANA database links these to a zone that has the same clock, but lies in another country.
_ALIASES_AT_HOME = {
    "Africa/Asmera": "Africa/Asmara",
    "Africa/Timbuktu": "Africa/Bamako",
    "America/Coral_Harbour": "America/Atikokan",
    "America/Virgin": "America/St_Thomas",
    "Antarctica/South_Pole": "Antarctica/McMurdo",
    "Atlantic/Jan_Mayen": "Arctic/Longyearbyen",
    "Iceland": "Atlantic/Reykjavik",
    "Pacific/Ponape": "Pacific/Pohnpei",
    "Pacific/Truk": "Pacific/Chuuk",
    "Pacific/Yap": "Pacific/Chuuk",
}
_CLOCKS_OF_MANY_COUNTRIES = ("CET", "EET", "EST", "MET", "MST", "WET")


def check_timezone(name: str) -> str:
    """Return the usual spelling of an IANA timezone, or of a fixed offset such as "+02:00"."""
    if isinstance(name, str):
        if FIXED_OFFSET.fullmatch(name):
            return name
        if known := zone_names().get(name.strip().lower()):
            return known
    raise InvalidOption(
        f"timezone {name!r} is unknown; use an IANA name such as Europe/Berlin, "
        "or a fixed offset such as +02:00"
    )


@cache
def zone_names() -> dict[str, str]:
    """Every IANA name, by its lower-case form."""
    return {name.lower(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


def resolve_alias(name: str) -> str:
    """Return the zone of a place that an older name stands for, or else the name itself.

    >>> resolve_alias("US/Eastern"), resolve_alias("Europe/Oslo"), resolve_alias("CET")
    ('America/New_York', 'Europe/Oslo', 'CET')
    """
    if name in _countries() or name in _CLOCKS_OF_MANY_COUNTRIES:
        return name
    return _ALIASES_AT_HOME.get(name) or _links().get(name, name)


def country_of(name: str) -> str | None:
    """Return the ISO 3166 code of the country that keeps a timezone, if there is just one.

    >>> country_of("Asia/Calcutta"), country_of("UTC")
    ('IN', None)
    """
    return _countries().get(resolve_alias(name))


@cache
def _countries() -> dict[str, str]:
    return {row[2]: row[0] for row in _rows("zone.tab")}


@cache
def _links() -> dict[str, str]:
    return {row[2]: row[1] for row in _rows("tzdata.zi") if row[0] == "L"}


def _rows(file: str) -> list[list[str]]:
    text = resources.files("tzdata").joinpath(f"zoneinfo/{file}").read_text(encoding="utf-8")
    return [line.split() for line in text.splitlines() if line and not line.startswith("#")]
