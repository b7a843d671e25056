"""The rows of a table, which can also be read a column at a time."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from dataset_gen.model.arrays import Ints, Mask, spans

# Text has no spaces at its ends, and an empty cell is "". Only a workbook has the other types.
Cell = str | float | datetime | time | timedelta

END = "\0"  # Of a packed cell. No text holds it.
_ROWS_AT_ONCE = 20_000


class Row(NamedTuple):
    """A row that is not empty, with its number in the file, from 1."""

    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Rows(Sequence[Row]):
    """Rows with their `numbers` in the file, and their `widths` in cells."""

    numbers: Ints
    widths: Ints

    @staticmethod
    def of(rows: Sequence[Row]) -> "Rows":
        return rows if isinstance(rows, Rows) else _ListedRows(rows)

    @abstractmethod
    def take(self, indices: Ints) -> "Rows":
        """The rows at these positions."""

    @abstractmethod
    def column(self, column: int) -> list[Cell]:
        """A cell of each row; an empty one where a row is too short."""

    @abstractmethod
    def filled(self, column: int) -> Mask:
        """Which rows have anything in a column."""

    @abstractmethod
    def like(self, row: Row) -> Ints:
        """The positions of the rows with the same cells as this one."""

    @abstractmethod
    def _row(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> "Rows": ...

    def __getitem__(self, index: int | slice) -> "Row | Rows":
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        return self._row(index)

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, range(len(self)))

    def __len__(self) -> int:
        return len(self.numbers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


class _ListedRows(Rows):
    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.numbers = np.array([row.number for row in rows], np.int64)
        self.widths = np.array([len(row.cells) for row in rows], np.int64)

    def take(self, indices: Ints) -> Rows:
        return _ListedRows([self._rows[index] for index in indices.tolist()])

    def column(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self._rows]

    def filled(self, column: int) -> Mask:
        return np.array([cell != "" for cell in self.column(column)], bool)

    def like(self, row: Row) -> Ints:
        return np.flatnonzero([each.cells == row.cells for each in self._rows])

    def _row(self, index: int) -> Row:
        return self._rows[index]


class PackedRows(Rows):
    """Rows of text in one buffer, which takes a tenth of the memory of lists of strings.

    Args:
        data: The cells as UTF-8, each followed by `END`.
        bounds: Where each cell begins, and where the last one ends.
        firsts: The position of each row's first cell among the cells.
    """

    def __init__(
        self,
        data: NDArray[np.uint8],
        bounds: NDArray[np.int32],
        firsts: Ints,
        widths: Ints,
        numbers: Ints,
    ) -> None:
        self._data, self._bounds, self._firsts = data, bounds, firsts
        self.widths, self.numbers = widths, numbers

    def take(self, indices: Ints) -> Rows:
        own = self._firsts[indices], self.widths[indices], self.numbers[indices]
        return PackedRows(self._data, self._bounds, *own)

    def without_empty_ones(self) -> Rows:
        return self.take(np.flatnonzero(self._sizes() > self.widths))

    def column(self, column: int) -> list[Cell]:
        starts, sizes = self._extents(column)
        cells: list[Cell] = []
        for first in range(0, len(self), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            cells += _unpacked(self._data[spans(starts[some], sizes[some])])
        return cells

    def filled(self, column: int) -> Mask:
        return self._extents(column)[1] > 1

    def like(self, row: Row) -> Ints:
        packed = f"{END.join(map(str, row.cells))}{END}".encode(errors="surrogatepass")
        found = np.flatnonzero(self._sizes() == len(packed))
        for position, byte in enumerate(packed[:200]):
            found = found[self._data[self._bounds[self._firsts[found]] + position] == byte]
        return found[[self._row(index).cells == row.cells for index in found.tolist()]]

    def _row(self, index: int) -> Row:
        first = self._firsts[index]
        data = self._data[self._bounds[first] : self._bounds[first + self.widths[index]]]
        return Row(int(self.numbers[index]), [*_unpacked(data)])

    def _sizes(self) -> NDArray[np.int32]:
        return np.asarray(self._bounds[self._firsts + self.widths] - self._bounds[self._firsts])

    def _extents(self, column: int) -> tuple[Ints, Ints]:
        """A row that is too short gives the `END` of its last cell."""
        cells = self._firsts + np.minimum(column, self.widths - 1)
        ends = self._bounds[cells + 1].astype(np.int64)
        starts = np.where(column < self.widths, self._bounds[cells], ends - 1)
        return starts, ends - starts


def _unpacked(data: NDArray[np.uint8]) -> list[str]:
    return data[:-1].tobytes().decode(errors="surrogatepass").split(END)
