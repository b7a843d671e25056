import bz2
import csv
import gzip
import io
import lzma
import math
import zipfile
from datetime import datetime, time

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dataset_gen.files import InputError
from dataset_gen.formats import compression
from dataset_gen.formats.tables import Numbers, read_grid, workbook
from dataset_gen.formats.tables.reading import grids_in
from tests.tables import as_bytes, xlsx


def grid(content, **options):
    return grids_in(as_bytes(content), "f", **options)[0]


def edited(data, *changes):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for change in changes:
                content = content.replace(*change)
            new.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        'Orders\n\na,b\n"1,5",x y\n',
        "Orders, all of them\n;\na;b\n1,5;x y",
        "Orders\n \na\tb\n1,5\tx y\n\t\n",
        'Orders\n\n a | "b" \n\xa01,5|="x y"\n',
        "sep=:\nOrders\na:b\n1,5:x y\n",
    ],
)
def test_the_delimiter_is_found_and_rows_keep_their_numbers(text):
    assert grid(text).rows[1:] == [(3, ["a", "b"]), (4, ["1,5", "x y"])]


@given(
    st.lists(st.lists(st.text('ab1,;|"é', min_size=1), min_size=3, max_size=3), min_size=1),
    st.sampled_from(",;\t|"),
)
def test_written_cells_come_back(rows, delimiter):
    rows = [["x", "y", "z"], *rows]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert [row.cells for row in grid(text.getvalue()).rows] == rows


def test_a_cell_may_span_lines_but_not_swallow_rows():
    assert grid('a,b,c\n1,2,"Main St, 1\nGent"\n4,5,6').rows[2] == (3, ["4", "5", "6"])
    with pytest.raises(InputError, match="f, row 2: a quotation mark"):
        grid('a,b,c\n1,2,"big\n4,5,6\n7,8,9"\n')


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\t\n", "it is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls workbook.*save it as .xlsx"),
        (b"PK\x03\x04 and no more", "a damaged workbook"),
        ("a\n" * 1_100_000, "at most 1,048,576 rows"),
        ("a" * 200_000, "row 1: too long"),
    ],
    ids=range(5),
)
def test_what_is_no_table_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        grid(content)


def test_an_open_document_is_refused_with_the_cure():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(InputError, match=r"\.ods.*save the table as \.xlsx"):
        grid(data.getvalue())


def test_a_sheet_keeps_its_types_whatever_size_it_states():
    data = xlsx(s=[[" a "], [], [1, 2.5, time(8), datetime(2024, 3, 1, 9), True]])
    assert grid(edited(data, (b'ref="A1:E3"', b'ref="A1:A1"'))).rows == [
        (1, ["a", "", "", "", ""]),
        (3, [1.0, 2.5, time(8), datetime(2024, 3, 1, 9), "True"]),
    ]


def test_one_of_several_sheets_must_be_named(tmp_path):
    path = tmp_path / "f.csv"
    path.write_bytes(xlsx(empty=[], hidden=[[0]], one=[[1]]))
    assert read_grid(path).rows == [(1, [1.0])]
    path.write_bytes(xlsx(one=[[1]], two=[[2]]))
    assert read_grid(path, sheet="Two").rows == [(1, [2.0])]
    with pytest.raises(InputError, match="2 sheets hold cells"):
        read_grid(path)
    with pytest.raises(InputError, match="there are 'one', 'two'"):
        read_grid(path, sheet="three")


def test_a_formula_counts_only_with_a_saved_value():
    def value(*changes):
        sheet = grid(edited(xlsx(s=[[1, "=A1*7"]]), (b"<v></v>", b"<v />"), *changes))
        return Numbers(sheet).at(sheet.rows[0], 1)

    assert value((b"<v />", b"<v>7</v>")) == 7
    assert value((b"<v />", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b"")) == 0
    for changes in ([], [(b"<v />", b"<v>0</v>")]):
        with pytest.raises(InputError, match="row 1, column B: its formula has no saved value"):
            value(*changes)


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    data = xlsx(s=[["a" * 30_000]])
    with pytest.raises(InputError, match="at most 1,048,576 rows"):
        grid(edited(data, (b'<row r="1"', b'<row r="2000000000"')))
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 2 * len(data))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        grid(data)


def first_number(text, **options):
    table = grid(text)
    return Numbers(table, **options).at(table.rows[0], 0)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5;0", 1.5),
        ("−1.5e2;0", -150),
        ("1.234,5;0", 1234.5),
        ("1\u202f234,5;0", 1234.5),
        ("1'234.5;0", 1234.5),
        ("12,34,567;0", 1234567),
        ("\uff11\uff0e\uff15;0", 1.5),
        ("0.123;0", 0.123),
        ("1.234,0", 1.234),
        ("1.234\t0", 1.234),
        ("1,234;0", 1.234),
        ("1.234;0,5", 1234),
        ("1.234;0,5\n2.5;0", 1.234),
        ('"1,234",0.5', 1234),
    ],
)
def test_numbers_in_every_spelling(text, value):
    assert first_number(text) == value


@pytest.mark.parametrize("text", ["1.234;0", '"1,234",0', "1,234\t0", "1,234;0.5;0,5"])
def test_an_ambiguous_number_needs_the_decimal_mark(text):
    with pytest.raises(InputError, match=r"f, row 1, column A: '1.234' may be 1.234 or 1234"):
        first_number(text)
    assert {first_number(text, decimal=mark) for mark in ".,"} == {1.234, 1234}


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_0", "1 2", "1.2.3", "10²", "5%", "-"])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(InputError, match="is not a number"):
        first_number(f"{cell};0")


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["{!r}", "{:,}"]))
def test_any_float_comes_back_under_either_mark(value, form):
    text = form.format(value)
    assert first_number(f"{text};0.5") == value
    assert first_number(f"{text.translate(str.maketrans('.,', ',.'))};0,5") == value


def test_a_workbook_whose_main_part_has_another_name():
    renamed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx(s=[[7]]))) as old, zipfile.ZipFile(renamed, "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"xl/workbook.xml", b"xl/book2.xml")
            new.writestr(name.replace("workbook.xml", "book2.xml"), content)
    assert grid(renamed.getvalue()).rows == [(1, [7.0])]


def zipped(data):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trips.csv", data)
        archive.writestr("__MACOSX/._trips.csv", "")
    return out.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_compressed_table(pack, monkeypatch):
    data = pack(b"a,b\n" + b"1,2\n" * 1000)
    assert grid(data).rows[1] == (2, ["1", "2"])
    with pytest.raises(InputError, match="f: a damaged"):
        grid(data[:-12])
    monkeypatch.setattr(compression, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        grid(data)


@given(st.lists(st.text("0123456789.,-e ", max_size=6), min_size=1), st.sampled_from([None, *".,"]))
def test_a_column_is_read_as_its_cells_are(cells, mark):
    table = grid("sep=;\n" + "".join(f"{cell};x\n" for cell in cells))

    def alone(row):
        try:
            return Numbers(table, decimal=mark).at(row, 0)
        except InputError as error:
            assume("may be" not in str(error))
            return math.nan

    expected = [*map(alone, table.rows)]
    np.testing.assert_array_equal(Numbers(table, decimal=mark).down(table.rows, 0), expected)
