"""Telling the formats apart by how a file begins, so loosely that a damaged one still counts."""

import re
from collections import Counter
from enum import Enum
from itertools import islice
from pathlib import Path

from dataset_gen.files import InputError
from dataset_gen.formats.instances import gendreau, grubhub, li_lim, mitrovic_minic
from dataset_gen.formats.instances.lines import filled_lines, is_number

HEAD = 4096  # How much is looked at: of a file in a folder, and of a line.

_SARTORI_BURIOL_LINE = re.compile(r"(NODES$|(ROUTE-TIME|TIME-WINDOW)\s*:|TYPE\s*:\s*PDPTW)", re.I)


class Format(Enum):
    GENDREAU = "Gendreau"
    LI_LIM = "Li & Lim"
    SARTORI_BURIOL = "Sartori & Buriol"
    GRUBHUB = "Grubhub"
    MITROVIC_MINIC = "Mitrović-Minić"


def unknown_format(source: object) -> InputError:
    known = ", ".join(each.value for each in Format)
    return InputError(
        f"{source}: an unknown format, or a damaged file. The known ones are a table of orders "
        "with a header (CSV, TSV or xlsx), our JSON, RinSim's .scen, VROOM's JSON, and the "
        f"instances of {known}"
    )


def recognise(text: str) -> Format | None:
    """The format of a file that begins with this text."""
    lines = first_lines(text)
    if not lines or lines[0].startswith(("{", "[")):
        return None
    if grubhub.table_of(lines[0]):
        return Format.GRUBHUB
    if any(map(mitrovic_minic.COUNT_LINE.match, lines[:3])):
        return Format.MITROVIC_MINIC
    if sum(_SARTORI_BURIOL_LINE.match(line) is not None for line in lines) > 1:
        return Format.SARTORI_BURIOL
    if any(map(_is_header, lines, lines[1:])):  # A table of orders has nine numbers a row, too.
        return None
    # Prose may quote a line or two, and damage may spoil as many, so half the lines must agree.
    widths = Counter(len(line.split()) for line in lines if is_numbers(line))
    if 2 * widths[len(li_lim.FIELDS)] >= len(lines):
        return Format.LI_LIM
    if 2 * widths[len(gendreau.FIELDS)] >= len(lines):
        return Format.GENDREAU
    return None


def first_lines(text: str) -> list[str]:
    return [line.text[:HEAD] for line in islice(filled_lines(text), 12)]


def is_numbers(line: str) -> bool:
    """Whether the line's words are all numbers, with decimal points or commas."""
    return all(map(is_number, line.replace(",", ".").split()))


def _is_header(line: str, row: str) -> bool:
    names = line.split("\t" if "\t" in line else None)
    as_wide = is_numbers(row) and len(names) == len(row.split()) > 1
    return as_wide and all(name.strip('" ')[:1].isalpha() for name in names)


def head(path: Path) -> str:
    """The ASCII characters with which a file begins, whatever its encoding or size."""
    try:
        with path.open("rb") as file:
            data = file.read(HEAD)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return data.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
