"""The holiday codes that a timezone or a country allows, the likeliest first."""

from functools import cache

from curvecast.data.calendar import holiday_regions
from curvecast.data.timezones import country_of, resolve_alias

# A country's own list has only the days that all its regions keep. Where that leaves out days
# that nearly everyone has off, or one region has most of the people, a region stands for it.
_HOME_REGIONS = {
    "AU": "NSW",
    "BA": "BIH",
    "CA": "ON",
    "CH": "ZH",
    "ES": "MD",
    "GB": "ENG",
    "MY": "14",
    "NZ": "AUK",
    "SH": "HL",
}

# The regions of zones that cover a part of their country. "*" is the country's own list.
_REGIONS_OF_ZONES = {
    "America/New_York": "* CT DC DE FL GA IN KY MA MD ME MI NC NH NJ NY OH PA RI SC TN VA VT WV",
    "America/Chicago": "* AL AR FL IA IL IN KS KY LA MN MO MS ND NE OK SD TN TX WI",
    "America/Denver": "* AZ CO ID MT ND NE NM SD TX UT WY",
    "America/Los_Angeles": "* CA ID NV OR WA",
    "America/Anchorage": "* AK",
    "America/Boise": "* ID OR",
    "America/Detroit": "* MI",
    "America/Indiana/Indianapolis": "* IN",
    "America/Kentucky/Louisville": "* KY IN",
    "America/Phoenix": "* AZ",
    "Pacific/Honolulu": "* HI",
    "America/Toronto": "ON QC",
    "America/Montreal": "QC ON",
    "America/Atikokan": "ON",
    "America/Vancouver": "BC",
    "America/Creston": "BC",
    "America/Dawson_Creek": "BC",
    "America/Fort_Nelson": "BC",
    "America/Edmonton": "AB BC NT SK",
    "America/Inuvik": "NT",
    "America/Regina": "SK",
    "America/Swift_Current": "SK",
    "America/Winnipeg": "MB ON",
    "America/Halifax": "NS NB PE",
    "America/Glace_Bay": "NS",
    "America/Moncton": "NB",
    "America/St_Johns": "NL",
    "America/Goose_Bay": "NL",
    "America/Blanc-Sablon": "QC",
    "America/Whitehorse": "YT",
    "America/Dawson": "YT",
    "America/Iqaluit": "NU",
    "America/Cambridge_Bay": "NU",
    "America/Rankin_Inlet": "NU",
    "America/Resolute": "NU",
    "Australia/Sydney": "NSW ACT VIC TAS",
    "Australia/Melbourne": "VIC NSW ACT TAS",
    "Australia/Canberra": "ACT NSW",
    "Australia/ACT": "ACT NSW",
    "Australia/Hobart": "TAS",
    "Australia/Brisbane": "QLD",
    "Australia/Lindeman": "QLD",
    "Australia/Adelaide": "SA",
    "Australia/Darwin": "NT",
    "Australia/Perth": "WA",
    "Australia/Eucla": "WA",
    "Pacific/Chatham": "CIT",
    "Asia/Kuching": "13 12 15",
    "Europe/Busingen": "BW",
    "Europe/Paris": "* 57 6AE",
    "Africa/Ceuta": "CE ML",
    "Atlantic/Canary": "CN",
    "Atlantic/Azores": "20",
    "Atlantic/Madeira": "30",
}


@cache
def codes_of_country(country: str) -> tuple[str, ...]:
    """Return the codes of a country and its regions; none if its holidays are not known."""
    regions = holiday_regions(country)
    if regions is None:
        return ()
    first = _HOME_REGIONS.get(country, "*")
    return _codes(country, [first, *(region for region in regions if region != first)])


def codes_of_timezone(timezone: str) -> tuple[str, ...]:
    """Return the codes of the places that keep a timezone; none if it names no country.

    >>> codes_of_timezone("Canada/Eastern"), codes_of_timezone("UTC")
    (('CA-ON', 'CA-QC'), ())
    """
    country = country_of(timezone)
    if country is None:
        return ()
    regions = _REGIONS_OF_ZONES.get(timezone) or _REGIONS_OF_ZONES.get(resolve_alias(timezone))
    return _codes(country, regions.split()) if regions else codes_of_country(country)


def _codes(country: str, regions: list[str]) -> tuple[str, ...]:
    return tuple(country if region == "*" else f"{country}-{region}" for region in regions)
