"""Which of the rows around a header hold data."""

import re
from collections.abc import Collection

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.bad_rows import BadRows
from dataset_gen.formats.tables.grid import Grid, filled, text_of
from dataset_gen.formats.tables.header import Header
from dataset_gen.formats.tables.rows import Row, Rows

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totaal|totale|sum|summe|somme|suma|gesamt|average|mean)\b"
    r"[^0-9]{0,20}",
    re.IGNORECASE,
)
_WORDS = re.compile(r"[^\W\d]{3,}")


def data_rows(header: Header, required: Collection[int], used: Collection[int]) -> Rows:
    """The rows under the header, without repeats of it, totals, comments and closing remarks."""
    grid = header.grid
    for row in grid.rows[: header.index]:
        figures = sum(text_of(row.cell(column))[-1:].isdigit() for column in used)
        if figures > max(2, len(used) // 2):
            raise _error(grid, row, f"data above the header in row {header.row.number}; move it")
    rows = Rows.of(grid.rows)[header.index + 1 :]
    rows = rows.take(np.delete(np.arange(len(rows)), rows.like(header.row)))
    is_aside, end = np.zeros(len(rows), bool), len(rows)
    while end and len(used) > 1 and _is_remark(rows[end - 1]):
        end -= 1
    is_aside[end:] = True
    if required:
        for index in np.flatnonzero(~np.all([*map(rows.filled, required)], axis=0)).tolist():
            is_aside[index] |= _is_aside(rows[index])
    if is_aside.any():
        grid.notes.add(grid.source, "left out, as a total or a remark.", rows.numbers[is_aside])
    kept = rows.take(np.flatnonzero(~is_aside))
    if not kept:
        raise _error(grid, header.row, "no data follows the header")
    if len(kept) > 1 and _TOTAL.fullmatch(text_of(filled(kept[-1])[0])):
        raise _error(grid, kept[-1], "this looks like a row of totals; remove it")
    return kept


def _is_remark(row: Row) -> bool:
    """Whether a row is one cell of prose, and not a row of data with other delimiters."""
    text, *others = map(text_of, filled(row))
    return not others and " " in text and bool(_WORDS.search(text)) and _marks(text) < 3


def _marks(text: str) -> int:
    return max(map(text.count, ",;\t|"))


def _is_aside(row: Row) -> bool:
    first, *others = map(text_of, filled(row))
    is_comment = first.startswith("# ") or (first.startswith("#") and not others)
    return is_comment or bool(_TOTAL.fullmatch(first))


def check_widths(grid: Grid, used: Collection[int], bad: BadRows) -> None:
    """Find the rows of data in which a missing or extra delimiter may have moved cells."""
    rows, width = Rows.of(grid.rows), len(grid.titles)
    counts = rows.widths
    usual = int(np.bincount(counts).argmax())
    is_long = counts > max(width, usual)
    for column in range(width, usual):
        is_long |= rows.filled(column)

    def too_long(index: int) -> InputError:
        cure = f"put a cell that holds {grid.delimiter!r} in quotation marks"
        cause = f"{counts[index]} cells, where the header has {width}; {cure}"
        return _error(grid, rows[index], cause)

    def too_short(index: int) -> InputError:
        cause = f"the row has only {counts[index]} of the header's {width} cells"
        cure = "add the missing ones, even if they are empty"
        return grid.error(rows[index], counts[index], f"{cause}; {cure}")

    bad.add(is_long, "too many cells", too_long)
    bad.add(counts <= max(used), "too few cells", too_short)
    if (is_short := bad.good & (counts < min(width, usual))).any():
        remark = "fewer cells than the header; the last ones were taken to be empty."
        grid.notes.add(grid.source, remark, rows.numbers[is_short])


def _error(grid: Grid, row: Row, cause: str) -> InputError:
    return InputError(f"{grid.source}, row {row.number}: {cause}")
