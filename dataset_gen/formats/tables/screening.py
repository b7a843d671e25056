"""The days of a log, without the rows that prove bad only within their day."""

from collections.abc import Callable, Sequence

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.days import Day, split_into_days
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.orders import OrderTable
from dataset_gen.formats.tables.times import Zone
from dataset_gen.formats.tables.timetable import NAMES, Kind
from dataset_gen.model.arrays import Ints, Mask
from dataset_gen.model.limits import MAX_ORDERS, MAX_TIME, shown

MAX_DAYS = 10_000


def screened_days(
    orders: OrderTable, zone: Zone, capacity_on: Callable[[Day], float], options: ImportOptions
) -> list[Day]:
    """`capacity_on` gives that of a day's largest vehicle."""
    table, written = orders.table, orders.timetable.times.utc.copy()
    while True:  # Without a bad row, its day may begin at another hour.
        orders.timetable.times.utc[:] = written
        rows = orders.good_rows()
        days = split_into_days(rows, orders.timetable, orders.labels, zone, options)
        _check_sizes(orders, days)
        zeros, capacities = np.zeros(len(table.rows), np.int64), np.zeros(len(table.rows))
        for day in days:
            zeros[day.rows], capacities[day.rows] = day.zero.utc, capacity_on(day)
        table.reject(
            orders.loads > capacities,
            "load",
            "a load that fits no vehicle",
            lambda n, most=capacities: (  # type: ignore[misc]
                f"{orders.loads[n]:g} fits no vehicle; the largest capacity is {most[n]:g}"
            ),
        )
        is_early = _check_times(orders, zeros)
        _check_ids(orders, days)
        if table.bad.good.sum() == len(rows):
            table.note_rows(is_early, "announced or open before time 0, and so from time 0 on.")
            return days


def _check_sizes(orders: OrderTable, days: Sequence[Day]) -> None:
    source, most = orders.table.grid.source, max(len(day.rows) for day in days)
    if len(days) > MAX_DAYS:
        raise InputError(f"{source}: {len(days):,} days; the limit is {MAX_DAYS:,}, so split it")
    if most > MAX_ORDERS:
        what, cure = "orders in one day", "split it by area"
        if orders.timetable.kind is not Kind.DATE and not orders.labels:
            what, cure = "orders", "add their dates, so that it splits into days"
        raise InputError(f"{source}: {most:,} {what}; the limit is {MAX_ORDERS:,}, so {cure}")


def _check_times(orders: OrderTable, zeros: Ints) -> Mask:
    """Returns the rows with any time before time 0."""
    table, (utc, _, given) = orders.table, orders.timetable.times
    for name, times, is_given in zip(NAMES, utc, given, strict=True):
        table.reject(
            is_given & (times - zeros > MAX_TIME),
            name,
            "a time outside its day",
            lambda _: "it is more than a year after time 0",
        )
        table.reject(
            is_given & (times < zeros) & name.endswith("close"),
            name,
            "a time outside its day",
            lambda _: "the window closes before time 0; check it, or give an earlier --start",
        )
    table.reject(
        utc.max(axis=0) - zeros > MAX_TIME,
        "date",
        "a time outside its day",
        lambda _: "it is more than a year after time 0",
    )
    return np.asarray(utc.min(axis=0) < zeros)


def _check_ids(orders: OrderTable, days: Sequence[Day]) -> None:
    table, firsts = orders.table, np.full(len(orders.ids), -1)
    for day in days if "id" in table.columns else ():
        rows = day.rows[table.bad.good[day.rows]].tolist()
        if len(set(map(orders.ids.__getitem__, rows))) < len(rows):
            seen: dict[str, int] = {}
            for row in rows:
                if orders.ids[row] and (first := seen.setdefault(orders.ids[row], row)) != row:
                    firsts[row] = first
    table.reject(
        firsts >= 0,
        "id",
        "a repeated id",
        lambda n: (
            f"row {table.rows.numbers[firsts[n]]} has the id {shown(orders.ids[n])} too; rename "
            "one, or leave ids out with --column id="
        ),
    )
