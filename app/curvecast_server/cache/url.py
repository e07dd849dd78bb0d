"""What a Redis URL may say. Other programs often share it, and add options of their own."""

from typing import Any

from redis.connection import parse_url

from curvecast_server.errors import InvalidSettings

# These choose the form of replies, which is for the program that reads them to say.
_IGNORED = {"decode_responses", "encoding", "encoding_errors", "protocol", "legacy_responses"}
# Any option that redis-py does not convert stays text, which suits only these and those of TLS.
_TEXT = {"host", "port", "path", "username", "password", "client_name", "lib_name", "lib_version"}


def connection_options(url: str) -> dict[str, Any]:
    """Return the arguments of redis-py's connection pool.

    Raises:
        InvalidSettings: naming an option that cannot be given in a URL.
        ValueError: if the URL cannot be read.

    >>> connection_options("redis://cache/2?decode_responses=True")
    {'host': 'cache', 'db': 2}
    """
    given: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    options = {name: value for name, value in given.items() if name not in _IGNORED}
    for name, value in options.items():
        if isinstance(value, str) and name not in _TEXT and not name.startswith("ssl_"):
            raise InvalidSettings(f"CURVECAST_REDIS_URL cannot set {name!r}; leave that out.")
    return options
