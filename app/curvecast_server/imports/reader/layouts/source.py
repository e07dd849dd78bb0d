"""A table together with the user's options and the findings so far."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from curvecast.arrays import Floats, Mask
from curvecast.data.curves import MAX_MAGNITUDE
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.decimal_mark import choose_decimal_mark
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.cells.labels import read_label, unescape
from curvecast_server.imports.reader.cells.no_data import check_no_data_codes
from curvecast_server.imports.reader.cells.numbers import Numbers, parse_numbers
from curvecast_server.imports.reader.errors import (
    AmbiguousFile,
    NothingMeasured,
    NotInFile,
    UnreadableFile,
    listed,
    quoted,
)
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.options import DecimalMark, ReadOptions
from curvecast_server.imports.reader.table import ROWS_AT_ONCE, Cells, Table

_TOLERATED_SHARE = 0.05
_TOLERATED_COUNT = 3


@dataclass(frozen=True, eq=False)
class Source:
    """What every layout reads from. The columns of filters and `covariates` are `spent`."""

    table: Table
    options: ReadOptions
    findings: Findings
    covariates: Mapping[str, int]
    spent: frozenset[int]

    @staticmethod
    def of(
        table: Table, options: ReadOptions, findings: Findings, *, is_whole: bool = True
    ) -> "Source":
        """Keep the rows that the filters ask for; two on one column keep the rows of either.

        Only a table that `is_whole` must have every label that is asked for.
        """
        wanted: dict[int, list[str]] = {}
        for condition in options.filter:
            if table.blocks and condition in table.blocks.filters:
                continue
            name, equals, text = condition.partition("=")
            if not equals:
                raise UnreadableFile(f"Write the filter {quoted(condition)} as column=text.")
            wanted.setdefault(table.find(name, "filter"), []).append(text.strip())
        rows = len(table)
        for column, texts in wanted.items():
            table = table.keep(_rows_with(table, column, texts, is_whole))
        findings.skip("filtered_out", rows - len(table))
        covariates = _covariate_columns(table, options)
        spent = frozenset([*wanted, *covariates.values()])
        return Source(table, options, findings, covariates, spent)

    def columns(self, kind: Kind, besides: Collection[int | None] = ()) -> list[int]:
        """Return the columns of one kind that are not yet in use."""
        kinds = enumerate(self.table.kinds)
        return [
            k for k, found in kinds if found is kind and k not in besides and k not in self.spent
        ]

    def named(
        self, vocabulary: names.Vocabulary, besides: Collection[int | None] = ()
    ) -> int | None:
        """Return the first column, not yet in use, that has one of these names."""
        known = enumerate(self.table.names)
        found = (k for k, name in known if k not in besides and vocabulary.names(name))
        return next((k for k in found if k not in self.spent), None)

    def chosen(self, option: str, name: str | None) -> int | None:
        """Return the column that an option names, if it was given."""
        return None if name is None else self.table.find(name, option)

    def labels(self, column: int | None) -> list[str | None]:
        """Return a column of ids or groups; None for each row if there is no such column."""
        if column is None:
            return [None] * len(self.table)
        texts, places = self.table.streamed(column).encode()
        return list(np.array([read_label(text) for text in texts], object)[places])

    def numbers(self, cells: Cells, missing: Sequence[str] = ()) -> Numbers:
        return parse_numbers(cells, self._decimal_mark, missing, self.options.unit)

    def counts(self, cells: Cells) -> Floats:
        """Read times and positions, where a lone point or comma is always a decimal mark."""
        return parse_numbers(cells, lambda some: "," if some.any_has(",") else ".").values

    def values(self, columns: Sequence[int], rows: Mask | None = None) -> Numbers:
        """Read columns of values, one after another; `rows` are those whose cells matter."""
        numbers = self.checked_numbers(columns, rows)
        if len(numbers.values) > ROWS_AT_ONCE:
            pa.default_memory_pool().release_unused()  # Arrow would keep the room of the texts.
        kept = ~np.isnan(numbers.values) & (True if rows is None else np.tile(rows, len(columns)))
        measured = numbers.values if kept.all() else numbers.values[kept]
        check_no_data_codes(measured, self.options.missing, self.findings)
        if (common := numbers.common) and common.converted:
            self.findings.unit = common.unit or None
            scaled = listed(common.converted)
            target = quoted(common.unit) if common.unit else "plain numbers"
            self.findings.warn("units_converted", f"Values in {scaled} were converted to {target}.")
        return numbers

    def checked_numbers(self, columns: Sequence[int], rows: Mask | None) -> Numbers:
        """Read columns of numbers, and refuse them if too many cells in `rows` are not."""
        cells = Cells.join([self.table.column(column) for column in columns])
        numbers = self.numbers(cells, self.options.missing)
        matters = np.tile(np.ones(len(self.table), bool) if rows is None else rows, len(columns))

        def describe(cell: int) -> str:
            place, row = divmod(cell, len(self.table))
            return f"{self.describe(columns[place], row)} is not a number"

        if (huge := np.abs(numbers.values) > MAX_MAGNITUDE).any():
            place, row = divmod(int(huge.argmax()), len(self.table))
            raise UnreadableFile(
                f"{self.describe(columns[place], row)} is beyond ±{MAX_MAGNITUDE:g}. "
                "If it means no data, pass it as the option `missing`."
            )
        good = matters & ~np.isnan(numbers.values)
        remedy = "If such cells mean no data, pass their text as the option `missing`."
        self.tolerate(numbers.unreadable & matters, good, describe, remedy, "unreadable_values")
        return numbers

    def describe(self, column: int, row: int) -> str:
        """Name a cell for a message."""
        text = self.table.load(column, self.table.rows[row : row + 1]).text(0)
        place = f"row {self.table.line(row)}, column {quoted(self.table.label(column))}"
        return f"{quoted(text)} ({place})"

    def tolerate(
        self, bad: Mask, good: Mask, describe: Callable[[int], str], remedy: str, code: str
    ) -> None:
        """Warn of a few unreadable cells; refuse many, which mean that the column is misread."""
        count, others = int(bad.sum()), int(good.sum())
        if not count:
            return
        cause = describe(int(bad.argmax())) + (f", nor are {count - 1:,} more" if count > 1 else "")
        if count >= others or count > max(_TOLERATED_COUNT, _TOLERATED_SHARE * (count + others)):
            raise UnreadableFile(f"{cause}. {remedy}")
        self.findings.warn(code, f"{cause}; skipped.")

    def value_column(
        self, besides: Collection[int | None], for_fleet: Mapping[str, str] | None = None
    ) -> int:
        """Return the column that `value` names, or the only one that can hold the values."""
        table = self.table
        column = self.chosen("value", self.options.value)
        if column is None:
            numeric = self.columns(Kind.NUMBER, besides)
            candidates = [k for k in numeric if not self.is_bookkeeping(k)]
            # In a dead sensor's file, the only numbers may be its id.
            if self.options.sensor is None or not self.columns(Kind.EMPTY, besides):
                candidates = candidates or numeric
            stated = [k for k in candidates if names.VALUE.names(table.names[k])]
            if "ds" in table.names and "y" in table.names:
                stated = [table.names.index("y")]
            candidates = stated or candidates
            if not candidates:
                raise NothingMeasured("The file has no column of numbers to take the values from.")
            if len(candidates) > 1:
                labels = [table.label(k) for k in candidates[:1000]]
                cause = "Several columns could hold the values."
                raise AmbiguousFile(cause, "value", labels, for_fleet)
            column = candidates[0]
        elif column in besides:
            raise UnreadableFile(f"The column {quoted(table.label(column))} cannot be `value` too.")
        self.findings.value = table.label(column)
        return column

    def is_bookkeeping(self, column: int) -> bool:
        """Whether a column of numbers only counts the rows, or says where or when."""
        name = self.table.names[column]
        if names.is_sensor(name) and not names.DIRECTION.names(name):
            return True
        if names.CALENDAR.names(name):
            return True
        if names.PLACE.names(name):
            return len(set(self.table.sample(column))) == 1
        return self.counts_rows(column)

    def counts_rows(self, column: int) -> bool:
        """Whether a column is an index: different whole numbers, under such a name or none."""
        name = self.table.names[column]
        if not (
            names.ROW_NUMBER.names(name) or (self.table.has_header and not name and column == 0)
        ):
            return False
        counts = self.counts(self.table.column(column))
        counts = np.sort(counts[~np.isnan(counts)])
        return bool((counts % 1 == 0).all() and (counts[1:] > counts[:-1]).all())

    def value_columns(self, besides: Collection[int | None]) -> list[int]:
        """Return the columns of numbers but totals, and empty ones among them or with a name."""
        numeric = self.columns(Kind.NUMBER, besides)
        numeric = [k for k in numeric if not names.TOTAL.names(self.table.names[k])]
        if not numeric:
            return []
        empty = self.columns(Kind.EMPTY, besides)
        kept = [k for k in empty if self.table.names[k] or numeric[0] < k < numeric[-1]]
        return sorted(numeric + kept)

    def group_column(self) -> int | None:
        """Return the column that `group` names, or one that is called so."""
        column = self.chosen("group", self.options.group)
        if column is None:
            column = self.named(names.GROUP, [self.chosen("id", self.options.id)])
        self.findings.group = None if column is None else self.table.label(column)
        return column

    def check_positions(self, column: int, known: Mask, has_value: Mask) -> None:
        """Refuse too many rows that have a value but no readable point of the grid."""
        self.tolerate(
            has_value & ~known,
            known,
            lambda row: f"{self.describe(column, row)} is not a time or a number",
            "Correct them, or name the right column with the option `time`.",
            "unreadable_times",
        )
        self.findings.time = [self.table.label(column)]

    def _decimal_mark(self, cells: Cells) -> DecimalMark:
        if self.options.decimal is not None:
            self.findings.decimal = self.options.decimal
            return self.options.decimal
        return choose_decimal_mark(cells, self.table, self.findings)


def _covariate_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    prefix = names.COVARIATE_PREFIX
    marked = [k for k, name in enumerate(table.names) if name.lower().startswith(prefix)]
    named = [table.find(name, "covariate") for name in options.covariate]
    value = table.find(options.value, "value") if options.value and (marked or named) else None
    if value in named:
        raise UnreadableFile("The column of values cannot be a `covariate` too.")
    columns = {table.label(k): k for k in named if k not in marked}
    return columns | {
        unescape(table.names[k][len(prefix) :].strip()): k for k in marked if k != value
    }


def _rows_with(table: Table, column: int, wanted: Sequence[str], is_whole: bool) -> Mask:
    texts, places = table.streamed(column).encode()
    matches = np.zeros(len(texts), bool)
    for text in wanted:
        found = np.array([known == text for known in texts], bool)
        if not found.any() and text == "*":
            found = ~found
        if not found.any():
            found = np.array([names.comparable(x) == names.comparable(text) for x in texts], bool)
        if is_whole and not found.any():
            label = table.label(column)
            cause = f"No row has {quoted(text)} in the column {quoted(label)}."
            raise NotInFile(cause, "filter", [f"{label}={known}" for known in texts[:1000]])
        matches |= found
    return matches[places]
