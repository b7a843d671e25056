"""Numbers with a decimal point or a decimal comma, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable
from functools import cache
from itertools import compress
from typing import cast

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Grid, unreadable
from dataset_gen.formats.tables.rows import END, Cell, Row, Rows
from dataset_gen.model.arrays import Floats

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-"}  # Full-width forms.
    | dict.fromkeys("\xa0\u2009\u202f'\u2019", " ")  # All of these group digits.
)


def _pattern(mark: str) -> re.Pattern[str]:
    other = _OTHER[mark]
    grouped = rf"[1-9]\d{{0,2}}(?:(?: \d{{3}})+|(?:[{other}]\d{{3}})+)"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    digits = rf"(?:\d+|{grouped}{indian})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _NAMES}
# Most cells are whole, or have a point that cannot be a thousands separator.
_EVIDENT = re.compile(r"-?\d{1,15}(?:\.(?:\d{1,2}|\d{4,}))?", re.ASCII)

_TWO_WAYS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class _AmbiguousError(InputError):
    """A fault of the table, and not of the row in which it shows."""


def readings(text: str) -> dict[str, float]:
    """The finite value of a text under each decimal mark that it can be read with."""
    text = text.removeprefix("'").translate(_PLAIN_SIGNS)
    values = {
        mark: float(text.replace(" ", "").replace(_OTHER[mark], "").replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def _plain_numbers(cells: list[str], mark: str) -> Floats:
    """The values of the cells that hold only digits, a minus and any decimal `mark`; else NaN."""
    text = END.join(cells) + END
    data = np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)
    ends = np.flatnonzero(data == ord(END))
    starts = np.r_[0, ends[:-1] + 1]

    digits = np.add.reduceat((data >= ord("0")) & (data <= ord("9")), starts, dtype=np.int32)
    marks = np.add.reduceat(data == ord(mark), starts, dtype=np.int32) if mark else 0
    signs = data[starts] == ord("-")
    is_plain = (digits > 0) & (marks <= 1) & (digits + marks + signs == ends - starts)
    texts = text.replace(",", ".").split(END) if mark == "," else cells
    values = np.full(len(cells), np.nan)
    values[is_plain] = np.fromiter(map(float, compress(texts, is_plain.tolist())), np.float64)
    return values


class Numbers:
    """Reads the numbers of a grid.

    Only a cell such as `1,234` or `1.234` can be read in two ways. The other cells of its column
    settle it, or else those of all `columns`, or else the custom for the file's delimiter.

    Args:
        grid: Gets a note when such a cell is settled in a way that the user may not expect.
        columns: Those that hold numbers; all by default.
        decimal: "." or ",", if the user has said which is the decimal mark.
        cure: What a user can do about a number that stays ambiguous.
    """

    def __init__(
        self,
        grid: Grid,
        columns: Iterable[int] | None = None,
        *,
        decimal: str | None = None,
        cure: str = "save the file with commas between cells and no thousands separators",
    ) -> None:
        self._grid = grid
        self._columns = None if columns is None else set(columns)
        self._decimal = decimal
        self._cure = cure
        self._settled: dict[tuple[int, str], str] = {}
        self._shown: dict[int, set[str]] = {}

    def at(self, row: Row, column: int) -> float:
        """The finite number in a cell, or an error that names the file, row and column."""
        try:
            return self.read(row.cell(column), column)
        except InputError as error:
            raise self._grid.error(row, column, error) from None

    def down(self, rows: Rows, column: int) -> Floats:
        """A column's numbers, with NaN for other cells. `rows` are all that may hold one."""
        cells = rows.column(column)

        @cache
        def careful(cell: Cell) -> float:
            try:
                return self.read(cell, column)
            except _AmbiguousError as error:
                raise self._grid.error(rows[cells.index(cell)], column, error) from None
            except InputError:
                return math.nan

        # Once the column's mark is known, `float` reads plain digits as `read` would.
        self._shown[column] = _marks_in(cells, is_text := bool(self._grid.delimiter))
        shown = {self._decimal} if self._decimal else self._shown[column]
        values = np.full(len(cells), np.nan)
        if is_text and len(shown) < 2:
            values = _plain_numbers(cast(list[str], cells), "".join(shown))
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            values[index] = careful(cells[index])
        return values

    def read(self, cell: Cell, column: int) -> float:
        """As `at`, for a cell or a part of one; the error gives only the cause."""
        if isinstance(cell, float) and math.isfinite(cell):
            return cell
        if not isinstance(cell, str):
            raise unreadable(cell, "a number")
        if self._decimal != "," and _EVIDENT.fullmatch(cell):
            return float(cell)
        values = readings(cell)
        if self._decimal is not None:
            if self._decimal not in values:
                raise unreadable(cell, f"a number with a decimal {_NAMES[self._decimal]}")
            return values[self._decimal]
        if not values:
            raise unreadable(cell, "a number")
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        key = column, "." if "." in cell else ","
        if key not in self._settled:
            self._settled[key] = self._settle(cell, values, *key)
        return values[self._settled[key]]

    def _settle(self, cell: str, values: dict[str, float], column: int, written: str) -> str:
        """The decimal mark for the ambiguous cells of a column that hold the mark `written`."""
        shown = self._marks_shown(column)
        if not shown:
            widest = int(Rows.of(self._grid.rows).widths.max())
            columns = range(widest) if self._columns is None else self._columns
            shown = set().union(*map(self._marks_shown, columns))
        customary = "," if self._grid.delimiter == ";" else "."
        if len(shown) != 1 and (shown or written != customary):
            either = " or ".join(f"{value:g}" for value in sorted(values.values()))
            raise _AmbiguousError(f"{cell!r} may be {either}; {self._cure}")
        mark = next(iter(shown), customary)
        if mark != written:
            self._grid.note(f"the {_NAMES[written]} in numbers was taken to separate thousands.")
        elif not shown and self._grid.delimiter != ",":
            self._grid.note(f"the {_NAMES[written]} in numbers was taken for the decimal mark.")
        return mark

    def _marks_shown(self, column: int) -> set[str]:
        if column not in self._shown:
            cells = Rows.of(self._grid.rows).column(column)
            self._shown[column] = _marks_in(cells, is_text=False)
        return self._shown[column]


def _marks_in(cells: list[Cell], is_text: bool) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    texts = cast(list[str], cells) if is_text else [each for each in cells if isinstance(each, str)]
    shown: set[str] = set()
    for mark in filter("".join(texts).__contains__, _NAMES):
        for text in (text for text in texts if mark in text):
            if mark in shown:
                break
            if not _TWO_WAYS.fullmatch(text) and len(values := readings(text)) == 1:
                shown.update(values)
    return shown
