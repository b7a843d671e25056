"""The table of paired nodes that Li & Lim's and Sartori & Buriol's formats share."""

from collections.abc import Sequence

from dataset_gen.files import InputError
from dataset_gen.formats.instances.lines import Row
from dataset_gen.model.limits import MAX_LOAD, MAX_ORDERS, Place
from dataset_gen.model.scenario import Order, Stop

MAX_NODES = 2 * MAX_ORDERS + 1


def node_fields(first: str, second: str) -> tuple[str, ...]:
    """The columns, given the names of the two coordinates."""
    return ("id", first, second, "demand", "earliest", "latest", "service", "pickup", "delivery")


def by_id(rows: Sequence[Row]) -> list[Row]:
    """The rows with node n at index n, once the ids are known to run from 0 without a gap."""
    found: dict[int, Row] = {}
    for row in rows:
        node = row.whole("id", 0, MAX_NODES - 1)
        if found.setdefault(node, row) is not row:
            raise row.fault(f"node {node} is already on line {found[node].line}")
    for node in range(max(len(found), 2)):
        if node not in found:
            raise InputError(f"node {node} is missing; the file may have been cut short")
    return [found[node] for node in range(len(found))]


def depot_close(depot: Row) -> int:
    """When the vehicles are due back, in ms."""
    for name in "demand", "earliest", "service", "pickup", "delivery":
        if depot.number(name, -MAX_LOAD, MAX_LOAD):
            raise depot.fault(f"node 0 is the depot, whose {name} must be 0")
    if not (close := depot.time("latest")):
        raise depot.fault("the depot's latest time is the end of the day, and cannot be 0")
    return close


def paired_orders(nodes: Sequence[Row], places: Sequence[Place], capacity: float) -> list[Order]:
    """An order for each pickup, announced at 0, with its two nodes as its id: `3-75`."""
    orders = []
    for node, row in enumerate(nodes[1:], 1):
        partner = _partner(nodes, node)
        if row.whole("delivery", 0, MAX_NODES):
            load = _load(row, nodes[partner], capacity)
            pickup, delivery = _stop(row, places[node]), _stop(nodes[partner], places[partner])
            orders.append(Order(0, pickup, delivery, load, f"{node}-{partner}"))
    return orders


def nodes_of(order: Order) -> tuple[int, int]:
    """The pickup's and the delivery's node, for an order from `paired_orders`."""
    pickup, delivery = order.id.split("-")
    return int(pickup), int(delivery)


def _partner(nodes: Sequence[Row], node: int) -> int:
    row = nodes[node]
    pickup, delivery = row.whole("pickup", 0, MAX_NODES), row.whole("delivery", 0, MAX_NODES)
    if bool(pickup) == bool(delivery):
        raise row.fault(f"node {node} must name either its pickup or its delivery, and 0 for one")
    partner, role, back = (
        (pickup, "pickup", "delivery") if pickup else (delivery, "delivery", "pickup")
    )
    if partner >= len(nodes):
        raise row.fault(f"its {role}, node {partner}, is missing; the file may have been cut short")
    if nodes[partner].whole(back, 0, MAX_NODES) != node:
        raise row.fault(
            f"its {role} is node {partner}, but that node (line {nodes[partner].line}) "
            f"does not name node {node} as its {back}"
        )
    return partner


def _load(pickup: Row, delivery: Row, capacity: float) -> float:
    load = pickup.number("demand", 0, MAX_LOAD)
    if load > capacity:
        raise pickup.fault(f"the demand of {load:g} exceeds the capacity of {capacity:g}")
    if delivery.number("demand", -MAX_LOAD, MAX_LOAD) != -load:
        raise delivery.fault(f"demand must be {-load:g}, to undo the pickup on line {pickup.line}")
    return load


def _stop(row: Row, place: Place) -> Stop:
    return Stop(*place, *row.window("earliest", "latest"), row.time("service"))
