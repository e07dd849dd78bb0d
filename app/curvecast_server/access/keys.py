"""From an `Authorization` header to a caller."""

import hashlib
import hmac
from dataclasses import dataclass

from curvecast_server.errors import Unauthorized
from curvecast_server.settings import Settings


@dataclass(frozen=True)
class Caller:
    """The holder of one key.

    Attributes:
        label: for logs: `write-2` is the second of the write keys.
        account: for the rate limit; the same on every replica, however its keys are listed.
    """

    label: str
    account: str
    may_write: bool


ANYBODY = Caller("none", "anybody", may_write=True)


class Keyring:
    """Holds digests only. They have one length, so a comparison does not reveal a key's."""

    def __init__(self, settings: Settings) -> None:
        self._callers: list[tuple[bytes, Caller]] = []
        for role, keys in (("write", settings.api_keys), ("read", settings.read_api_keys)):
            for place, key in enumerate(keys, 1):
                digest = _digest(key.get_secret_value())
                caller = Caller(f"{role}-{place}", digest.hex()[:16], may_write=role == "write")
                self._callers.append((digest, caller))

    def identify(self, authorization: str) -> Caller:
        """Compare the header's key with every key, in constant time.

        Raises:
            Unauthorized: if it is none of them.
        """
        scheme, _, key = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise Unauthorized("This route needs a key; send the header Authorization: Bearer KEY.")
        offered = _digest(key.strip())
        found = [caller for digest, caller in self._callers if hmac.compare_digest(digest, offered)]
        if not found:
            raise Unauthorized("The key is not one of this service's; check it, or ask for one.")
        return found[0]


def _digest(key: str) -> bytes:
    return hashlib.sha256(b"curvecast key " + key.encode()).digest()
