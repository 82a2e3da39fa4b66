"""Delimited text cut into rows and cells, by numpy rather than a loop."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from labuncert.readers import limits
from labuncert.readers.cells import Cells, clean
from labuncert.readers.grouping import Index, Mask

_BLOCK = 1 << 16
_CHUNK = 1 << 20
_QUOTE, _NEWLINE = ord('"'), ord("\n")
_PLAIN_LINE = re.compile(rb"[\t\r !#-&(-~]*")  # ASCII without quotes or control characters


@dataclass(frozen=True)
class Grid:
    """Rows are counted from 0, as records: a line break inside quotes starts no new one."""

    data: bytes
    encoding: str
    edges: NDArray[np.int32]  # cell i lies between edges[i] and edges[i + 1]
    first: NDArray[np.int32]  # each row's first cell
    widths: NDArray[np.int32]
    # For columns whose blanks mean "as above": the row from which `column` reads each row's cell.
    borrowed: Mapping[int, Index] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.first)

    def row(self, index: int) -> list[str]:
        first = int(self.first[index])
        edges = self.edges[first : first + int(self.widths[index]) + 1].tolist()
        line = self.data[edges[0] + 1 : edges[-1]]
        if len(edges) > 2 and _PLAIN_LINE.fullmatch(line):  # `clean` would only strip its cells
            return list(map(str.strip, line.decode().split(chr(self.data[edges[1]]))))
        return [
            clean(self.data[start + 1 : end].decode(self.encoding, "replace"))
            for start, end in itertools.pairwise(edges)
        ]

    def column(self, column: int, rows: Index | slice) -> Cells:
        """Return these rows' cells in a column. A row that stops short of the column gives an empty cell."""
        if column in self.borrowed:
            rows = self.borrowed[column][rows]
        return self._cells(rows, np.int32(column))

    def cells(self, rows: Index, columns: Index) -> Cells:
        """Return the cell of each row and column, as numpy pairs them: a column of rows gives a block, row by row."""
        for column, sources in self.borrowed.items():
            rows = np.where(columns == column, sources[rows], rows)
        return self._cells(rows, columns)

    def blocks(self, rows: Index, columns: Index) -> Iterator[tuple[int, Cells]]:
        """Yield a few rows of these columns at a time: where they start in `rows`, and their cells row by row."""
        step = max(_BLOCK // max(len(columns), 1), 1)
        for first in range(0, max(len(rows), 1), step):
            yield first, self.cells(rows[first : first + step, None], columns)

    def rest(self, column: int, rows: Index) -> Cells:
        """Return each row from this column, which it must have, to its end."""
        start = self.edges[self.first[rows] + column] + np.int32(1)
        return Cells(
            self.data, self.encoding, start, self.edges[self.first[rows] + self.widths[rows]] - start
        )

    def _cells(self, rows: Index | slice, columns: Index | np.int32) -> Cells:
        present = (self.widths[rows] > columns).ravel()
        cell = (self.first[rows] + columns).astype(np.intp, copy=False).ravel()
        start = self.edges[:-1].take(cell, mode="clip") + np.int32(1)
        return Cells(
            self.data, self.encoding, start, (self.edges[1:].take(cell, mode="clip") - start) * present
        )


def split(data: bytes, encoding: str, separator: str, *, quoting: bool = True) -> Grid:
    """Split text into rows and cells. `data` ends with a line feed and then `cells.PADDING`."""
    size, mark = data.rfind(b"\n") + 1, ord(separator)
    everything = np.frombuffer(data, np.uint8)
    # Pages of memory that are never written cost nothing, so the largest possible size is asked for.
    edges = np.empty(min(size, limits.MAX_CELLS) + 1, np.int32)
    edges[0] = -1
    row_ends = [np.zeros(1, np.int32)]
    start = cells = rows = 0
    while start < size:
        end = _chunk_end(data, start, size)
        limits.check(end - start, limits.MAX_LINE_BYTES, limits.LINE, unit=limits.MEGABYTE, slack=_CHUNK)
        chunk = everything[start:end]
        is_edge = (chunk == mark) | (chunk == _NEWLINE)
        if quoting and data.find(b'"', start, end) >= 0:
            is_edge &= ~_inside_quotes(chunk, mark)
        limits.check(cells + int(np.count_nonzero(is_edge)), limits.MAX_CELLS, limits.CELLS)
        found = np.flatnonzero(is_edge)
        np.add(found, start, out=edges[cells + 1 : cells + 1 + len(found)], casting="unsafe")
        row_ends.append((np.flatnonzero(chunk.take(found) == _NEWLINE) + cells + 1).astype(np.int32))
        start, cells, rows = end, cells + len(found), rows + len(row_ends[-1])
        limits.check(rows, limits.MAX_ROWS, limits.ROWS, slack=limits.MAX_TITLE_ROWS)
    first = np.concatenate(row_ends)
    widths = np.diff(first)
    limits.check(int(widths.max(initial=0)), limits.MAX_COLUMNS, limits.COLUMNS)
    return Grid(data, encoding, edges[: cells + 1], first[:-1], widths)


def _chunk_end(data: bytes, start: int, size: int) -> int:
    """A line end that is not inside quotes, where one is near."""
    nearest = end = data.find(b"\n", min(start + _CHUNK, size - 1)) + 1
    quotes = data.count(b'"', start, end) if data.find(b'"', start, end) >= 0 else 0
    for _line in range(100):
        if quotes % 2 == 0 or end == size:
            return end
        start, end = end, data.find(b"\n", end) + 1
        quotes += data.count(b'"', start, end)
    return nearest


def _inside_quotes(chunk: NDArray[np.uint8], mark: int) -> Mask:
    is_quote = chunk == _QUOTE
    quotes = np.flatnonzero(is_quote)
    neighbours = np.zeros(256, np.bool_)
    neighbours[[mark, _NEWLINE, _QUOTE, ord("\r")]] = True
    if (
        len(quotes) % 2 == 0
        and (neighbours[chunk[quotes[::2] - 1]] & neighbours[chunk[quotes[1::2] + 1]]).all()
    ):
        inside = np.logical_xor.accumulate(is_quote)
        if not (inside & (chunk == _NEWLINE)).any():
            return inside
    return _inside_quotes_one_by_one(chunk.tobytes(), bytes([mark]))


def _inside_quotes_one_by_one(text: bytes, mark: bytes) -> Mask:
    """For text with stray quotes, which are ordinary characters and must never swallow the rows below."""
    edge = re.escape(mark)
    quoted_cell = re.compile(rb'(?<![^%b\n]) *+"(?:[^"]++|"")*+" *+(?=[%b\r\n])' % (edge, edge))
    inside = np.zeros(len(text), np.bool_)
    position = 0
    while found := quoted_cell.search(text, position):
        start, end = found.span()
        if b"\n" in found[0]:
            before = text.count(mark, text.rfind(b"\n", 0, start) + 1, start)
            after = text.count(mark, end, text.find(b"\n", end))
            # Two stray quotes in one column enclose a whole row's worth of separators.
            if found[0].count(mark) >= max(before + after, 1):
                position = text.index(b'"', start) + 1
                continue
        inside[start:end] = True
        position = end
    return inside
