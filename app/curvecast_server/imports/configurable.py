"""What takes its settings from a file: a series, or a fleet."""

from collections.abc import Mapping
from typing import Any, Protocol

from curvecast_server.contents.settings import CollectionSettings


class Configurable(Protocol):
    """The editor of a collection or of a fleet."""

    settings: CollectionSettings

    def configure(self, changes: Mapping[str, Any]) -> None:
        """Change the settings that are named."""
