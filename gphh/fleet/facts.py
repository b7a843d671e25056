"""What a user's terminal is told of a bid, in minutes and kilometres. These fields are public.

Each function takes the arguments of a hook, and gives one fact.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic

from gphh.fleet.kernel.world import MINUTE, STOP, VEHICLE, VISIT, record
from gphh.fleet.records import ROOM

_PLANNED = record(
    x="f8", y="f8", open="f8", close="f8", service="f8", start="f8", load="f8", is_pickup="?"
)
_POSITION = record(x="f8", y="f8", stops="i8")


class StopFacts(NamedTuple):
    x: float
    y: float
    open: float
    close: float
    service: float


class OrderFacts(NamedTuple):
    pickup: StopFacts
    delivery: StopFacts
    load: float


class VehicleFacts(NamedTuple):
    x: float
    y: float
    speed: float  # In km/h.
    capacity: float
    load: float  # On board.
    shift_end: float


def _as_pointer(_typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(address), generate


_pointer: Any = intrinsic(_as_pointer)


@numba.njit
def array_at(address: int, last: int, kind: Any) -> Any:
    """The array at an address, up to and with the index `last`."""
    return numba.carray(_pointer(address), last + 1, kind)


@numba.njit
def _bidder(call: Any, index: int) -> tuple[Any, Any]:
    """A vehicle's record and route."""
    _, vehicles, routes, _, _, width, _, _, _ = call
    route = array_at(routes, (index + 1) * width - 1, VISIT)[index * width :]
    return array_at(vehicles, index, VEHICLE)[index], route


@numba.njit
def _stop(call: Any, number: int) -> Any:
    return array_at(call[0], number, STOP)[number]


@numba.njit
def _stop_facts(stop: Any) -> StopFacts:
    return StopFacts(stop.x, stop.y, stop.open / MINUTE, stop.close / MINUTE, stop.service / MINUTE)


@numba.njit
def now(call: Any) -> Any:
    return _bidder(call, call[6])[1][0].start / MINUTE


@numba.njit
def vehicle(call: Any) -> VehicleFacts:
    own, visits = _bidder(call, call[6])
    load = 0.0  # The route ends empty.
    for visit in visits[1 : own.length + 1]:
        load -= _stop(call, visit.stop).load
    capacity = own.capacity / ROOM
    return VehicleFacts(
        visits[0].x, visits[0].y, 60 * MINUTE / own.pace, capacity, load, own.day / MINUTE
    )


@numba.njit
def order(call: Any) -> OrderFacts:
    pickup, delivery = _stop(call, 2 * call[7]), _stop(call, 2 * call[7] + 1)
    return OrderFacts(_stop_facts(pickup), _stop_facts(delivery), pickup.load)


@numba.njit
def route(call: Any) -> Any:
    own, visits = _bidder(call, call[6])
    planned = np.empty(own.length, _PLANNED)
    for position in range(own.length):
        stop, visit = planned[position], visits[position + 1]
        stop.x, stop.y, stop.open, stop.close, stop.service = _stop_facts(visit)
        stop.start, stop.load = visit.start / MINUTE, _stop(call, visit.stop).load
        stop.is_pickup = visit.stop % 2 == 0
    return planned


@numba.njit
def fleet(call: Any) -> Any:
    positions = np.empty(call[4], _POSITION)
    for index in range(len(positions)):
        position, (other, visits) = positions[index], _bidder(call, index)
        position.x, position.y, position.stops = visits[0].x, visits[0].y, other.length
    return positions
