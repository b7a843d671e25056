"""The sheets of an xlsx workbook."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.xml.constants import ARC_CONTENT_TYPES, ARC_WORKBOOK, XLSM, XLSX, XLTM, XLTX
from openpyxl.xml.functions import fromstring

from dataset_gen.files import MAX_FILE_BYTES, InputError
from dataset_gen.formats.tables.delimited import trimmed
from dataset_gen.formats.tables.grid import MAX_CELLS, MAX_ROWS, Formula, Grid, too_large
from dataset_gen.formats.tables.rows import Cell, Row

_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def sheet_grids(data: bytes, source: object, sheet: str | None) -> list[Grid]:
    """The cells of the named sheet, or else of each visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            return _grids(data, source, sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file; any kind may come.
        raise InputError(f"{source}: a damaged workbook; save it again as .xlsx or CSV") from None


def _grids(data: bytes, source: object, wanted: str | None) -> list[Grid]:
    with ZipFile(BytesIO(data)) as archive:
        _check_size(archive, source)
        calculated = not _NEVER_CALCULATED.search(archive.read(_main_part(archive, source)))
    grids = []
    with closing(openpyxl.load_workbook(BytesIO(data), read_only=True, keep_links=False)) as book:
        for sheet in _chosen(book.worksheets, wanted, source):
            rows = _rows(sheet, source)
            if any(isinstance(cell, Formula) for row in rows for cell in row.cells):
                _fill_in_values(rows, data, sheet.title, calculated)
            name = f"{source}, sheet {sheet.title!r}" if len(book.worksheets) > 1 else str(source)
            grids.append(Grid(name, [row for row in rows if any(c != "" for c in row.cells)]))
    return grids


def _check_size(archive: ZipFile, source: object) -> None:
    # zipfile unpacks no more than the size that an entry states.
    if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"{source}: unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB; "
            "save the table alone as CSV"
        )


def _main_part(archive: ZipFile, source: object) -> str:
    """The part that the archive's list of content types calls the workbook, or the usual one."""
    names = archive.namelist()
    if ARC_CONTENT_TYPES in names:
        for entry in fromstring(archive.read(ARC_CONTENT_TYPES)):
            if entry.get("ContentType") in (XLSX, XLSM, XLTX, XLTM) and entry.get("PartName"):
                return str(entry.get("PartName")).removeprefix("/")
    if ARC_WORKBOOK in names:
        return ARC_WORKBOOK
    kind = "an OpenDocument file (.ods)" if "content.xml" in names else "no xlsx workbook"
    raise InputError(f"{source}: this is {kind}; save the table as .xlsx or CSV")


def _chosen(sheets: list[Any], wanted: str | None, source: object) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [each for each in sheets if each.title.strip().casefold() == wanted.strip().casefold()]
    if not named:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{source}: no sheet is named {wanted!r:.40}; there are {titles:.400}")
    return named


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some programs state too few rows, and openpyxl would believe them.
    return enumerate(sheet.iter_rows(), start=1)


def _rows(sheet: Any, source: object) -> list[Row]:
    """The rows that hold anything, made equally long."""
    rows, width, met = [], 0, 0
    for number, cells in _numbered(sheet):
        met += len(cells)
        values = [Formula("=") if cell.data_type == "f" else _cell(cell.value) for cell in cells]
        while values and values[-1] == "":
            values.pop()
        if values:
            rows.append(Row(number, values))
            width = max(width, len(values))
        if number > MAX_ROWS or max(met, width * len(rows)) > MAX_CELLS:
            raise too_large(source)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return rows


def _fill_in_values(rows: list[Row], data: bytes, title: str, calculated: bool) -> None:
    """Replace each formula by the value that was saved with it, if one was."""
    by_number = {row.number: row.cells for row in rows}
    book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with closing(book):
        for number, saved in _numbered(book[title]):
            cells = by_number.get(number, [])
            for column, (cell, result) in enumerate(zip(cells, saved, strict=False)):
                if isinstance(cell, Formula) and _is_saved(result, calculated):
                    cells[column] = _cell(result.value)


def _is_saved(result: Any, calculated: bool) -> bool:
    if result.value is None:
        return bool(result.data_type == "str")  # A formula that gave "".
    # Libraries that write formulas without working them out put a 0 for the value.
    return calculated or result.value not in (0, time(0), timedelta(0))


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, float | datetime | time | timedelta):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if type(value) is int and abs(value) < 2**53:
        return float(value)
    return trimmed(str(value))
