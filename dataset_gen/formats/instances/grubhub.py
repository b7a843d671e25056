"""The meal-delivery days of Reyes and others (2018): a folder of four tab-separated tables."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError, read_text
from dataset_gen.formats.instances.lines import Row, at_most, filled_lines, next_line
from dataset_gen.model import limits
from dataset_gen.model.limits import MAX_COORDINATE, MAX_ORDERS, MAX_VEHICLES, Place, shown
from dataset_gen.model.scenario import Order, Scenario, Stop, checked_order
from dataset_gen.model.vehicles import Vehicle

# Each table's usual file name without ".txt", and the columns that we read.
TABLES = {
    "orders": ("order", "x", "y", "placement_time", "restaurant", "ready_time"),
    "restaurants": ("restaurant", "x", "y"),
    "couriers": ("courier", "x", "y", "on_time", "off_time"),
    "instance_parameters": (
        "meters_per_minute",
        "pickup service minutes",
        "dropoff service minutes",
        "target click-to-door",
    ),
}

_KMH = 60 / 1000  # One metre a minute.
# What a spreadsheet may add, and would read as a courier or as a number a thousand times too small.
_TOTALS = ("total", "totals", "sum", "grand total")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


class _Parameters(NamedTuple):
    speed: float
    pickup_service: int
    delivery_service: int
    target: int


def table_of(header: str) -> str | None:
    """Which of the four tables has this first line, if any."""
    columns = set(_columns(header))
    # The first key decides, or orders that lack a column would pass for restaurants.
    table = next((table for table, needed in TABLES.items() if needed[0] in columns), None)
    return table if table and columns.issuperset(TABLES[table]) else None


def decode(files: Mapping[str, Path]) -> Scenario:
    """The scenario in the files of the four tables."""
    texts = {table: read_text(path) for table, path in files.items()}

    def rows(table: str, most: int) -> Iterator[Row]:
        return _rows(texts[table], table, most)

    with faults_of(files["instance_parameters"]):
        (parameters,) = map(_parameters, rows("instance_parameters", 1))
    with faults_of(files["restaurants"]):
        restaurants = {
            row.texts["restaurant"]: _place(row) for row in rows("restaurants", MAX_ORDERS)
        }
    with faults_of(files["couriers"]):
        fleet = tuple(_courier(row, parameters.speed) for row in rows("couriers", MAX_VEHICLES))
    with faults_of(files["orders"]):
        orders = tuple(_order(row, restaurants, parameters) for row in rows("orders", MAX_ORDERS))
    xs, ys = zip(*restaurants.values(), strict=True)
    return Scenario(
        orders=orders,
        fleet=fleet,
        depot=(fmean(xs), fmean(ys)),
        speed=parameters.speed,
        day=max(1, *(each.shift[1] for each in fleet), *(each.announce for each in orders)),
    )


def restaurants_of_orders(path: Path) -> dict[str, str]:
    """By their ids, from the table of orders."""
    with faults_of(path):
        rows = _rows(read_text(path), "orders", MAX_ORDERS)
        return {row.texts["order"]: row.texts["restaurant"] for row in rows}


def _columns(header: str) -> list[str]:
    return [name.strip().lower() for name in header.replace('"', "").split("\t", 100)]


def _rows(text: str, table: str, most: int) -> Iterator[Row]:
    """At least one row. The table's first column is a key, which no two rows share."""
    lines = filled_lines(text)
    header = next_line(lines, "its header")
    columns = _columns(header.text)
    for name in TABLES[table]:
        if columns.count(name) != 1:
            raise InputError(
                f"line {header.number}: the header must name the column {name!r} once, "
                "with tabs between the columns"
            )
    key, seen = TABLES[table][0], dict[str, int]()
    for line in at_most(lines, most, f"{'row' if most == 1 else 'rows'} of {table}"):
        row = Row(line._replace(text=line.text.replace('"', "")), columns, "\t")
        _refuse_spreadsheet_habits(row, table)
        label = limits.label(row.texts[key], f"line {row.line}: {key}")
        if seen.setdefault(label, row.line) != row.line:
            raise row.fault(f"the {key} {shown(label)} is already on line {seen[label]}")
        yield row
    if not seen:
        raise InputError(f"line {header.number}: no rows follow the header")


def _refuse_spreadsheet_habits(row: Row, table: str) -> None:
    if row.texts[TABLES[table][0]].lower() in _TOTALS:
        raise row.fault("this is a row of totals; remove it")
    for name in TABLES[table]:
        if _GROUPED.fullmatch(text := row.texts[name]):
            raise row.fault(
                f"{name} is {text}, whose point may separate thousands; "
                f"write {text.replace('.', '')} or {text}0"
            )


def _parameters(row: Row) -> _Parameters:
    speed, *times = TABLES["instance_parameters"]
    metres = row.number(speed, limits.MIN_SPEED / _KMH, limits.MAX_SPEED / _KMH)
    return _Parameters(round(metres * _KMH, 9), *map(row.time, times))


def _place(row: Row) -> Place:
    x, y = (row.number(name, -1000 * MAX_COORDINATE, 1000 * MAX_COORDINATE, "m") for name in "xy")
    return x / 1000, y / 1000


def _courier(row: Row, speed: float) -> Vehicle:
    shift = row.window("on_time", "off_time")
    return Vehicle(_place(row), None, shift, speed, id=row.texts["courier"])


def _order(row: Row, restaurants: Mapping[str, Place], parameters: _Parameters) -> Order:
    restaurant = row.texts["restaurant"]
    if restaurant not in restaurants:
        raise row.fault(f"the restaurant {shown(restaurant)} is not in the table of restaurants")
    placed, ready = row.window("placement_time", "ready_time")
    due = placed + parameters.target
    pickup = Stop(*restaurants[restaurant], ready, max(ready, due), parameters.pickup_service)
    delivery = Stop(*_place(row), placed, due, parameters.delivery_service)
    order = Order(placed, pickup, delivery, id=row.texts["order"])
    return checked_order(order, f"line {row.line}: order")
