"""Measure how far a route's visits are from an order."""

from gphh.fleet.kernel.insertion_bounds import POSITIONS
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.roads import distances, travel
from gphh.fleet.kernel.world import ANYWHERE
from gphh.trees import lanes


@inlined
def measure(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    """Note at each visit how far it is from the order's two places."""
    pickup, delivery, pace = stops[2 * order], stops[2 * order + 1], vehicle.pace
    if not setup.straight:
        _measure_both_ways(setup, vehicle, route, pickup, delivery)
        return
    for block in range(0, vehicle.length + 2, POSITIONS):
        x, y = lanes.gather_pair(route, block, "x y", POSITIONS)
        a, b = distances(x, y, pickup) * pace, distances(x, y, delivery) * pace
        lanes.scatter_pair(route, block, "to_pickup to_delivery", a, b)
        lanes.scatter_pair(route, block, "from_pickup from_delivery", a, b)


@step
def _measure_both_ways(
    setup: Record, vehicle: Record, route: Array, pickup: Record, delivery: Record
) -> None:
    for position in range(vehicle.length + 2):
        visit = route[position]
        origin = route[position - 1] if visit.place == ANYWHERE else visit
        visit.to_pickup = travel(setup, vehicle, origin, pickup)
        visit.to_delivery = travel(setup, vehicle, origin, delivery)
        visit.from_pickup = travel(setup, vehicle, pickup, visit)
        visit.from_delivery = travel(setup, vehicle, delivery, visit)
    if not setup.turns and vehicle.first_free > 1:  # It has left its place, and cannot turn.
        route[0].to_pickup = route[1].drive + route[1].to_pickup
