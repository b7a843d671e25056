"""A table whose cells are read by our column names, in our units."""

import math
from collections.abc import Iterable
from dataclasses import replace

from dataset_gen.files import InputError
from dataset_gen.formats.tables import units
from dataset_gen.formats.tables.body import data_rows
from dataset_gen.formats.tables.grid import Cell, Formula, Grid, Row, text_of, unreadable
from dataset_gen.formats.tables.header import Header
from dataset_gen.formats.tables.numbers import Numbers
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.units import parse_title
from dataset_gen.model import limits

_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}


class Table:
    """The data under a header.

    Attributes:
        grid: Only the rows of data.
        columns: The position of each of the required and optional columns that are there.
    """

    def __init__(
        self,
        header: Header,
        required: Iterable[str],
        optional: Iterable[str],
        options: ImportOptions,
    ) -> None:
        header.require(required := list(required))
        self._header = header
        names = [*required, *(name for name in optional if name in header.found)]
        self.columns = {name: header.column(name) for name in names}
        rows = data_rows(header, [self.columns[name] for name in required], self.columns.values())
        self.grid = replace(header.grid, rows=rows, titles=header.titles)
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
                cause += f"; state any other unit in the header, as in '{name} ({example})'"
            raise self.error(row, name, cause)
        return value + 0.0  # -0.0 becomes 0.0.

    def label(self, row: Row, name: str) -> str:
        """Text, without the apostrophes that keep it text in a spreadsheet."""
        cell = self.cell(row, name)
        if isinstance(cell, Formula) or cell in _SPREADSHEET_ERRORS:
            raise self.error(row, name, unreadable(cell, "a name"))
        text = text_of(cell)
        if text.startswith("'"):
            text = text[1:].removesuffix("'")
        if len(text) > limits.MAX_LABEL:
            raise self.error(row, name, f"a name may have at most {limits.MAX_LABEL} characters")
        if self.grid.guessed and not text.isascii():
            self.grid.note(
                "not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding."
            )
        return text

    def unit(self, name: str) -> str:
        """The unit in a column's title, if any."""
        return (
            parse_title(self.grid.titles[self.columns[name]]).unit if name in self.columns else ""
        )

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
        if unit in units.KNOWN or name not in self._header.mapping:
            cure = f"give the column in {ours}, and take {unit!r} out of its title"
            raise self.error(self._header.row, name, f"{cause}; {cure}")
        self.grid.note(f"{cause}, so any numbers under {title!r} were taken to be {ours}.")
        return 1


def numbers_of(grid: Grid, columns: Iterable[int], options: ImportOptions) -> Numbers:
    mark = {"point": ".", "comma": ",", None: None}[options.decimal]
    return Numbers(grid, columns, decimal=mark, cure="give --decimal point or --decimal comma")
