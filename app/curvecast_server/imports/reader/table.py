"""A table of text cells, whose columns are only unpacked when they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats, Ints, Mask
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, usual_kind
from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, quoted
from curvecast_server.imports.reader.names import comparable

ROWS_AT_ONCE = 2**17
_HELD_CELLS = 2_000_000
_SAMPLE_SIZE = 60


def in_blocks(rows: int) -> Iterator[slice]:
    """Yield slices that cover so many rows; at least one, so that there is something to join."""
    return (slice(k, k + ROWS_AT_ONCE) for k in range(0, max(rows, 1), ROWS_AT_ONCE))


@dataclass(frozen=True, eq=False)
class Cells:
    """Trimmed texts, never null, and the `numbers` that the format held as such (else NaN)."""

    texts: pa.Array
    numbers: Floats | None = None

    @staticmethod
    def join(parts: Sequence["Cells"]) -> "Cells":
        if len(parts) == 1:
            return parts[0]
        texts = pa.concat_arrays([part.texts for part in parts])
        if all(part.numbers is None for part in parts):
            return Cells(texts)
        numbers = [np.full(len(p), np.nan) if p.numbers is None else p.numbers for p in parts]
        return Cells(texts, np.concatenate(numbers))

    def __len__(self) -> int:
        return len(self.texts)

    def take(self, rows: Ints) -> "Cells":
        return Cells(self.texts.take(rows), None if self.numbers is None else self.numbers[rows])

    def blocks(self) -> Iterator[pa.Array]:
        """Yield the texts, some at a time."""
        return (self.texts[rows] for rows in in_blocks(len(self)))

    def text(self, row: int) -> str:
        return str(self.texts[int(row)].as_py())

    def matching(self, pattern: str) -> Mask:
        return as_mask(pc.match_substring_regex(self.texts, pattern))

    def any_has(self, mark: str) -> bool:
        """Whether an ASCII character is in any text, far quicker than by `matching`."""
        starts, data = bytes_of(self.texts)
        return bool((data[starts[0] : starts[-1]] == ord(mark)).any())

    def encode(self) -> tuple[list[str], Ints]:
        """Return the different texts, in order of appearance, and each cell's place among them."""
        return _encode(self.blocks())


@dataclass(frozen=True, eq=False)
class Column:
    """Cells that are never all in memory: `load(rows)` gives some of the `rows`."""

    load: Callable[[Ints], Cells]
    rows: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, places: Ints) -> Cells:
        return self.load(self.rows[places])

    def blocks(self) -> Iterator[pa.Array]:
        """Yield the texts, some at a time."""
        return (self.load(self.rows[rows]).texts for rows in in_blocks(len(self)))

    def encode(self) -> tuple[list[str], Ints]:
        """Return the different texts, in order of appearance, and each cell's place among them."""
        return _encode(self.blocks())

    def count_distinct(self) -> int:
        return len(pa.chunked_array([texts.unique() for texts in self.blocks()]).unique())


def _encode(blocks: Iterator[pa.Array]) -> tuple[list[str], Ints]:
    encoded = pa.concat_arrays([texts.dictionary_encode() for texts in blocks])
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)


@dataclass(frozen=True, eq=False)
class Blocks:
    """Stacked tables, which begin at the rows `starts`. The filter `block=LABEL` picks one.

    They `are_unlike` if their headers differ, or their titles name different sensors, and
    `are_titled` if each has a header under a title that not all have.
    """

    starts: Ints
    labels: Sequence[str]
    are_unlike: bool
    are_titled: bool
    are_chosen: bool = False

    @property
    def filters(self) -> list[str]:
        return [f"block={label}" for label in self.labels]

    def places(self, rows: Ints) -> Ints:
        """Return the block of each row."""
        return self.starts.searchsorted(rows, side="right") - 1

    def question(self, error: type[AmbiguousFile] = AmbiguousFile) -> AmbiguousFile:
        """Return the refusal that offers them."""
        cause = f"The file holds {len(self.labels):,} stacked tables (several filters join them)."
        return error(cause, "filter", list(dict.fromkeys(self.filters)))


