"""Text tables, with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from dataset_gen.files import Decoded, InputError
from dataset_gen.formats.tables.grid import MAX_CELLS, MAX_ROWS, Cell, Grid, Row, too_large

_DELIMITERS = "\t;|,"  # A tie goes to the earlier, as commas also occur within numbers.
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 1_000_000
_LINE = re.compile(r".*\n|.+")
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports stop a spreadsheet from making 007 a 7.
_BLANKS = " \t\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def text_grid(decoded: Decoded, source: object) -> Grid:
    text, number = decoded.text, 0
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]  # The empty line that is left keeps the rows' numbers.
    sample = text[:_SAMPLE_CHARACTERS]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _shape(sample, d)[0])
    if text.count("\n") > MAX_ROWS or text.count(delimiter) > MAX_CELLS:
        raise too_large(source)
    width = _shape(sample, delimiter)[1]
    has_quotes = '"' in text
    rows = []
    try:
        for number, record in enumerate(_records(text, delimiter), start=1):
            if has_quotes and _swallows_rows(record, delimiter, width):
                raise _unclosed(source, number)
            cells: list[Cell] = [*map(_unwrapped if has_quotes else trimmed, record)]
            if any(cells):
                rows.append(Row(number, cells))
    except csv.Error:  # A cell of more than 131,072 characters.
        if has_quotes:
            raise _unclosed(source, number + 1) from None
        raise InputError(f"{source}, row {number + 1}: too long for a row of a table") from None
    return Grid(str(source), rows, delimiter, decoded.guessed)


def trimmed(text: str) -> str:
    """Text without the spaces and invisible characters at its ends."""
    return text.strip(_BLANKS)


def _unwrapped(text: str) -> str:
    text = trimmed(text)
    wrapped = text.startswith('="') and _KEPT_AS_TEXT.fullmatch(text)
    return trimmed(wrapped[1]) if wrapped else text


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _shape(sample: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows have the commonest number of cells above one, and that number."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for record in islice(filter(any, _records(sample, delimiter)), _SAMPLE_ROWS):
            widths[len(record)] += 1
    return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 1))


def _swallows_rows(record: list[str], delimiter: str, width: int) -> bool:
    """Whether a quoted cell goes on over lines that look like rows of their own."""
    return any(
        line.count(delimiter) >= max(1, width - 1)
        for cell in record
        if "\n" in cell
        for line in cell.split("\n")[1:]
    )


def _unclosed(source: object, row: int) -> InputError:
    return InputError(
        f'{source}, row {row}: a quotation mark (") is not closed; close or remove it'
    )
