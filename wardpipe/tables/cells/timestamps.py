"""Parting a column's days from its times of day.

A million timestamps all differ, but hold only a few thousand days and 86,400 times. They also
have only a few shapes, such as `00/00/0000 00:00`, so the pattern is matched once for each shape.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wardpipe.tables.cells.date_forms import day_and_clock

_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_SERIAL = re.compile(r"00000[.,]0+")


class Parts(NamedTuple):
    """[row] each."""

    day: pa.Array
    clock: pa.Array  # 08:30, or for a serial the fraction of the day, as in .354
    suffix: pa.Array  # pm, Z or +01:00


def split_timestamps(cells: pa.Array) -> Parts:
    if not len(cells):
        return Parts(cells, cells, cells)
    # An Arrow array of strings is one run of bytes, with the offsets at which it is cut.
    _, offsets, data = cells.buffers()
    zeroed = pa.py_buffer(data.to_pybytes().translate(_ZEROED))
    shapes = pa.StringArray.from_buffers(len(cells), offsets, zeroed, offset=cells.offset)
    shapes = shapes.dictionary_encode()
    cuts = np.array([_cuts(shape) for shape in shapes.dictionary.to_pylist()], dtype=np.int32)
    codes = shapes.indices.to_numpy()

    # The same bytes, with each cell cut in five: day, separator, clock, fraction and suffix.
    bounds = np.frombuffer(offsets, np.int32, len(cells) + 1, offset=4 * cells.offset)
    finer = np.append(bounds[:-1, None] + cuts[codes], bounds[-1])
    pieces = pa.StringArray.from_buffers(5 * len(cells), pa.py_buffer(finer), data)
    return Parts(*(pieces.take(np.arange(piece, len(pieces), 5)) for piece in (0, 2, 4)))


def _cuts(shape: str) -> list[int]:
    """Where each of the five pieces starts, in bytes."""
    places = [len(shape)] * 4
    if _SERIAL.fullmatch(shape):
        places[:2] = 5, 5
    elif found := day_and_clock(shape):
        places = [found.end("day"), *found.span("clock"), found.start("suffix")]
    return [len(shape[:place].encode()) for place in (0, *places)]
