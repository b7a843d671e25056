"""Move a vehicle along its route.

A vehicle does just what its schedule says, so it is moved only when someone looks at it.

The one exception is a vehicle that *lingers*, because all its stops are on hold. Its schedule is
what would happen if it left at once, since it will do so for an order that cannot wait.
"""

import numpy as np

from gphh.fleet.kernel.accounts import book_service
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.roads import distance, rounded_up, travel
from gphh.fleet.kernel.routes import put_stop, schedule
from gphh.fleet.kernel.trace import note_drive, note_service
from gphh.fleet.kernel.visits import has_begun, joins
from gphh.fleet.kernel.world import ANYWHERE, TICK, World


@step
def park(world: World, index: int) -> None:
    """Put a vehicle at its base, before its shift."""
    setup, stops, vehicle, route = (
        world.setup,
        world.stops,
        world.vehicles[index],
        world.routes[index],
    )
    here, depot = route[0], route[1]
    put_stop(here, stops, vehicle.base)
    put_stop(depot, stops, vehicle.home)
    here.start, here.end, vehicle.ready_at = 0.0, here.open, here.open
    depot.drive, depot.to_go = travel(setup, vehicle, here, depot), 0.0
    vehicle.length, vehicle.first_free, vehicle.under_way, vehicle.is_loading = 0, 1, False, False
    vehicle.last_win, vehicle.reconsider_at, vehicle.busy_until = 0.0, np.inf, 0.0
    vehicle.original, vehicle.fee, vehicle.covered, vehicle.is_used = index, setup.fee, 0.0, False
    mark_changed(world, vehicle)
    _begin_leg(vehicle, route)
    _consider_lingering(world, vehicle, route)
    vehicle.is_drifting, vehicle.wait_at.x = False, np.nan
    plan_idling(world, vehicle, route)


@inlined
def mark_changed(world: World, vehicle: Record) -> None:
    """Forget all that was worked out for a vehicle's route."""
    world.progress.versions += 1
    vehicle.version, vehicle.advanced_to = world.progress.versions, np.nan


@inlined
def advance(world: World, index: int) -> None:
    """Bring a vehicle up to the present."""
    if world.vehicles[index].advanced_to != world.progress.now:
        _move(world, index)


@step
def _move(world: World, index: int) -> None:
    vehicle, route, now = world.vehicles[index], world.routes[index], world.progress.now
    here, head, vehicle.advanced_to = route[0], route[1], now
    while vehicle.length > 0:
        if vehicle.lingers and still_lingers(world, index):
            return
        if head.end > now:
            break
        _finish_stop(world, index)
    if vehicle.is_drifting and not _has_arrived(world, index):
        return
    if not world.setup.turns and vehicle.length == 0 and vehicle.leg > 0 and vehicle.leave < now:
        _complete_return(world, index)
    vehicle.driven = min(max(now - vehicle.leave, 0.0), vehicle.leg)
    share = vehicle.driven / vehicle.leg if vehicle.leg > 0 else 0.0
    here.x = (1 - share) * vehicle.x + share * head.x  # Exact at both ends of the leg.
    here.y = (1 - share) * vehicle.y + share * head.y
    here.start, here.end = now, max(now, vehicle.ready_at)
    head.drive = vehicle.leg - vehicle.driven
    if vehicle.length > 0:
        vehicle.under_way |= now > vehicle.leave
        vehicle.first_free = 1 + (head.start < now)
    if not world.setup.turns or world.setup.loads_once:
        _restrict(world.setup, vehicle, route)
    if vehicle.length == 0:
        _plan_return(here, head)


@step
def _restrict(setup: Record, vehicle: Record, route: Array) -> None:
    """Hold a vehicle to the leg or the shared visit that it has begun, and to the grain."""
    if vehicle.length > 0 and vehicle.under_way and not setup.turns:
        vehicle.first_free = 2
    while setup.loads_once and 1 < vehicle.first_free <= vehicle.length:
        if not has_begun(route, vehicle.first_free):
            break
        vehicle.first_free += 1
    if setup.grain and not (vehicle.under_way and route[1].drive > 0):
        route[0].end = rounded_up(setup, route[0].end)


