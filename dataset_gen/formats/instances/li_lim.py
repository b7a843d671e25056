"""The static instances of Li and Lim (2001): a line for the fleet, then one a node."""

from dataset_gen.formats.instances.lines import Row, at_most, filled_lines, next_line
from dataset_gen.formats.instances.nodes import (
    MAX_NODES,
    by_id,
    depot_close,
    node_fields,
    paired_orders,
)
from dataset_gen.model.limits import MAX_LOAD, MAX_ORDERS, MAX_VEHICLES
from dataset_gen.model.scenario import Scenario

FLEET_FIELDS = ("vehicles", "capacity", "speed")
FIELDS = node_fields("x", "y")

_SPEED = 60.0  # With km and minutes as the file's units, a drive takes as long as it is far.


def decode(text: str) -> Scenario:
    """The scenario, with every order announced at 0."""
    lines = filled_lines(text)
    fleet = Row(next_line(lines, "its first line"), FLEET_FIELDS)
    vehicles = fleet.whole("vehicles", 1, MAX_VEHICLES)
    capacity = fleet.number("capacity", 0, MAX_LOAD)
    fleet.whole("speed", 0, 1)  # The benchmark does not use it; another value would mean something.
    limit = f"nodes, for {MAX_ORDERS:,} orders"
    nodes = by_id([Row(line, FIELDS) for line in at_most(lines, MAX_NODES, limit)])
    places = [(row.coordinate("x"), row.coordinate("y")) for row in nodes]
    return Scenario(
        day=depot_close(nodes[0]),
        orders=tuple(paired_orders(nodes, places, capacity)),
        vehicles=vehicles,
        depot=places[0],
        speed=_SPEED,
        capacity=capacity,
    )
