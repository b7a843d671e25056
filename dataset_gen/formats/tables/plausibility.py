"""What is possible in a scenario, but more often a slip."""

import math
from collections.abc import Sequence
from statistics import median

from dataset_gen.formats.tables.grid import Grid
from dataset_gen.formats.tables.orders import Entry
from dataset_gen.model.limits import HOUR, MINUTE
from dataset_gen.model.scenario import Scenario

_SMALLEST_AREA = 1.0  # In km across. A city in degrees is smaller.
_FAR = 20  # Times the usual distance from the middle of the orders.
_NEAR = 20.0  # In km; nothing within this is far.


def note_implausible(grid: Grid, scenario: Scenario, entries: Sequence[Entry], in_km: bool) -> None:
    """Add a note for each. `entries` are the scenario's orders, given `in_km` or not."""
    _check_times(grid, scenario, entries)
    if scenario.travel_times is None:
        _check_places(grid, scenario, entries, in_km)
    seen = set()
    for order, row in entries:
        if order in seen:
            grid.note_row(row, "the same as another row; both were kept.")
        seen.add(order)
    has_loads = any(order.load for order in scenario.orders)
    has_capacity = any(vehicle.capacity < math.inf for vehicle in scenario.all_vehicles())
    if has_loads and not has_capacity:
        grid.note("the vehicles have no capacity, so the loads limit nothing; give --capacity.")
    if has_capacity and not has_loads:
        grid.note("the orders have no loads, so the capacity limits nothing; add the column load.")


def _check_times(grid: Grid, scenario: Scenario, entries: Sequence[Entry]) -> None:
    for (announce, pickup, delivery, *_), row in entries:
        if announce > scenario.day:
            grid.note_row(
                row, "announced after the day ends; give a longer --day or a later --start."
            )
        if pickup.close < announce:
            grid.note_row(row, "the pickup window closes before the order is announced.")
        if delivery.close < pickup.open:
            grid.note_row(row, "the delivery window closes before the pickup window opens.")
        if max(pickup.service, delivery.service) > min(scenario.day, 4 * HOUR) / 2:
            grid.note_row(
                row, "a service is very long; its unit is minutes unless the header says."
            )
    if all(order.delivery.close - order.announce < 5 * MINUTE for order in scenario.orders):
        grid.note(
            "every order is due within 5 minutes; plain numbers are minutes, so format clock times "
            "as such, or state the unit, as in 'announce (h)'."
        )


def _check_places(grid: Grid, scenario: Scenario, entries: Sequence[Entry], in_km: bool) -> None:
    places = [stop[:2] for order in scenario.orders for stop in (order.pickup, order.delivery)]
    middle = [median(values) for values in zip(*places, strict=True)]
    distances = [math.dist(place, middle) for place in places]
    far = max(_FAR * median(distances), _NEAR)
    for index, distance in enumerate(distances):
        if distance > far:
            grid.note_row(entries[index // 2].row, "a place lies very far from the others.")
    if in_km and 2 * median(distances) < _SMALLEST_AREA / 2 and len(set(places)) > 2:
        grid.note("the places lie very close; if they are degrees, name the columns _lat and _lon.")
    elif median(distances) * HOUR / scenario.speed > scenario.day:
        grid.note("most trips outlast the day; if places are metres, say so as in 'pickup_x (m)'.")
    if min(math.dist(vehicle.start, middle) for vehicle in scenario.all_vehicles()) > far:
        grid.note("the vehicles start very far from the orders; check --depot.")
