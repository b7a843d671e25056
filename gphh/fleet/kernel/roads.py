"""How long a drive takes: along a straight line, or by a matrix."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.world import ANYWHERE
from gphh.trees import lanes
from gphh.trees.lanes import Lanes

_ROUNDING = 1e-5  # Milliseconds. So that a drive of just two minutes does not take three.


@inlined
def distance(a: Record, b: Record) -> float:
    dx, dy = a.x - b.x, a.y - b.y
    return math.sqrt(dx * dx + dy * dy)


@inlined
def distances(x: Lanes, y: Lanes, place: Record) -> Lanes:
    dx, dy = x - place.x, y - place.y
    return lanes.sqrt(dx * dx + dy * dy)


@inlined
def travel(setup: Record, vehicle: Record, a: Record, b: Record) -> float:
    """A vehicle's time from one stop or visit to another, in milliseconds."""
    time: float = (
        distance(a, b) * vehicle.pace if setup.straight else _look_up(setup, vehicle, a, b)
    )
    return time


@inlined
def _look_up(setup: Record, vehicle: Record, a: Record, b: Record) -> float:
    if b.place == ANYWHERE:
        return 0.0
    if setup.places:
        time = _read(setup.matrix, a.place * setup.places + b.place) * (vehicle.pace / setup.pace)
    else:
        time = distance(a, b) * vehicle.pace
    return _whole_drive(setup, time) if setup.grain else float(time)


@step
def _whole_drive(setup: Record, time: float) -> float:
    return rounded_up(setup, time - _ROUNDING)


@inlined
def rounded_up(setup: Record, time: float) -> float:
    """To the setup's grain, which must be above 0."""
    return float(np.ceil(time / setup.grain) * setup.grain + 0.0)


def _number_at(_typing: Any, address: Any, index: Any) -> Any:
    """`address[index]`. As an array, the matrix would be nine more arguments to every step."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        numbers = builder.inttoptr(values[0], ir.DoubleType().as_pointer())
        return builder.load(builder.gep(numbers, [values[1]]))

    return types.float64(types.uint64, types.int64), generate


_read: Any = intrinsic(_number_at)