@inlined
def _consider_lingering(world: World, vehicle: Record, route: Array) -> None:
    """Put off a leg that has not begun, as far as no stop starts past its hold or gets later."""
    vehicle.lingers = False
    if world.setup.holds and vehicle.length and vehicle.first_free == 1 and not vehicle.under_way:
        _put_off(world.setup, world.stops, vehicle, route)


@step
def _put_off(setup: Record, stops: Array, vehicle: Record, route: Array) -> None:
    rush = route[vehicle.length + 1].tolerated  # See `insertion`.
    for visit in route[1 : vehicle.length + 1]:
        held = max(visit.start, stops[visit.stop].held_until)
        if setup.shifts_bind and visit.stop % 2 == 0:
            held = min(held, vehicle.day - setup.lead * (visit.end - visit.start))
        rush = min(rush, held + visit.to_go, visit.tolerated)
    leave = rush - route[1].to_go - np.ceil(route[1].drive)
    leave = -rounded_up(setup, -leave) if setup.grain else leave
    vehicle.lingers, vehicle.leave = leave > vehicle.leave, max(leave, vehicle.leave)


@step
def still_lingers(world: World, index: int) -> bool:
    """Bring a lingering vehicle's schedule up to the present, or to when it left."""
    vehicle, route, now = world.vehicles[index], world.routes[index], world.progress.now
    route[0].start, route[0].end = now, max(min(now, vehicle.leave), vehicle.ready_at)
    if world.setup.grain:
        route[0].end = min(rounded_up(world.setup, route[0].end), vehicle.leave)
    schedule(world.setup, vehicle, route)
    world.progress.versions += 1
    vehicle.version, vehicle.lingers = world.progress.versions, now <= vehicle.leave
    return bool(vehicle.lingers)


@inlined
def _plan_return(here: Record, depot: Record) -> None:
    depot.start = depot.end = here.end + np.ceil(depot.drive)
    depot.tolerated = depot.rest_tolerate = max(depot.end, depot.due)
    depot.pressure = 0.0


@inlined
def begin_drift(world: World, index: int, spot: Record) -> None:
    """Send an advanced vehicle that stands idle to wait at another place."""
    vehicle, here = world.vehicles[index], world.routes[index, 0]
    vehicle.wait_at.x, vehicle.wait_at.y, vehicle.wait_at.place = spot.x, spot.y, spot.place
    vehicle.is_drifting, vehicle.leave = True, here.end
    vehicle.leg = travel(world.setup, vehicle, here, spot)
    vehicle.revision += 1


@step
def _has_arrived(world: World, index: int) -> bool:
    """Move a drifting vehicle. One that cannot turn is as good as there, but not yet ready."""
    vehicle, route, now = world.vehicles[index], world.routes[index], world.progress.now
    here, depot, goal, arrival = route[0], route[1], vehicle.wait_at, np.ceil(vehicle.leg)
    arrival += vehicle.leave
    is_there = now >= arrival or (not world.setup.turns and now > vehicle.leave)
    vehicle.driven = vehicle.leg if is_there else min(max(now - vehicle.leave, 0.0), vehicle.leg)
    share = vehicle.driven / vehicle.leg if vehicle.leg > 0 else 1.0 * is_there
    here.x = (1 - share) * vehicle.x + share * goal.x
    here.y = (1 - share) * vehicle.y + share * goal.y
    here.place = goal.place if is_there else here.place
    here.start, here.end = now, arrival if is_there else max(now, vehicle.ready_at)
    if world.setup.grain:
        here.end = rounded_up(world.setup, here.end)
    depot.drive = travel(world.setup, vehicle, here, depot)
    _plan_return(here, depot)
    if is_there:
        end_leg(world, index, here)
        vehicle.is_drifting, vehicle.ready_at = False, arrival
        _begin_leg(vehicle, route)
    return bool(is_there)


