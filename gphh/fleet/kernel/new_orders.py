"""Take in a new order, and let the policy's trees say how plans treat its two stops."""

import numpy as np

from gphh.fleet.kernel.jit import Array, inlined, step
from gphh.fleet.kernel.outlook import (
    earliest_start,
    note_sample,
    recent_pickups,
    share,
    spare_time,
    time_of_day,
    update_outlook,
    usual_drive,
    window,
)
from gphh.fleet.kernel.world import World
from gphh.fleet.terminals import HASTE, HOLD, MARGIN, MOST_HASTE, StopTerminal
from gphh.trees.interpreter import run


@inlined
def announce(world: World) -> None:
    """The next order has come."""
    setup, order = world.setup, world.progress.announced
    world.progress.announced += 1
    if setup.shapes_stops or setup.repositions or setup.is_live:
        update_outlook(world, order)
    if setup.shapes_stops:
        shape_stops(world, order)


@step
def shape_stops(world: World, order: int) -> None:
    """The pickup is in lane 0, and the delivery in lane 1."""
    setup, trees = world.setup, world.trees
    for lane in range(2):
        _describe_stop(world, 2 * order + lane, trees.registers[HASTE, :, lane])
    note_sample(world, HASTE, trees.registers[HASTE])
    for tree in (HASTE, MARGIN, HOLD):
        program = trees.programs[tree]
        for terminal in range(program.terminals):
            for lane in range(2):
                trees.registers[tree, terminal, lane] = trees.registers[HASTE, terminal, lane]
        run(program, trees.operations, trees.registers[tree], 2)
    for lane in range(2):
        index = 2 * order + lane
        stop, haste = world.stops[index], setup.delivery_haste if lane else setup.pickup_haste
        stop.haste = haste + _value(world, HASTE, lane, -haste, MOST_HASTE)
        margin = _value(world, MARGIN, lane, -1.0, 1.0) * window(world, index)
        stop.due = stop.true_due - np.rint(margin)
        hold = _value(world, HOLD, lane, 0.0, 1.0) * spare_time(world, index)
        stop.held_until = np.rint(earliest_start(world, index) + hold) if hold else 0.0


@inlined
def _value(world: World, tree: int, lane: int, low: float, high: float) -> float:
    """NaN counts as 0."""
    value: float = world.trees.registers[tree, world.trees.programs[tree].result, lane]
    return 0.0 if np.isnan(value) else min(max(value, low), high)


@step
def _describe_stop(world: World, index: int, out: Array) -> None:
    setup, progress, stop = world.setup, world.progress, world.stops[index]
    start, job = earliest_start(world, index), progress.usual_job
    trip = usual_drive(setup, world.stops[index - index % 2], world.stops[index | 1])
    demand, to_pickups = recent_pickups(world, stop)
    out[StopTerminal.PICKUP.value] = 1 - index % 2
    out[StopTerminal.DELIVERY.value] = index % 2
    out[StopTerminal.DAYTIME.value] = time_of_day(setup, progress.now)
    out[StopTerminal.OPENTIME.value] = time_of_day(setup, start)
    out[StopTerminal.DUETIME.value] = time_of_day(setup, stop.close)
    out[StopTerminal.TIGHTNESS.value] = share(job, window(world, index))
    out[StopTerminal.URGENCY.value] = world.orders[index // 2].urgency
    out[StopTerminal.LEAD.value] = share(start - progress.now, job)
    out[StopTerminal.TRIP.value] = share(trip, progress.usual_trip)
    out[StopTerminal.BUSY.value] = progress.busy
    out[StopTerminal.WORKLOAD.value] = share(progress.load, progress.on_duty)
    out[StopTerminal.DEMAND.value] = demand
    out[StopTerminal.REMOTENESS.value] = share(to_pickups, 1.0)
    out[StopTerminal.HANDLING.value] = 1 - progress.usual_trip / job
