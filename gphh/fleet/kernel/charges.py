"""What a plan is charged under any objective and rules, in milliseconds of driving."""

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined, step


@inlined
def drive_weight(setup: Record, vehicle: Record) -> float:
    """Where kilometres count, a faster vehicle's minute costs more."""
    return float(1 + setup.distance_share * (setup.pace / vehicle.pace - 1))


@inlined
def lateness_charge(setup: Record, stop: Record, start: float, end: float) -> float:
    """Of an order's stop. The visit lasts longer than its own service if it is shared."""
    longer = setup.handover * (end - start - stop.service)
    late = start + stop.service + longer - stop.due
    return float(setup.lateness_weight * late + setup.late_price) if late > 0 else 0.0


@inlined
def time_charge(setup: Record, visit: Record, start: float, end: float) -> float:
    """For haste, and for the time on board, of which a pickup takes off all that went before."""
    aboard = start if visit.stop % 2 else -end
    return float(visit.haste * (start - visit.open) + setup.board_weight * aboard)


@inlined
def over_time_charge(setup: Record, depot: Record, arrival: float) -> float:
    return float(setup.over_weight * max(arrival - depot.due, 0.0))


@inlined
def is_after_shift(setup: Record, vehicle: Record, visit: Record, start: float, end: float) -> bool:
    """Whether this is a pickup that the rules forbid."""
    is_late = start + setup.lead * (end - start) > vehicle.day
    return bool(setup.shifts_bind and visit.stop % 2 == 0 and is_late)


@step
def full_plan_cost(setup: Record, vehicle: Record, route: Array) -> float:
    """Infinite if a pickup comes too late in the shift."""
    depot, weight = route[vehicle.length + 1], drive_weight(setup, vehicle)
    cost = weight * depot.drive + over_time_charge(setup, depot, depot.end)
    for visit in route[1 : vehicle.length + 1]:
        if is_after_shift(setup, vehicle, visit, visit.start, visit.end):
            return np.inf
        cost += weight * visit.drive + lateness_charge(setup, visit, visit.start, visit.end)
        cost += time_charge(setup, visit, visit.start, visit.end)
    return float(cost + vehicle.fee * (vehicle.length > 0))