@inlined
def plan_idling(world: World, vehicle: Record, route: Array) -> None:
    """Note when a vehicle will have nothing to do."""
    vehicle.idle_at = np.inf
    if world.setup.repositions:
        last = route[vehicle.length].end
        vehicle.idle_at = TICK + (
            vehicle.leave + np.ceil(vehicle.leg) if vehicle.is_drifting else last
        )
        world.progress.idle_at = min(world.progress.idle_at, vehicle.idle_at)


@inlined
def follow_new_route(world: World, index: int) -> None:
    """Set an advanced vehicle on its way after its route was changed and scheduled."""
    vehicle, route = world.vehicles[index], world.routes[index]
    vehicle.under_way &= vehicle.length > 0
    if world.setup.diverts or not vehicle.under_way:
        end_leg(world, index, route[0])
        _begin_leg(vehicle, route)
    vehicle.revision += 1
    mark_changed(world, vehicle)
    _consider_lingering(world, vehicle, route)
    vehicle.is_drifting, vehicle.wait_at.x = False, np.nan
    plan_idling(world, vehicle, route)
    world.progress.longest_route = max(world.progress.longest_route, vehicle.length)


@inlined
def home_time(vehicle: Record, route: Array) -> float:
    """When a vehicle will be back at the depot; before the day's end, it is in no hurry."""
    if vehicle.is_drifting:
        return float(vehicle.day)
    if vehicle.length == 0 and vehicle.leg == 0:  # An order that it won and lost cost it no time.
        return float(max(vehicle.busy_until, vehicle.day))
    if vehicle.length == 0:
        return float(vehicle.leave + np.ceil(vehicle.leg))
    depot = route[vehicle.length + 1]
    return float(max(depot.start, depot.close))


@inlined
def end_leg(world: World, index: int, place: Record) -> None:
    """Book what a vehicle has driven of its present leg, up to `place`."""
    vehicle = world.vehicles[index]
    world.progress.travel_time += vehicle.driven
    if vehicle.driven > 0:
        vehicle.busy_until = vehicle.leave + np.ceil(vehicle.driven)
        is_rounded = world.setup.grain and not world.setup.places
        vehicle.covered += distance(vehicle, place) * vehicle.pace if is_rounded else vehicle.driven
    note_drive(world, index, place)


@inlined
def _begin_leg(vehicle: Record, route: Array) -> None:
    here, head = route[0], route[1]
    vehicle.x, vehicle.y, vehicle.leg, vehicle.driven = here.x, here.y, head.drive, 0.0
    if head.place == ANYWHERE:
        head.x, head.y = here.x, here.y
    due = head.start if vehicle.length > 0 else vehicle.day
    vehicle.leave = here.end if vehicle.under_way else max(here.end, due - np.ceil(head.drive))


@inlined
def _finish_stop(world: World, index: int) -> None:
    vehicle, route = world.vehicles[index], world.routes[index]
    served = route[1]
    vehicle.driven = vehicle.leg
    end_leg(world, index, served)
    note_service(world, index, served)
    vehicle.busy_until = served.end
    book_service(world, vehicle, served)
    after = route[2]
    vehicle.is_loading = (
        world.setup.loads_once
        and after.start == served.start
        and joins(world.setup, served, after, served.end)
    )
    for position in range(vehicle.length + 1):
        route[position] = route[position + 1]
    vehicle.length -= 1
    vehicle.first_free, vehicle.under_way = 1, False
    _begin_leg(vehicle, route)
    if not vehicle.is_loading:
        _consider_lingering(world, vehicle, route)
    if world.setup.repositions and vehicle.length == 0:
        vehicle.idle_at = route[0].end + TICK  # Later than planned, if it has lingered.


@step
def _complete_return(world: World, index: int) -> None:
    """A vehicle that cannot turn on its way home is as good as there, but not yet ready."""
    vehicle, route = world.vehicles[index], world.routes[index]
    vehicle.driven = vehicle.leg
    end_leg(world, index, route[1])
    put_stop(route[0], world.stops, vehicle.home)
    route[0].end = vehicle.ready_at = vehicle.leave + np.ceil(vehicle.leg)
    route[1].drive = 0.0
    _begin_leg(vehicle, route)
