"""A scenario's orders and vehicles as the kernel's records."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dataset_gen import Order, Scenario, Stop, TravelTimes, Vehicle
from dataset_gen.model.limits import HOUR
from gphh.fleet.kernel.world import ANYWHERE, STOP, VEHICLE

Records = NDArray[Any]

ROOM = 1 + 1e-9  # So that 0.1 + 0.2 fits a capacity of 0.3.


class VehicleKinds:
    """The vehicles of a scenario. Where all are alike, one stands for all."""

    def __init__(self, scenario: Scenario) -> None:
        self.matrix = scenario.travel_times
        self.kinds: Sequence[Vehicle] = scenario.fleet or scenario.all_vehicles()[:1]
        self._count = scenario.vehicles
        by_size = sorted((each.capacity, each.shift[1]) for each in self.kinds)
        self.capacities, shift_ends = np.array(by_size).T
        self._last_shifts = np.maximum.accumulate(shift_ends[::-1])[::-1]

    def vehicles(self, first_stop: int) -> Records:
        """With a draft after them. Their `own_stops` must begin at `first_stop`."""
        records = np.zeros(self._count + 1, VEHICLE)
        fleet = records[:-1]
        fleet["pace"] = [HOUR / each.speed for each in self.kinds]
        fleet["capacity"] = [each.capacity * ROOM for each in self.kinds]
        fleet["day"] = [each.shift[1] for each in self.kinds]
        fleet["base"] = first_stop + 2 * np.arange(len(self.kinds))
        fleet["home"] = fleet["base"] + 1
        return records

    def own_stops(self) -> Records:
        """Where each kind of vehicle starts and ends."""
        places = []
        for each in self.kinds:
            places.append(Stop(*each.start, *each.shift, 0))
            places.append(Stop(*each.end or each.start, 0, each.shift[1], 0))
        stops = _stops(places, self.matrix)
        stops["due"] = stops["close"]
        stops["place"][1::2][[each.end is None for each in self.kinds]] = ANYWHERE
        return stops

    def order_stops(self, orders: Sequence[Order]) -> Records:
        """The pickup and delivery of each order, which must fit some vehicle."""
        stops = _stops([stop for order in orders for stop in order[1:3]], self.matrix)
        loads = np.array([order.load for order in orders])
        stops["load"][::2], stops["load"][1::2] = loads, -loads
        stops["last_shift"][::2] = self._last_shifts[np.searchsorted(self.capacities, loads)]
        stops["window_open"] = stops["open"]
        return stops


def unloading_first(stops: list[int]) -> tuple[list[int], list[int]]:
    """The mend for an overloaded route: the deliveries of what is on board, and the pickups.

    Those deliveries alone always fit, and so does the insertion of each other order.
    """
    pickups = [stop for stop in stops if stop % 2 == 0]
    return [stop for stop in stops if stop % 2 and stop - 1 not in pickups], pickups


def _stops(places: Sequence[Stop], matrix: TravelTimes | None) -> Records:
    stops = np.zeros(len(places), STOP)
    for name, column in zip(Stop._fields, zip(*places, strict=True), strict=True):
        stops[name] = column
    if matrix is not None:
        stops["place"] = [matrix.row(stop[:2]) for stop in places]
    return stops
