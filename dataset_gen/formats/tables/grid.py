"""The cells of a table, and errors that say which cell is meant."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from dataset_gen.files import InputError
from dataset_gen.formats.tables.rows import Cell, Row
from dataset_gen.model import limits

MAX_ROWS = 1_048_576  # As in a spreadsheet.
MAX_CELLS = 30_000_000  # The largest matrix of travel times has 29 million.


class Formula(str):
    """A formula whose value the workbook does not hold."""


class Notes:
    """Lines for the user. A remark that holds for many rows is made once."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], list[ArrayLike]] = {}

    def add(self, source: str, remark: str, rows: ArrayLike = ()) -> None:
        self._rows.setdefault((source, remark), []).append(rows)

    def __iter__(self) -> Iterator[str]:
        for (source, remark), some in self._rows.items():
            rows = np.unique(np.concatenate(some))
            first = f", row {rows[0]:.0f}" if len(rows) else ""
            more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            yield f"{source}{first}{more}: {remark}"


@dataclass(frozen=True)
class Grid:
    """The rows of a text table or of one sheet. Columns count from 0.

    Attributes:
        source: The file and sheet, as messages name them.
        rows: In a text file they may differ in length.
        delimiter: What separates the cells of a text file; "" for a sheet.
        guessed: Whether the code page is a guess, so that letters outside ASCII may be wrong.
        titles: The names of the columns, for messages, once a header is known.
        notes: What was assumed in reading the cells, for the user.
    """

    source: str
    rows: Sequence[Row] = field(repr=False)
    delimiter: str = ""
    guessed: bool = False
    titles: Sequence[str] = ()
    notes: Notes = field(default_factory=Notes)

    def place(self, row: Row, column: int) -> str:
        """Such as `orders.csv, row 7, column C (pickup_y)`."""
        title = self.titles[column] if column < len(self.titles) else ""
        named = f" ({title:.40})" if title else ""
        return f"{self.source}, row {row.number}, column {letters(column)}{named}"

    def error(self, row: Row, column: int, cause: object) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def note(self, remark: str) -> None:
        self.notes.add(self.source, remark)

    def note_row(self, row: Row, remark: str) -> None:
        self.notes.add(self.source, remark, [row.number])


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A to Z, then AA."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    """A cell as a label. The number 7 in a workbook is "7", as it is in a text file."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def natural(label: str) -> tuple[list[str | int], str]:
    """A key that sorts "2" before "10"."""
    parts = re.split(r"([0-9]+)", label)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], label


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def unreadable(cell: Cell, wanted: str) -> InputError:
    """The error for a cell that does not hold what is `wanted`, such as "a number"."""
    if isinstance(cell, Formula):
        return InputError(
            "its formula has no saved value; open the workbook in a spreadsheet and save it again"
        )
    if cell == "":
        return InputError(f"it is empty, and must hold {wanted}")
    return InputError(f"{limits.shown(text_of(cell))} is not {wanted}")


def too_large(source: object) -> InputError:
    return InputError(
        f"{source}: a table may have at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells; split it"
    )
