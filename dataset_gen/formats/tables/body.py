"""Which of the rows around a header hold data."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Grid, Row, filled, text_of
from dataset_gen.formats.tables.header import Header

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totaal|totale|sum|summe|somme|suma|gesamt|average|mean)\b"
    r"[^0-9]{0,20}",
    re.IGNORECASE,
)
_WORDS = re.compile(r"[^\W\d]{3,}")


def data_rows(header: Header, required: Collection[int], used: Collection[int]) -> list[Row]:
    """The rows under the header, without repeats of it, totals, comments and closing remarks."""
    grid = header.grid
    for row in grid.rows[: header.index]:
        figures = sum(text_of(row.cell(column))[-1:].isdigit() for column in used)
        if figures > max(2, len(used) // 2):
            raise _error(grid, row, f"data above the header in row {header.row.number}; move it")
    rows = [row for row in grid.rows[header.index + 1 :] if row.cells != header.row.cells]
    end = len(rows)
    while end and len(used) > 1 and _is_remark(rows[end - 1]):
        end -= 1
    kept = []
    for index, row in enumerate(rows):
        if index >= end or _is_aside(row, required):
            grid.note_row(row, "left out, as a total or a remark.")
        else:
            kept.append(row)
    if not kept:
        raise _error(grid, header.row, "no data follows the header")
    if len(kept) > 1 and _TOTAL.fullmatch(text_of(filled(kept[-1])[0])):
        raise _error(grid, kept[-1], "this looks like a row of totals; remove it")
    _check_widths(header, kept, used)
    return kept


def _is_remark(row: Row) -> bool:
    """Whether a row is one cell of prose, and not a row of data with other delimiters."""
    text, *others = map(text_of, filled(row))
    return not others and " " in text and bool(_WORDS.search(text)) and _marks(text) < 3


def _marks(text: str) -> int:
    return max(map(text.count, ",;\t|"))


def _is_aside(row: Row, required: Collection[int]) -> bool:
    if all(row.cell(column) != "" for column in required):
        return False
    first, *others = map(text_of, filled(row))
    is_comment = first.startswith("# ") or (first.startswith("#") and not others)
    return is_comment or bool(_TOTAL.fullmatch(first))


def _check_widths(header: Header, rows: Sequence[Row], used: Collection[int]) -> None:
    """Refuse a row in which a missing or extra delimiter may have moved cells."""
    grid, width = replace(header.grid, titles=header.titles), len(header.row.cells)
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for row in rows:
        count = len(row.cells)
        if count > max(width, usual) or any(row.cells[width:]):
            cure = f"put a cell that holds {grid.delimiter!r} in quotation marks"
            raise _error(grid, row, f"{count} cells, where the header has {width}; {cure}")
        if count <= max(used):
            cause = f"the row has only {count} of the header's {width} cells"
            raise grid.error(row, count, f"{cause}; add the missing ones, even if they are empty")
        if count < min(width, usual):
            grid.note_row(row, "fewer cells than the header; the last ones were taken to be empty.")


def _error(grid: Grid, row: Row, cause: str) -> InputError:
    return InputError(f"{grid.source}, row {row.number}: {cause}")
