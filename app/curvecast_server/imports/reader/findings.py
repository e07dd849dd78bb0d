"""What the reader found out on the way through a file, for the report."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from curvecast_server.imports.reader.options import DecimalMark, Layout

OptionValue: TypeAlias = str | bool | list[str]


@dataclass(frozen=True)
class Caution:
    """Something that was read in one way and that the user should check.

    `options` follow its advice, if they take the place of the import's own of the same names.
    """

    code: str
    message: str
    options: Mapping[str, OptionValue] | None = None


@dataclass
class Findings:
    """Filled in by each stage; what does not apply to the file stays None."""

    format: str = "text"
    compression: str | None = None
    member: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    decimal: DecimalMark | None = None
    dayfirst: bool | None = None
    layout: Layout | None = None
    time: list[str] = field(default_factory=list)
    value: str | None = None
    id: str | None = None
    group: str | None = None
    covariates: list[str] = field(default_factory=list)
    unit: str | None = None
    first_reading: str | None = None
    last_reading: str | None = None
    rows_read: int = 0
    rows_merged: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[Caution] = field(default_factory=list)

    def skip(self, reason: str, rows: int) -> None:
        if rows:
            self.skipped[reason] += int(rows)

    def warn(self, code: str, message: str, **options: OptionValue) -> None:
        if (caution := Caution(code, message, options or None)) not in self.warnings:
            self.warnings.append(caution)
