"""What is possible in a log, but more often a slip."""

import math
from collections.abc import Sequence

import numpy as np

from dataset_gen.formats.tables.day_orders import DayOrders
from dataset_gen.formats.tables.drives import Drives
from dataset_gen.formats.tables.moments import DAY
from dataset_gen.formats.tables.orders import OrderTable
from dataset_gen.formats.tables.places import Style
from dataset_gen.formats.tables.table import Table
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import HOUR, MINUTE, NEVER
from dataset_gen.model.scenario import Scenario

_SMALLEST_AREA = 1.0  # In km across. A city in degrees is smaller.
_FAR = 20  # Times the usual distance from the middle of the orders.
_NEAR = 20.0  # In km; nothing within this is far.
_LONG_DRIVE = 3 * HOUR
_SLOWEST = 2.0  # In km/h.


def note_on_a_day(table: Table, scenario: Scenario, own: DayOrders) -> None:
    """Add a note for each kind of doubtful row."""
    announce, pickup_open, pickup_close, _, delivery_close = own.times
    last_shift = max((each.shift[1] for each in scenario.fleet), default=scenario.day)
    is_long = own.services.max(axis=0) >= min(scenario.day, 4 * HOUR) / 2
    doubts = {
        "announced after the day ends; give a longer --day or a later --start.": (
            announce > scenario.day
        ),
        "announced after the last shift ends, and so served in over time.": (
            (announce > last_shift) & (announce <= scenario.day)
        ),
        "the pickup window closes before the order is announced.": pickup_close < announce,
        "the delivery window closes before the pickup window opens.": delivery_close < pickup_open,
        "a service is very long; if its numbers are seconds, give --unit s.": is_long,
    }
    for remark, rows in doubts.items():
        table.note_at(own.rows[rows], remark)


def note_on_the_log(
    orders: OrderTable,
    scenarios: Sequence[Scenario],
    places: Floats,
    drives: Drives | None,
    in_km: bool,
) -> None:
    """`places` are those of the good rows' stops, given `in_km` or not."""
    grid = orders.table.grid
    _check_times(orders, scenarios)
    if scenarios[0].travel_times is None:
        _check_places(orders, scenarios[0], places, in_km)
    elif drives is not None and not drives.has_unit:
        _check_drives(drives, scenarios[0])
    has_loads = bool(orders.loads[orders.table.bad.good].any())
    has_capacity = any(vehicle.capacity < math.inf for vehicle in scenarios[0].all_vehicles())
    if has_loads and not has_capacity:
        grid.note("the vehicles have no capacity, so the loads limit nothing; give --capacity.")
    if has_capacity and not has_loads:
        grid.note("the orders have no loads, so the capacity limits nothing; add the column load.")


def _check_times(orders: OrderTable, scenarios: Sequence[Scenario]) -> None:
    table = orders.table
    if all(
        order.delivery.close - order.announce < 5 * MINUTE
        for day in scenarios
        for order in day.orders
    ):
        table.grid.note(
            "every order is due within 5 minutes; plain numbers are minutes, so format clock times "
            "as such, or state the unit, as in --unit h."
        )
    if all(
        order.pickup.close == order.delivery.close == NEVER
        for day in scenarios
        for order in day.orders
    ):
        table.grid.note(
            "no order has a deadline, so none can be late; give --pickup-within or "
            "--deliver-within."
        )
    last = max(day.orders[-1].announce for day in scenarios)
    if orders.timetable.in_minutes and not table.unit("announce") and last > 2 * DAY:
        table.grid.note(
            f"as minutes, the orders span {last / DAY:.0f} days; if they are seconds, give "
            "--unit s."
        )


def _check_drives(drives: Drives, day: Scenario) -> None:
    matrix = day.travel_times
    assert matrix is not None
    trips = [(order.pickup[:2], order.delivery[:2]) for order in day.orders]
    ms = float(np.median([matrix.between(*trip) for trip in trips]))
    km = float(np.median([math.dist(*trip) for trip in trips]))
    if ms > _LONG_DRIVE or (drives.style is not Style.NAME and km * HOUR < _SLOWEST * ms):
        drives.grid.note(
            f"a usual trip takes {ms / MINUTE:,.0f} minutes; if its times are seconds, give "
            "--unit s."
        )


def _check_places(orders: OrderTable, day: Scenario, places: Floats, in_km: bool) -> None:
    grid, stops = orders.table.grid, places.reshape(-1, 2)
    middle = np.median(stops, axis=0)
    distances = np.hypot(*(stops - middle).T)
    usual = float(np.median(distances))
    far = max(_FAR * usual, _NEAR)
    is_far = (distances > far).reshape(-1, 2).any(axis=1)
    orders.table.note_at(orders.good_rows()[is_far], "a place lies very far from the others.")
    if in_km and 4 * usual < _SMALLEST_AREA and len(np.unique(stops, axis=0)) > 2:
        grid.note("the places lie very close; if they are degrees, name the columns _lat and _lon.")
    elif usual * HOUR / day.speed > min(day.day, 4 * HOUR):
        grid.note("most trips take many hours; if places are metres, give --unit m.")
    if min(math.dist(vehicle.start, middle) for vehicle in day.all_vehicles()) > far:
        grid.note("the vehicles start very far from the orders; check --depot.")
