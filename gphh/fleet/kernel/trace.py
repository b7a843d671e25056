"""Write the optional event trace."""

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.world import Event, World


@inlined
def note(world: World, kind: Event, vehicle: int, order: int, value: float) -> None:
    """Something that happens now, at no place."""
    if len(world.trace):
        now = world.progress.now
        _append(world.trace, world.progress, kind, now, now, vehicle, order).value = value


@inlined
def note_drive(world: World, index: int, to: Record) -> None:
    """The part of its present leg that a vehicle has driven."""
    vehicle = world.vehicles[index]
    if len(world.trace) and vehicle.driven > 0:
        end = vehicle.leave + np.ceil(vehicle.driven)
        event = _append(world.trace, world.progress, Event.DRIVE, vehicle.leave, end, index, -1)
        event.x, event.y, event.to_x, event.to_y = vehicle.x, vehicle.y, to.x, to.y


@inlined
def note_service(world: World, index: int, visit: Record) -> None:
    if len(world.trace):
        kind = Event.DELIVERY if visit.stop % 2 else Event.PICKUP
        order = visit.stop // 2
        event = _append(world.trace, world.progress, kind, visit.start, visit.end, index, order)
        event.x, event.y = visit.x, visit.y


@step
def _append(
    trace: Array, progress: Record, kind: Event, start: float, end: float, vehicle: int, order: int
) -> Record:
    event = trace[min(progress.events, len(trace) - 1)]
    progress.events += 1
    event.kind, event.start, event.end = kind.value, start, end
    event.vehicle, event.order = vehicle, order
    event.x = event.y = event.to_x = event.to_y = event.value = np.nan
    return event
