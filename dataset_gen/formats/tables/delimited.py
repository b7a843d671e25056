"""Text tables, with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO
from itertools import chain, islice

import numpy as np

from dataset_gen.files import Decoded, InputError
from dataset_gen.formats.tables.grid import MAX_CELLS, MAX_ROWS, Grid, too_large
from dataset_gen.formats.tables.rows import END, PackedRows, Rows

_DELIMITERS = "\t;|,"  # A tie goes to the earlier, as commas also occur within numbers.
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 1_000_000
_PIECE_CHARACTERS = 100_000
_ROWS_AT_ONCE = 500
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports stop a spreadsheet from making 007 a 7.
_BLANKS = " \t\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def text_grid(decoded: Decoded, source: object) -> Grid:
    text = decoded.text
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]  # The empty line that is left keeps the rows' numbers.
    sample = text[:_SAMPLE_CHARACTERS]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _shape(sample, d)[0])
    if text.count("\n") > MAX_ROWS or text.count(delimiter) > MAX_CELLS:
        raise too_large(source)
    width = _shape(sample, delimiter)[1]
    return Grid(str(source), _rows(text, delimiter, width, source), delimiter, decoded.guessed)


def _rows(text: str, delimiter: str, width: int, source: object) -> Rows:
    data, bounds, counts = bytearray(), [np.zeros(1, np.int32)], list[int]()
    for block, own in _blocks(text, delimiter, width, source):
        packed = _tidied(block).encode(errors="surrogatepass")
        ends = np.flatnonzero(np.frombuffer(packed, np.uint8) == ord(END))
        bounds.append((ends + len(data) + 1).astype(np.int32))
        data += packed
        counts += own
    widths = np.array(counts, np.int64)
    firsts, numbers = np.cumsum(widths) - widths, np.arange(len(widths)) + 1
    cells = np.frombuffer(data, np.uint8), np.concatenate(bounds)
    return PackedRows(*cells, firsts, widths, numbers).without_empty_ones()


def _blocks(
    text: str, delimiter: str, width: int, source: object
) -> Iterator[tuple[str, list[int]]]:
    """Some rows at a time: their cells, each followed by `END`, and how many each row has."""
    if '"' in text or delimiter == " ":
        yield from _quoted_blocks(text, delimiter, width, source)
        return
    done = 0
    for piece in _pieces(text):
        lines = piece.removesuffix("\n").replace(delimiter, END).split("\n")
        if max(map(len, lines[-1].split(END))) > csv.field_size_limit():  # No other can be.
            raise InputError(f"{source}, row {done + len(lines)}: too long for a row of a table")
        done += len(lines)
        yield END.join(lines) + END, [line.count(END) + 1 for line in lines]


def _quoted_blocks(
    text: str, delimiter: str, width: int, source: object
) -> Iterator[tuple[str, list[int]]]:
    records, done = _records(text, delimiter), 0
    while True:
        some: list[list[str]] = []
        try:
            some.extend(islice(records, _ROWS_AT_ONCE))
        except csv.Error:  # A cell of more than 131,072 characters.
            raise _unclosed(source, done + len(some) + 1) from None
        if not some:
            return
        block = END.join(chain.from_iterable(some)) + END * any(some)
        for index, record in enumerate(some if "\n" in block else ()):
            if _swallows_rows(record, delimiter, width):
                raise _unclosed(source, done + index + 1)
        done += len(some)
        yield block, [*map(len, some)]


def _tidied(block: str) -> str:
    """Cells without what surrounds their content. Most blocks have nothing of the kind."""
    blanks = [blank for blank in _BLANKS if blank in block]
    is_padded = any(blank + END in block or END + blank in END + block for blank in blanks)
    if is_padded or '="' in block:
        return END.join(map(_unwrapped, block.split(END)))
    return block


def trimmed(text: str) -> str:
    """Text without the spaces and invisible characters at its ends."""
    return text.strip(_BLANKS)


def _unwrapped(text: str) -> str:
    text = trimmed(text)
    wrapped = text.startswith('="') and _KEPT_AS_TEXT.fullmatch(text)
    return trimmed(wrapped[1]) if wrapped else text


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(map(StringIO, _pieces(text)))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, a few at a time, as a `StringIO` takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS) + 1 or len(text)
        yield text[start:end]
        start = end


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
