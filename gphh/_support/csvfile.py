"""CSV text. Standard library only, so that commands that need no DataFrame start fast."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBERS = (float, int)


def csv_text(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A header and a line for each row, whose values come in the order of `columns`.

    Floats keep their full precision, booleans are `true` or `false`, and None is empty. Text
    that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    lines = [",".join(map(_cell, columns))]
    for row in rows:
        cells = [repr(value) if type(value) in _NUMBERS else _cell(value) for value in row]
        if len(cells) != len(columns):
            raise ValueError("a row is shorter or longer than the header")
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def _cell(value: object) -> str:
    if hasattr(value, "item"):  # A NumPy scalar, recognised without importing NumPy.
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return repr(value)
    return _text_cell(str(value))


@lru_cache(maxsize=1024)
def _text_cell(text: str) -> str:
    # A file name that is not valid UTF-8 holds surrogates, which could not be written.
    text = text.encode(errors="backslashreplace").decode()
    if text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Not csv.writer: early 3.11 releases leave a lone carriage return unquoted.
    if any(character in text for character in ',"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
