"""Without keys, a service is for its own machine, and not for the web pages that are open there."""

from collections.abc import Mapping
from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address

from curvecast_server.errors import CrossOriginWrite, InvalidSettings, UnknownHost
from curvecast_server.settings import Settings

_ADVICE = (
    "Set CURVECAST_API_KEYS; or, to let in all who can reach the service, list the host names "
    "that they use in CURVECAST_KEYLESS_HOSTS."
)


def check_listening_address(host: str, settings: Settings) -> None:
    """Raise `InvalidSettings` if the service would be open to a network without the say-so."""
    if not (settings.has_keys or settings.keyless_hosts or _is_loopback(host)):
        raise InvalidSettings(f"With no keys, --host must be a loopback address. {_ADVICE}")


def check_host(header: str, local_address: str | None, settings: Settings) -> None:
    """Refuse a request from a network, or under a name that a stranger's DNS has pointed here.

    Args:
        header: the request's `Host`.
        local_address: where it arrived, which matters if another program did the listening.
    """
    named = settings.keyless_hosts
    if not named and local_address is not None and not _is_loopback(local_address):
        raise UnknownHost(f"With no keys, the service answers on loopback only. {_ADVICE}")
    name = _host_name(header)
    # An address is safe, because no DNS answer can make a page's own address mean this machine.
    if name and not (_is_loopback(name) or _address(name) or name in named or "*" in named):
        raise UnknownHost(f"With no keys, the host name {name[:100]!r} is refused. {_ADVICE}")


def check_origin(headers: Mapping[str, str], settings: Settings) -> None:
    """Refuse a write that a browser makes for a page of another origin, unless that is listed."""
    origin, site = headers.get("origin"), headers.get("sec-fetch-site")
    if site is not None:
        is_own = site in ("same-origin", "none")
    else:
        is_own = origin is None or origin.partition("://")[2] == headers.get("host", "").lower()
    if not is_own and origin not in set(settings.cors_origins) - {"*"}:
        raise CrossOriginWrite(
            "With no keys, a page from another origin may not write; "
            "name its origin in CURVECAST_CORS_ORIGINS, or set CURVECAST_API_KEYS."
        )


def _host_name(header: str) -> str:
    is_ipv6 = header.startswith("[")
    name = header[1:].partition("]")[0] if is_ipv6 else header.partition(":")[0]
    return name.lower().removesuffix(".")


@lru_cache(maxsize=64)
def _is_loopback(host: str) -> bool:
    address = _address(host)
    if address is None:
        return host == "localhost" or host.endswith(".localhost")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@lru_cache(maxsize=64)
def _address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None
