"""What the user says about a file; whatever is left out is inferred."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Layout: TypeAlias = Literal["series", "long", "rows", "columns"]
DecimalMark: TypeAlias = Literal[".", ","]


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by its name, or by its position from 1."""

    value: str | None = None
    time: Sequence[str] = ()
    id: str | None = None
    group: str | None = None
    layout: Layout | None = None
    filter: Sequence[str] = ()
    missing: Sequence[str] = ()
    dayfirst: bool | None = None
    decimal: DecimalMark | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def named_columns(self) -> list[str]:
        """Every column that an option mentions."""
        filtered = [condition.partition("=")[0] for condition in self.filter]
        return [name for name in (self.value, self.id, self.group, *self.time, *filtered) if name]
