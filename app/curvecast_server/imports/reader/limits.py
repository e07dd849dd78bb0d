"""How large a file may be. Each limit is checked before the memory for it is spent."""

from dataclasses import dataclass

from curvecast.series.spec import MAX_POINTS
from curvecast_server.imports.reader.errors import FileTooLarge


@dataclass(frozen=True)
class Limit:
    """At most `most` of `what`, and what to do past that."""

    most: int
    what: str
    remedy: str = "split it, and import the parts one after another"

    def check(self, amount: float) -> None:
        if amount > self.most:
            raise FileTooLarge(f"The file has more than {self.most:,} {self.what}; {self.remedy}.")


BYTES = Limit(512 * 2**20, "bytes")
UNPACKED_BYTES = Limit(512 * 2**20, "bytes once unpacked")
ROWS = Limit(12_000_000, "rows")
ROW_BYTES = Limit(4 * 2**20, "bytes in one row", "look for a quote that is never closed")
LONGEST_TEXT = 512
"""A cell is cut to so many letters. No id or label may be as long, so only notes lose by it."""
COLUMNS = Limit(25_000, "columns")
CELLS = Limit(60_000_000, "cells", "remove the columns that you do not need, or split it")
BOXED_CELLS = Limit(12_000_000, "cells or JSON values", "save it as CSV or Parquet, or split it")
"""For workbooks and JSON, where each value is a Python object for a while."""
WORKBOOK_TEXT = Limit(200_000_000, "letters in its cells", "remove long notes, or save it as CSV")
JSON_DEPTH = Limit(32, "levels of nesting", "send a flat list of records")
GRID_POINTS = Limit(MAX_POINTS, "grid points", "check the layout, or put the curves on one grid")
CURVES = Limit(200_000, "curves")
CURVE_VALUES = Limit(30_000_000, "grid points over all its curves")
FLEET_CELLS = Limit(400_000_000, "cells")
"""For a fleet's Parquet, which is read in parts; and for any table with its empty rows."""
FLEET_READINGS = Limit(120_000_000, "readings")
FLEET_SLOTS = Limit(400_000_000, "slots in its periods", "choose a longer step, or split it")
FLEET_FILES = Limit(50_000, "files")
FLEET_BYTES = Limit(4 * 2**30, "bytes in all its files")
SPELLINGS = Limit(300_000, "different dates or times of day", "check the option `time`")
