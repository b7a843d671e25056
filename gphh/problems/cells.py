"""The rows of a small table that may or may not have a header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import dropwhile

from dataset_gen.formats.tables import Cell, Grid, Row
from dataset_gen.formats.tables.grid import Formula, text_of
from dataset_gen.formats.tables.numbers import readings
from gphh._support.errors import InputError

_ZERO_DECIMALS = re.compile(r"^([0-9]+)[.,]00?$")
_NO_NUMBER = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|#\S*|\W*", re.IGNORECASE)


def is_word(cell: Cell) -> bool:
    """Whether a cell holds a name, rather than a number or the mark of a missing one."""
    if not isinstance(cell, str) or isinstance(cell, Formula):
        return False
    return not _NO_NUMBER.fullmatch(cell) and not readings(cell.rstrip("% "))


def name_in(row: Row, column: int) -> str:
    """A cell as a name, spelled alike in all tables: 7.0 is "7", and an accent joins its letter."""
    return _ZERO_DECIMALS.sub(r"\1", unicodedata.normalize("NFC", text_of(row.cell(column))))


def table_rows(grid: Grid) -> list[Row]:
    """The rows without empty cells at their ends, and without comments or titles."""
    rows = [_trimmed(row) for row in grid.rows if not str(row.cells[0]).startswith("# ")]
    if not rows:
        raise InputError(f"{grid.source}: it holds only comments")
    is_wide = any(len(row.cells) > 1 for row in rows)
    table = list(dropwhile(lambda row: is_wide and _is_title(row), rows))
    for row in rows[: len(rows) - len(table)]:
        grid.note_row(row, "taken for a title.")
    return table


def check_widths(grid: Grid, rows: list[Row]) -> None:
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    model = next(row for row in rows if len(row.cells) == usual)
    for row in rows:
        if len(row.cells) != usual:
            raise InputError(
                f"{grid.source}, row {row.number}: it has {len(row.cells)} cells, "
                f"but row {model.number} has {usual}"
            )


def listed(texts: Iterable[str], names: Collection[str]) -> list[str]:
    """The names in options such as `1,4,10`. A known name is whole, even with a comma in it."""
    parts = (part for text in texts for part in ([text] if text in names else text.split(",")))
    return [part.strip() for part in parts if part.strip()]


def _is_title(row: Row) -> bool:
    return len(row.cells) == 1 and is_word(row.cells[0])


def _trimmed(row: Row) -> Row:
    last = max(column for column, cell in enumerate(row.cells) if cell != "")
    return Row(row.number, row.cells[: last + 1])
