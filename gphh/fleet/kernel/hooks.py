"""Call the user's own terminals by address, so that the kernel is not compiled anew for them."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gphh.fleet.kernel.jit import step
from gphh.fleet.kernel.world import World
from gphh.fleet.terminals import MAX_OWN, TERMINALS

FIRST_OWN = len(TERMINALS)

# A hook is a C function of these integers, the first four of them addresses: the stops, vehicles
# and routes, a lane's first register, the fleet's size, the routes' width, the bidder, the order,
# and the register to write. It returns 0 unless it failed.
ARGUMENTS = 9


@step
def describe_own(world: World, needs: int, index: int, order: int, lane: int) -> None:
    """The built-in terminals must be in the lane."""
    setup, progress = world.setup, world.progress
    for number in range(MAX_OWN + 1):
        if needs >> (FIRST_OWN + number) & 1:
            world.registers[FIRST_OWN + number, lane] = np.nan
            arguments = (
                _address(world.stops),
                _address(world.vehicles),
                _address(world.routes),
                _address(world.registers[0, lane:]),
                setup.vehicles,
                world.routes.shape[1],
                index,
                order,
                FIRST_OWN + number,
            )
            if not progress.failed_hook and _call(setup.hooks[number], arguments):
                progress.failed_hook = number + 1


def _address_of(_typing: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.ptrtoint(data, ir.IntType(64))

    return types.int64(array), generate


def _call_at(_typing: Any, address: Any, arguments: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * ARGUMENTS)
        unpacked = [builder.extract_value(values[1], place) for place in range(ARGUMENTS)]
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), unpacked)

    return types.int64(types.uint64, types.UniTuple(types.int64, ARGUMENTS)), generate


_address: Any = intrinsic(_address_of)
_call: Any = intrinsic(_call_at)
