"""Small tables for the tests of importing."""

import csv
import io
import tempfile
from pathlib import Path

import openpyxl

from dataset_gen.formats.tables.log import read_log
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.reading import grids_in

HEADER = (
    "announce,pickup_x,pickup_y,pickup_open,pickup_close,"
    "delivery_x,delivery_y,delivery_open,delivery_close"
)
ROW = "10,1,2,20,40,3,4,30,90"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def imported(content, **options):
    """The log of a table. The options `fleet`, `places` and `travel_times` are content too."""
    with tempfile.TemporaryDirectory() as folder:
        for name in {"fleet", "places", "travel_times"} & set(options):
            (path := Path(folder, name)).write_bytes(as_bytes(options[name]))
            options[name] = path
        given = ImportOptions(**options)
        grids = grids_in(as_bytes(content), "f", sheet=given.sheet, encoding=given.encoding)
        return read_log(grids, given)


def scenario(content, **options):
    (only,) = imported(content, **options).scenarios
    return only


def notes(content, **options):
    return "\n".join(imported(content, **options).notes)


def lines(*rows):
    return "\n".join(rows) + "\n"


def timed(*orders):
    """A table of orders that are given by their five times, with bars between them."""
    rows = [order.split("|") for order in orders]
    return as_text([HEADER.split(","), *([a, 1, 2, b, c, 3, 4, d, e] for a, b, c, d, e in rows)])


def as_text(rows, delimiter=",", **style):
    csv.writer(text := io.StringIO(), delimiter=delimiter, **style).writerows(rows)
    return text.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()
