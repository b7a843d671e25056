"""A table whose cells are read by our column names, in our units."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables import units
from dataset_gen.formats.tables.bad_rows import BadRows
from dataset_gen.formats.tables.body import check_widths, data_rows
from dataset_gen.formats.tables.grid import Formula, Grid, text_of, unreadable
from dataset_gen.formats.tables.header import Header
from dataset_gen.formats.tables.numbers import Numbers
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.rows import END, Cell, Row
from dataset_gen.model import limits
from dataset_gen.model.arrays import Floats, Ints, Mask, distinct

_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}
_MARKED = re.compile(f"{END}['#]")  # A cell that may be wrapped in apostrophes, or an error.
# How programs write that there is no value.
NOTHING = frozenset(
    spelling
    for word in ("NA", "N/A", "NaN", "NaT", "None", "Null", "-", "\\N")
    for spelling in (word, word.lower(), word.upper())
)


class Table:
    """The data under a header.

    Attributes:
        grid: Only the rows of data.
        columns: The position of each of the required and optional columns that are there.
        rows: Those of the grid.
        bad: The faults of single rows. The first is raised at once, unless the table is `patient`.
    """

    def __init__(
        self,
        header: Header,
        required: Iterable[str],
        optional: Iterable[str],
        options: ImportOptions,
        *,
        patient: bool = False,
    ) -> None:
        header.require(required := list(required))
        self._header, self._units = header, options.units
        names = [*required, *(name for name in optional if name in header.found)]
        self.columns = {name: header.column(name) for name in names}
        rows = data_rows(header, [self.columns[name] for name in required], self.columns.values())
        self.grid = replace(header.grid, rows=rows, titles=header.titles)
        self.rows, self.bad = rows, BadRows(self.grid)
        check_widths(self.grid, self.columns.values(), self.bad)
        if not patient:
            self.bad.refuse_first()
        if guesses := [name for name in names if name in header.guessed]:
            taken = (f"{self.title(name):.60} for {name}" for name in guesses)
            self.grid.note(f"took {', '.join(taken)}.")
        self._factors = {name: self._factor(name) for name in names}
        numeric = [self.columns[name] for name in names if header.fields[name] != "other"]
        self._numbers = numbers_of(self.grid, numeric, options)
        used = set(self.columns.values())
        if unused := [title for n, title in enumerate(header.titles) if title and n not in used]:
            self.grid.note(f"these columns were not used: {', '.join(unused):.300}.")

    def cell(self, row: Row, name: str) -> Cell:
        """The cell; an empty one if there is no such column."""
        return row.cell(self.columns[name]) if name in self.columns else ""

    def gives(self, row: Row, name: str, otherwise: str) -> bool:
        """Whether an optional cell is filled. If not, a note says what holds `otherwise`."""
        if name not in self.columns:
            return False
        if empty := self.cell(row, name) == "":
            self.grid.note_row(row, f"{name} is empty, and was taken to be {otherwise}.")
        return not empty

    def number(self, row: Row, name: str, low: float = -math.inf, high: float = math.inf) -> float:
        value = self._numbers.at(row, self.columns[name]) * self._factors[name]
        if not low <= value <= high:
            unit = units.OURS.get(self._header.fields[name], "")
            bounds = f"{low:,.15g} to {high:,.15g} {unit}".rstrip()
            cause = f"{limits.shown(text_of(self.cell(row, name)))} is not within {bounds}"
            if unit in ("minutes", "km") and value > high:
                example = "s" if unit == "minutes" else "m"
                cause += (
                    f"; state any other unit with --unit {example}, or in the header, as in "
                    f"'{name} ({example})'"
                )
            elif unit == "degrees" and abs(value) > 1e6:
                cause += "; if they are millionths of a degree, give --unit microdegrees"
            raise self.error(row, name, cause)
        return value + 0.0  # -0.0 becomes 0.0.

    def label(self, row: Row, name: str) -> str:
        """Text, without the apostrophes that keep it text in a spreadsheet."""
        try:
            return self._label(self.cell(row, name))
        except InputError as error:
            raise self.error(row, name, error) from None

    def _label_or_none(self, cell: Cell) -> str | None:
        try:
            return self._label(cell)
        except InputError:
            return None

    def _label(self, cell: Cell) -> str:
        if isinstance(cell, Formula) or cell in _SPREADSHEET_ERRORS:
            raise unreadable(cell, "a name")
        text = text_of(cell)
        if text.startswith("'"):
            text = text[1:].removesuffix("'")
        if len(text) > limits.MAX_LABEL:
            raise InputError(f"a name may have at most {limits.MAX_LABEL} characters")
        if self.grid.guessed and not text.isascii():
            self.grid.note(
                "not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding."
            )
        return text

    def filled(self, name: str) -> Mask:
        """The rows that have anything in a column; none if there is no such column."""
        if name not in self.columns:
            return np.zeros(len(self.rows), bool)
        return self.rows.filled(self.columns[name])

    def as_written(self, name: str, among: Mask) -> Floats:
        """A column's numbers in its own unit, with NaN for other cells and outside `among`."""
        values = np.full(len(self.rows), np.nan)
        if len(indices := np.flatnonzero(among)):
            values[indices] = self._numbers.down(self.rows.take(indices), self.columns[name])
        return values

    def given(self, name: str, doubtful: Mask) -> Mask:
        """The rows that have a value in a column. The `doubtful` ones may say NA or the like."""
        given = self.filled(name)
        if len(indices := np.flatnonzero(doubtful & given)):
            cells = self.rows.take(indices).column(self.columns[name])
            given[indices] = [cell not in NOTHING for cell in cells]
        return given

    def numbers(self, name: str, low: float, high: float, otherwise: str = "") -> Floats:
        """As `number`, for all rows; those where it fails are bad, and have NaN.

        If anything holds `otherwise`, a cell may be empty, and has NaN too.
        """
        values = self.as_written(name, self.filled(name)) * self.factor(name) + 0.0
        is_wrong = ~((low <= values) & (values <= high))
        if otherwise:
            is_wrong &= (given := self.given(name, np.isnan(values)))
            self.note_empty(name, ~given, otherwise)

        def explain(index: int) -> float:
            return self.number(self.rows[index], name, low, high)

        self.bad.add(is_wrong & np.isnan(values), "a number missing or unreadable", explain)
        self.bad.add(is_wrong, "a number out of range", explain)
        return np.where(is_wrong, np.nan, values)

    def labels(self, name: str) -> list[str]:
        """As `label`, for all rows; those where it fails are bad, and have ""."""
        if name not in self.columns:
            return [""] * len(self.rows)
        cells, is_wrong = self.rows.column(self.columns[name]), np.zeros(len(self.rows), bool)
        labels = [*map(str, cells)]
        text = END + END.join(labels)
        is_plain = self.grid.delimiter and text.isascii() and not _MARKED.search(text)
        if not is_plain or max(map(len, labels)) > limits.MAX_LABEL:
            different, positions = distinct(cells)
            found = [self._label_or_none(cell) for cell in different]
            labels = [found[position] or "" for position in positions.tolist()]
            is_wrong = np.array([each is None for each in found])[positions]
        self.bad.add(is_wrong, "an unreadable name", lambda n: self.label(self.rows[n], name))
        return labels

    def reject(self, rows: Mask, name: str, cause: str, why: Callable[[int], object]) -> None:
        """Mark rows as bad for what is in a column. `why` gives the details for one of them."""
        self.bad.add(rows, cause, lambda index: self.error(self.rows[index], name, why(index)))

    def note_rows(self, rows: Mask, remark: str) -> None:
        self.note_at(np.flatnonzero(rows & self.bad.good), remark)

    def note_at(self, indices: Ints, remark: str) -> None:
        if len(indices):
            self.grid.notes.add(self.grid.source, remark, self.rows.numbers[indices])

    def note_empty(self, name: str, rows: Mask, otherwise: str) -> None:
        if name in self.columns:
            self.note_rows(rows, f"{name} is empty, and was taken to be {otherwise}.")

    def shown(self, index: int, name: str) -> str:
        """A cell as a message quotes it."""
        return limits.shown(text_of(self.cell(self.rows[index], name)))

    def title(self, name: str) -> str:
        return self.grid.titles[self.columns[name]]

    def is_guessed(self, name: str) -> bool:
        return name in self._header.guessed

    def unit(self, name: str) -> str:
        """The unit that the user or the title states for a column, if any."""
        if name not in self.columns:
            return ""
        title, quantity = self.title(name), self._header.fields[name]
        return units.stated(self._units, quantity, name, title)

    def factor(self, name: str) -> float:
        """What turns a column's numbers into our unit."""
        return self._factors.get(name, 1)

    def error(self, row: Row, name: str, cause: object) -> InputError:
        return self.grid.error(row, self.columns[name], cause)

    def _factor(self, name: str) -> float:
        quantity, unit = self._header.fields[name], self.unit(name)
        if not unit or quantity not in units.OURS:
            return 1
        ours, title = units.OURS[quantity], self.grid.titles[self.columns[name]]
        if unit in units.FACTORS[quantity]:
            if (factor := units.FACTORS[quantity][unit]) != 1:
                self.grid.note(f"numbers in {unit} were converted to {ours}.")
            return factor
        cause = f"{unit!r} is not a unit that we know for {name}"
        if unit in units.KNOWN or not (name in self._header.mapping or self.is_guessed(name)):
            cure = f"give the column in {ours}, and take {unit!r} out of its title"
            raise self.error(self._header.row, name, f"{cause}; {cure}")
        self.grid.note(f"{cause}, so any numbers under {title!r} were taken to be {ours}.")
        return 1


def numbers_of(grid: Grid, columns: Iterable[int], options: ImportOptions) -> Numbers:
    mark = {"point": ".", "comma": ",", None: None}[options.decimal]
    return Numbers(grid, columns, decimal=mark, cure="give --decimal point or --decimal comma")
