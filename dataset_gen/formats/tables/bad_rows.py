"""The rows of a table that cannot be used, each with the first fault found in it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Grid, text_of
from dataset_gen.model.arrays import Ints, Mask

_SHOWN = 5  # Rows of each cause.

# Gives or raises the error for the row at a position.
Explain = Callable[[int], object]


class BadRow(NamedTuple):
    """A row that was left out.

    Attributes:
        row: Its number in the file, from 1.
        cause: The kind of fault, which other rows may share.
        reason: The column, and what is wrong there.
        cells: As they were read.
    """

    row: int
    cause: str
    reason: str
    cells: tuple[str, ...]


class _Fault(NamedTuple):
    cause: str
    rows: Ints
    explain: Explain


class BadRows:
    """Collects faults, so that one run names them all. `good` marks the rows that have none."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._faults: list[_Fault] = []
        self.good: Mask = np.ones(len(grid.rows), bool)

    def __len__(self) -> int:
        return sum(len(fault.rows) for fault in self._faults)

    def add(self, rows: Mask, cause: str, explain: Explain) -> None:
        """`explain` is only called for a row that is shown, as messages are slow to make."""
        if len(found := np.flatnonzero(rows & self.good)):
            self.good[found] = False
            self._faults.append(_Fault(cause, found, explain))

    def refuse_first(self) -> None:
        for index, fault in self._in_order()[:1]:
            raise InputError(_message(fault, index))

    def refuse_all(self) -> None:
        """Raise the report, if there are any."""
        cure = "--skip-bad-rows leaves {} out" if self.good.any() else "no other row is left"
        if len(self) == 1:
            (fault,) = self._faults
            raise InputError(
                _message(fault, fault.rows[0]) + f"\n{cure.format('this row')}." * any(self.good)
            )
        if len(self):
            raise InputError(self.report(f"cannot be used; {cure.format('them')}"))

    def report(self, verdict: str) -> str:
        """Their number by cause, with the first few of each."""
        source, by_cause = self._grid.source, dict[str, list[tuple[int, _Fault]]]()
        for index, fault in self._in_order():
            by_cause.setdefault(fault.cause, []).append((index, fault))
        lines = [f"{source}: {len(self):,} of {len(self.good):,} rows {verdict}."]
        for cause, rows in by_cause.items():
            lines.append(f"  {len(rows):,} with {cause}:")
            lines += (f"    {self._reason(fault, index)}" for index, fault in rows[:_SHOWN])
            lines += [f"    and {len(rows) - _SHOWN:,} more"] * (len(rows) > _SHOWN)
        return "\n".join(lines)

    def __iter__(self) -> Iterator[BadRow]:
        for index, fault in self._in_order():
            number, cells = self._grid.rows[index]
            reason = self._reason(fault, index).removeprefix(f"row {number}").lstrip(",: ")
            yield BadRow(number, fault.cause, reason, tuple(map(text_of, cells)))

    def _in_order(self) -> list[tuple[int, _Fault]]:
        rows = ((index, fault) for fault in self._faults for index in fault.rows.tolist())
        return sorted(rows, key=lambda each: each[0])

    def _reason(self, fault: _Fault, index: int) -> str:
        return _message(fault, index).removeprefix(f"{self._grid.source}, ")


def _message(fault: _Fault, index: int) -> str:
    try:
        return str(fault.explain(index))
    except InputError as error:
        return str(error)
