"""Ids for curves that came without one.

Such an id is told by its form, so that it is still known for one after an export and an import.
"""

import re
import secrets

_GENERATED = re.compile(r"auto-[0-9a-f]{16}")


def generate_id(digest: str | None = None) -> str:
    """Return a random id, or the one that follows from a hexadecimal digest."""
    return f"auto-{(digest or secrets.token_hex(8))[:16]}"


def is_generated(curve_id: str) -> bool:
    """Say whether an id was generated, and so must have no say in the split of the history."""
    return _GENERATED.fullmatch(curve_id) is not None
