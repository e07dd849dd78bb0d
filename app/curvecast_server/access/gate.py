"""The one check that a request passes before its body is read."""

import base64
import logging
from contextlib import suppress

from starlette.requests import Request

from curvecast_server.access.keyless import check_host, check_origin
from curvecast_server.access.keys import ANYBODY, Keyring
from curvecast_server.access.rate_limit import RateLimit
from curvecast_server.cache.connection import RedisConnection
from curvecast_server.errors import ReadOnlyKey
from curvecast_server.settings import Settings

_log = logging.getLogger(__name__)

_SAFE_KEY_LENGTH = 16
_LINE_PROTOCOL = ("/api/v2/write", "/write")


class Gate:
    """Lets in the holders of keys; if there are no keys, this machine's own programs."""

    def __init__(self, settings: Settings, redis: RedisConnection | None) -> None:
        self._settings = settings
        self._keyring = Keyring(settings) if settings.has_keys else None
        self._limit = RateLimit(settings.rate_limit, redis) if settings.rate_limit else None
        if any(len(key) < _SAFE_KEY_LENGTH for key in settings.api_keys + settings.read_api_keys):
            _log.warning("A key of fewer than %d characters is easy to guess.", _SAFE_KEY_LENGTH)

    async def admit(self, request: Request, *, writes: bool) -> None:
        """Raise the error that says why the request is refused, if it is."""
        headers = request.headers
        if self._keyring is None:
            caller = ANYBODY
            address, port = request.scope.get("server") or (None, None)
            # With no port it is a Unix socket, which only this machine can reach.
            check_host(headers.get("host", ""), address if port else None, self._settings)
            if writes:
                check_origin(headers, self._settings)
        else:
            caller = self._keyring.identify(_authorization(request))
            request.state.key_label = caller.label
            if writes and not caller.may_write:
                raise ReadOnlyKey("This key may only read; use one of CURVECAST_API_KEYS.")
        if self._limit is not None:
            await self._limit.count(caller.account)


def _authorization(request: Request) -> str:
    """Return the header, with the ways in which InfluxDB's clients send a key made `Bearer`."""
    header = request.headers.get("authorization", "")
    if request.scope["route"].path not in _LINE_PROTOCOL:
        return header
    scheme, _, given = header.partition(" ")
    if scheme.lower() == "token":
        return f"Bearer {given}"
    if scheme.lower() == "basic":
        with suppress(ValueError):
            return f"Bearer {base64.b64decode(given).decode().partition(':')[2]}"
    password = request.query_params.get("p")
    return f"Bearer {password}" if password and not header else header
