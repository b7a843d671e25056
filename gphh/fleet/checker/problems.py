"""What no fleet could have done."""

import math
from collections.abc import Iterator

from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.vehicles import Vehicle
from gphh.fleet.checker.events import (
    NEAR_KM,
    NEAR_MS,
    SERVICES,
    Event,
    are_apart,
    driving_time,
    is_known,
    place_text,
    stop_of,
    time_text,
)
from gphh.fleet.rules import Rules

_NEAR_LOAD = 1e-9  # As a share of the capacity.


def movement_problems(scenario: Scenario, vehicle: Vehicle, events: list[Event]) -> Iterator[str]:
    place, free_at, (on_duty, _) = vehicle.start, 0.0, vehicle.shift
    for event in events:
        when = f"at {time_text(event.start)}"
        if event.start < on_duty - NEAR_MS:
            yield f"starts a {event.kind} {when}, before its shift begins at {time_text(on_duty)}"
        if event.start < free_at - NEAR_MS:
            yield f"starts a {event.kind} {when}, but is busy until {time_text(free_at)}"
        if not is_known(scenario, event.destination):
            yield (
                f"stops or turns at {place_text(event.destination)} {when}, "
                "which is not in the matrix of travel times"
            )
        if are_apart(scenario, place, event.origin):
            yield f"jumps from {place_text(place)} to {place_text(event.origin)} {when}"
        needed = driving_time(scenario, vehicle, event.origin, event.destination)
        if (taken := event.end - event.start) < needed - NEAR_MS:
            yield f"drives too fast {when}: {time_text(taken)} for a stretch of {time_text(needed)}"
        place, free_at = event.destination, max(free_at, event.end)
    if vehicle.end is not None and are_apart(scenario, place, vehicle.end):
        home = "the depot" if vehicle.end == scenario.depot else place_text(vehicle.end)
        yield f"ends at {place_text(place)}, not at {home}"


def load_problems(scenario: Scenario, vehicle: Vehicle, events: list[Event]) -> Iterator[str]:
    aboard: dict[int, float] = {}
    for event in events:
        if event.kind == "delivery":
            aboard.pop(event.order, None)
        elif event.kind == "pickup" and vehicle.capacity < math.inf:
            aboard[event.order] = scenario.orders[int(event.order)].load
            if (load := math.fsum(aboard.values())) > vehicle.capacity * (1 + _NEAR_LOAD):
                yield (
                    f"carries {load:g} at {time_text(event.start)}, "
                    f"more than its capacity of {vehicle.capacity:g}"
                )


def order_problems(
    scenario: Scenario, rules: Rules, order: Order, events: list[Event]
) -> Iterator[str]:
    for event in events:
        if event.start < order.announce - NEAR_MS:
            yield (
                f"{event.kind} at {time_text(event.start)}, "
                f"before its announcement at {time_text(order.announce)}"
            )
        if event.kind in SERVICES:
            yield from _service_problems(scenario, rules, stop_of(order, event), event)

    pickups, deliveries = ([e for e in events if e.kind == kind] for kind in SERVICES)
    if not pickups and not deliveries and rules.objective.unserved:
        return
    for verb, services in (("picked up", pickups), ("delivered", deliveries)):
        if len(services) != 1:
            yield f"{verb} {len(services)} times" if services else f"never {verb}"
    if len(pickups) == len(deliveries) == 1:
        pickup, delivery = pickups[0], deliveries[0]
        if pickup.vehicle != delivery.vehicle:
            yield f"picked up by vehicle {pickup.vehicle}, delivered by vehicle {delivery.vehicle}"
        if delivery.turn < pickup.turn:
            yield "delivered before it is picked up"


def _service_problems(scenario: Scenario, rules: Rules, stop: Stop, event: Event) -> Iterator[str]:
    near = NEAR_KM if scenario.travel_times is None else 0.0
    if math.dist(event.origin, (stop.x, stop.y)) > near:
        yield f"{event.kind} at {place_text(event.origin)}, not at {place_text((stop.x, stop.y))}"
    if event.start < stop.open - stop.service / 2 * (rules.lateness_at == "middle") - NEAR_MS:
        yield f"{event.kind} at {time_text(event.start)}, before it opens at {time_text(stop.open)}"
    if event.end - event.start < stop.service - NEAR_MS:
        lasted = event.end - event.start
        yield f"{event.kind} lasts {time_text(lasted)}, not {time_text(stop.service)}"
