"""Finding a table's header among titles and sheets, and our columns in it."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Grid, letters, text_of
from dataset_gen.formats.tables.rows import Row
from dataset_gen.formats.tables.units import Quantity, bare, folded, parse_title, without_unit
from dataset_gen.formats.tables.usual_names import Patterns, fits, meanings
from dataset_gen.model.limits import shown

Fields = Mapping[str, Quantity]

_ROWS_SEARCHED = 100
_CELLS_SEARCHED = 20_000
_OTHER_NAMES = {
    "starttime": "shiftstart",
    "endtime": "shiftend",
    "time": "minutes",
    "traveltime": "minutes",
    "vehicleid": "vehicle",
}
_DEGREES = re.compile(r"(?:(lat)itude|longitude|long|lng)$")


@dataclass(frozen=True)
class Header:
    """The row of a grid that names its columns.

    Attributes:
        index: The row's position among the grid's rows.
        fields: Our names for this kind of table, with what each column holds.
        mapping: The user's titles for some of those names; "" leaves a column out.
        found: For each of our names that is there, the columns that bear it.
        guessed: Those of the names that were found by the usual words for them.
    """

    grid: Grid
    index: int
    fields: Fields
    mapping: Mapping[str, str]
    found: Mapping[str, list[int]]
    guessed: frozenset[str] = field(default_factory=frozenset)

    @property
    def row(self) -> Row:
        return self.grid.rows[self.index]

    @property
    def titles(self) -> list[str]:
        return [" ".join(text_of(cell).split()) for cell in self.row.cells]

    def column(self, name: str) -> int:
        first, *others = self.found[name]
        if others and name in self.guessed:
            titles = [self.titles[column] for column in (first, *others)]
            raise InputError(
                f"{self.grid.source}, row {self.row.number}: "
                f"{' and '.join(map(shown, titles[:4]))} could each be {name}; say which, as in "
                f'--column "{name}={titles[0]:.60}"'
            )
        if others:
            cause = f"column {letters(first)} also holds {name}; rename or remove one of them"
            raise self.grid.error(self.row, others[0], cause)
        return first

    def without(self, names: Iterable[str]) -> "Header":
        """The header as it would be without guesses at these names."""
        gone = self.guessed.intersection(names)
        found = {name: columns for name, columns in self.found.items() if name not in gone}
        return replace(self, found=found, guessed=self.guessed - gone)

    def require(self, names: Iterable[str]) -> None:
        """Refuse a header that lacks any of `names`, or a column that the user named."""
        place = f"{self.grid.source}, row {self.row.number}"
        for name, title in self.mapping.items():
            if title and name not in self.found:
                there = ", ".join(filter(None, self.titles))
                raise InputError(f"{place}: no column is named {shown(title)}; it has {there:.300}")
        if missing := [name for name in names if name not in self.found]:
            taken = {column for columns in self.found.values() for column in columns}
            free = {title.lower(): title for n, title in enumerate(self.titles) if n not in taken}
            if axis := meanings(missing[0]) & {"lat", "lon", "x", "y"}:
                free = {key: title for key, title in free.items() if meanings(title) & {*axis, "*"}}
            close = difflib.get_close_matches(missing[0], free, n=1)
            title = free[close[0]] if close else "ITS NAME"
            raise InputError(
                f"{place}: the header lacks {', '.join(missing)}; if the file has another name "
                f'for a column, give it as in --column "{missing[0]}={title:.60}"'
            )


def find_header(
    grids: Sequence[Grid], fields: Fields, mapping: Mapping[str, str], usual: Patterns
) -> Header:
    """The row with the most of our names, or else the first of the widest rows."""
    mapping = {name: title for name, title in mapping.items() if name in fields}
    headers = [_best_row(grid, fields, mapping, usual) for grid in grids]
    headers.sort(key=_score, reverse=True)
    rivals = [each for each in headers if 2 * _score(each) > _score(headers[0]) > 0]
    if len(rivals) > 1:
        raise InputError(
            f"{rivals[0].grid.source} and {rivals[1].grid.source} hold the same kind of table; "
            "keep one, or name the sheet of the orders with --sheet"
        )
    return headers[0]


def _score(header: Header) -> int:
    return 2 * len(header.found) - len(header.guessed)


def _best_row(grid: Grid, fields: Fields, mapping: Mapping[str, str], usual: Patterns) -> Header:
    rows = grid.rows[: max(1, min(_ROWS_SEARCHED, _CELLS_SEARCHED // len(grid.rows[0].cells)))]
    headers = (
        _with_guesses(header_at(grid, index, fields, mapping), usual) for index in range(len(rows))
    )
    return max(headers, key=lambda each: (_score(each), sum(map(bool, each.titles))))


def header_at(grid: Grid, index: int, fields: Fields, mapping: Mapping[str, str]) -> Header:
    ours = {bare(name): name for name in fields if name not in mapping}
    ours |= {f"{key}time": name for key, name in ours.items() if fields[name] == "time"}
    texts = [text_of(cell) for cell in grid.rows[index].cells[:_CELLS_SEARCHED]]
    found: dict[str, list[int]] = {}
    for column, text in enumerate(texts):
        if name := ours.get(_plain_name(text)):
            found.setdefault(name, []).append(column)
    for name, title in mapping.items():
        if title and (columns := _titled(texts, title)):
            found[name] = columns
    return Header(grid, index, fields, mapping, found)


def _with_guesses(header: Header, usual: Patterns) -> Header:
    """Give each name that is not there the free columns which fit its surest pattern."""
    found, guessed = dict(header.found), set()
    taken = {column for columns in found.values() for column in columns}
    titles = enumerate(header.titles[:_CELLS_SEARCHED])
    free = {n: meanings(without_unit(title)) for n, title in titles if n not in taken}
    free = {n: words for n, words in free.items() if words - {"*"}}
    for name, patterns in usual.items():
        for pattern in () if name in found or name in header.mapping else patterns:
            if columns := [n for n, words in free.items() if fits(pattern, words)]:
                found[name] = columns
                guessed.add(name)
                free = {n: words for n, words in free.items() if n not in columns}
                break
    return replace(header, found=found, guessed=frozenset(guessed))


def _plain_name(title: str) -> str:
    name = _DEGREES.sub(lambda ending: ending[1] or "lon", parse_title(title).name)
    return _OTHER_NAMES.get(name, name)


def _titled(texts: Sequence[str], title: str) -> list[int]:
    """The columns with that title: exactly, or else but for punctuation, or else for a unit."""
    wanted = bare(title) or None
    return (
        [n for n, text in enumerate(texts) if folded(text) == folded(title)]
        or [n for n, text in enumerate(texts) if bare(text) == wanted]
        or [n for n, text in enumerate(texts) if parse_title(text).name == wanted]
    )
