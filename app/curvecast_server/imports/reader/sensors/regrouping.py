"""A long Parquet table in parts of whole sensors, which wait on disk."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.formats.parquet import Parquet
from curvecast_server.imports.reader.sensors.labelling import read_labels
from curvecast_server.imports.reader.table import Table

PART_CELLS = 1_500_000
MOST_ROWS_WHOLE = 500_000
"""A table of no more rows needs no parts: it is read one column at a time."""


def batch_rows(file: Parquet) -> int:
    """Return how many rows are read at once."""
    return PART_CELLS * file.rows // file.cells


def regroup(
    file: Parquet,
    columns: Sequence[int],
    scratch: IO[bytes],
    admit: Callable[[Collection[str]], None],
) -> list[Callable[[], Table]]:
    """Deal the sensors out to the parts, and return a function that loads each part."""
    count = file.rows // batch_rows(file) + 1
    numbers: dict[str, int] = {}
    pieces: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    rows, size = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for batch in file.batches(batch_rows(file)):
        labels, places = read_labels(file.table_of([batch]), columns)
        parts = np.array([numbers.setdefault(x, len(numbers)) % count for x in labels])[places]
        admit(numbers.keys() - {""})
        sizes = np.bincount(parts, minlength=count)
        rows += sizes
        limits.ROWS.check(rows.max())
        ordered, stops = batch.take(np.argsort(parts, kind="stable")), np.cumsum(sizes)
        for part in np.flatnonzero(sizes).tolist():
            own = ordered[stops[part] - sizes[part] : stops[part]]
            size[part] += own.nbytes
            limits.UNPACKED_BYTES.check(size[part])
            piece = _packed(own)
            pieces[part].append((scratch.tell(), scratch.write(piece)))

    def load(part: int) -> Table:
        batches = []
        for start, size in pieces[part]:
            scratch.seek(start)
            batches += pa.ipc.open_stream(scratch.read(size))
        return file.table_of(batches)

    return [partial(load, part) for part in sorted(pieces)]


def _packed(batch: pa.RecordBatch) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, batch.schema, options=options) as stream:
        stream.write_batch(batch)
    return sink.getvalue()
