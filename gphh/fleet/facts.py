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
def _vehicles(call: Any) -> Any:
    """With the draft."""
    return array_at(call[1], call[4], VEHICLE)


@numba.njit
def _visits(call: Any, index: int) -> Any:
    width = call[5]
    return array_at(call[2], (index + 1) * width - 1, VISIT)[index * width :]


@numba.njit
def _load(call: Any, stop: int) -> Any:
    return array_at(call[0], stop, STOP)[stop].load


@numba.njit
def _stop_facts(stop: Any) -> StopFacts:
    return StopFacts(stop.x, stop.y, stop.open / MINUTE, stop.close / MINUTE, stop.service / MINUTE)


@numba.njit
def now(call: Any) -> Any:
    return _visits(call, call[6])[0].start / MINUTE


@numba.njit
def vehicle(call: Any) -> VehicleFacts:
    own, visits = _vehicles(call)[call[6]], _visits(call, call[6])
    load = 0.0  # The route ends empty.
    for visit in visits[1 : own.length + 1]:
        load -= _load(call, visit.stop)
    capacity = own.capacity / ROOM
    return VehicleFacts(
        visits[0].x, visits[0].y, 60 * MINUTE / own.pace, capacity, load, own.day / MINUTE
    )


@numba.njit
def order(call: Any) -> OrderFacts:
    stops = array_at(call[0], 2 * call[7] + 1, STOP)
    pickup, delivery = stops[-2], stops[-1]
    return OrderFacts(_stop_facts(pickup), _stop_facts(delivery), pickup.load)


@numba.njit
def route(call: Any) -> Any:
    own, visits = _vehicles(call)[call[6]], _visits(call, call[6])
    planned = np.empty(own.length, _PLANNED)
    for position in range(own.length):
        stop, visit = planned[position], visits[position + 1]
        stop.x, stop.y, stop.open, stop.close, stop.service = _stop_facts(visit)
        stop.start, stop.load = visit.start / MINUTE, _load(call, visit.stop)
        stop.is_pickup = visit.stop % 2 == 0
    return planned


@numba.njit
def fleet(call: Any) -> Any:
    positions = np.empty(call[4], _POSITION)
    for index in range(len(positions)):
        position, other, visits = positions[index], _vehicles(call)[index], _visits(call, index)
        position.x, position.y, position.stops = visits[0].x, visits[0].y, other.length
    return positions