@dataclass(frozen=True, eq=False)
class Table:
    """`load(column, rows)` gives cells; `lines[row]` is the number that a user sees for a row.

    If it `is_spooled`, to load a few rows from all over it costs as much as a whole column.
    """

    names: Sequence[str]
    load: Callable[[int, Ints], Cells]
    rows: Ints
    lines: Ints
    has_header: bool = True
    timezone: str | None = None
    blocks: Blocks | None = None
    is_spooled: bool = False
    _samples: dict[int, list[str]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, index: int) -> Cells:
        return self.load(index, self.rows)

    def streamed(self, *indices: int, joint: str = " ") -> Column:
        """Return a column, or several with their texts joined, to be read in blocks."""

        def load(rows: Ints) -> Cells:
            texts, *others = (self.load(index, rows).texts for index in indices)
            return Cells(pc.binary_join_element_wise(texts, *others, joint) if others else texts)

        return Column(load, self.rows)

    def line(self, row: int) -> int:
        return int(self.lines[self.rows[row]])

    def keep(self, rows: Mask) -> "Table":
        return self if rows.all() else replace(self, rows=self.rows[rows])

    def parts(self, shares: Sequence[Ints]) -> Iterator["Table"]:
        """Yield the rows at each of these places, with the kinds that the whole table shows."""
        groups = np.cumsum([len(places) for places in shares]) * len(self.names) // _HELD_CELLS
        for group in np.unique(groups):
            together = [self.rows[shares[k]] for k in np.flatnonzero(groups == group).tolist()]
            load = self._held(np.sort(np.concatenate(together))) if self.is_spooled else self.load
            for rows in together:
                part = replace(self, load=load, rows=rows, is_spooled=False)
                vars(part)["kinds"] = self.kinds
                yield part

    def _held(self, rows: Ints) -> Callable[[int, Ints], Cells]:
        """Return a `load` for these rising rows alone, which reads each column once."""
        cells = cache(lambda column: self.load(column, rows))
        return lambda column, wanted: cells(column).take(rows.searchsorted(wanted))

    def sample(self, index: int) -> list[str]:
        """Return some texts from all over a column."""
        if index not in self._samples:
            self._samples[index] = self.load(index, self._sample_rows).texts.to_pylist()
        return self._samples[index]

    @lazy
    def kinds(self) -> list[Kind]:
        """What each column mostly holds."""
        return [self._kind(index) for index in range(len(self.names))]

    def label(self, index: int) -> str:
        """Return what an option must say to mean this column."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else str(index + 1)

    def find(self, name: str, option: str) -> int:
        """Return the column that an option means, by name or else by position."""
        found = [index for index, known in enumerate(self.names) if known == name]
        found = found or [
            k for k, known in enumerate(self.names) if comparable(known) == comparable(name)
        ]
        if len(found) > 1:
            positions = [str(index + 1) for index in found]
            raise AmbiguousFile(f"Several columns are named {quoted(name)}.", option, positions)
        if found:
            return found[0]
        if (
            name.isascii()
            and name.isdigit()
            and len(name) < 7
            and 1 <= int(name) <= len(self.names)
        ):
            return int(name) - 1
        labels = [self.label(index) for index in range(min(len(self.names), 1000))]
        raise NotInFile(f"The file has no column {quoted(name)}.", option, labels)

    @lazy
    def _sample_rows(self) -> Ints:
        if len(self) <= _SAMPLE_SIZE:
            return self.rows
        # Even steps could fall in with the rhythm of the data.
        return self.rows[
            np.sort(np.random.default_rng(0).choice(len(self), _SAMPLE_SIZE, replace=False))
        ]

    def _kind(self, index: int) -> Kind:
        kind = usual_kind(self.sample(index))
        if kind is Kind.EMPTY and len(self) > _SAMPLE_SIZE:
            return usual_kind(self.column(index).texts.unique()[:_SAMPLE_SIZE].to_pylist())
        return kind


def as_mask(flags: pa.Array) -> Mask:
    """Return Arrow's booleans as numpy's, with False for null."""
    return np.array(flags.fill_null(False), dtype=bool)


def bytes_of(texts: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """View texts as `starts` and `data`, where text k is `data[starts[k]:starts[k + 1]]`."""
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets or bytes(4), np.int32)[texts.offset :][: len(texts) + 1]
    return starts, np.frombuffer(data or b"", np.uint8)


def trimmed(texts: pa.Array) -> pa.Array:
    """Return texts with no space around them, none longer than the limit, and "" for null."""
    texts = pc.utf8_trim_whitespace(texts.fill_null(""))
    if np.diff(bytes_of(texts)[0]).max(initial=0) <= limits.LONGEST_TEXT:
        return texts
    return pc.utf8_slice_codeunits(texts, 0, limits.LONGEST_TEXT)


def row_of(texts: pa.Array) -> list[str]:
    """Return a row's few texts as `trimmed` would."""
    return [text.strip()[: limits.LONGEST_TEXT] for text in texts.to_pylist()]
