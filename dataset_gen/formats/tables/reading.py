"""Reading a table from a file, whichever kind its content shows it to be."""

from pathlib import Path

from dataset_gen.files import InputError, decode, read_bytes
from dataset_gen.formats.compression import unpacked
from dataset_gen.formats.tables.delimited import text_grid
from dataset_gen.formats.tables.grid import Grid

_ZIP = b"PK\x03\x04"
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it",
    b"%PDF-": "a PDF document; save the table as .xlsx or CSV",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
}


def read_grid(path: Path, *, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """The one table in a CSV, TSV or xlsx file, or the one on the named sheet."""
    grids = read_grids(path, sheet=sheet, encoding=encoding)
    if len(grids) > 1:
        raise InputError(f"{path}: {len(grids)} sheets hold cells; keep one, or save it as CSV")
    return grids[0]


def read_grids(path: Path, *, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    """A text file's table, or that of each visible sheet that is not empty. At least one."""
    return grids_in(read_bytes(path), path, sheet=sheet, encoding=encoding)


def grids_in(
    data: bytes, source: object, *, sheet: str | None = None, encoding: str | None = None
) -> list[Grid]:
    """As `read_grids`, for the bytes of a file."""
    data = unpacked(data, source)
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{source}: this is {kind}")
    if data.startswith(_ZIP):
        from dataset_gen.formats.tables.workbook import sheet_grids  # openpyxl is slow to import.

        grids = sheet_grids(data, source, sheet)
    elif sheet is not None:
        raise InputError(f"{source}: not a workbook, so it has no sheet {sheet!r:.40}")
    else:
        grids = [text_grid(decode(data, source, encoding), source)]
    if not (filled := [grid for grid in grids if grid.rows]):
        raise InputError(f"{source}: it is empty")
    return filled


def starts_as_json(data: bytes) -> bool:
    """Whether a file begins as a JSON object does, in any encoding."""
    return data[:4096].translate(None, b"\0").decode("ascii", "ignore").lstrip().startswith("{")
