"""What a vehicle may not do under the optional rules. Its events are in order of time."""

import math
from collections.abc import Iterator

from dataset_gen.model.scenario import Scenario
from dataset_gen.model.vehicles import Vehicle
from gphh.fleet.checker.events import (
    MINUTE,
    NEAR_MS,
    Event,
    driving_time,
    place_text,
    time_text,
)
from gphh.fleet.rules import Rules


def timed_drive(scenario: Scenario, rules: Rules, vehicle: Vehicle, event: Event) -> float:
    needed = driving_time(scenario, vehicle, event.origin, event.destination)
    return math.ceil(round(needed / MINUTE, 9)) * MINUTE if rules.whole_minutes else needed


def one_for_each_visit(rules: Rules, events: list[Event]) -> list[Event]:
    """Where loading is paid once, the first pickup of a visit stands for all."""
    if rules.loading != "once":
        return events
    kept = events[:1]
    for event in events[1:]:
        last = kept[-1]
        is_alike = (event.origin, event.start, event.end) == (last.origin, last.start, last.end)
        if not (is_alike and event.kind == last.kind == "pickup"):
            kept.append(event)
    return kept


def broken_rules(
    scenario: Scenario, rules: Rules, vehicle: Vehicle, events: list[Event], stops: set[object]
) -> Iterator[str]:
    """`stops` are the places of all orders."""
    aboard, visits = 0, set(one_for_each_visit(rules, events))
    for event in events:
        when, goal = f"at {time_text(event.start)}", event.destination
        if event.kind == "drive":
            if not rules.diversion and goal not in stops and goal != vehicle.end:
                yield f"is diverted at {place_text(goal)}, on the drive that starts {when}"
            needed = timed_drive(scenario, rules, vehicle, event)
            if rules.whole_minutes and event.end - event.start < needed - NEAR_MS:
                yield f"does not take whole minutes for the drive that starts {when}"
        elif event.kind == "pickup":
            begins = event.start + (event.end - event.start) / 2 * (rules.lateness_at == "middle")
            if not rules.pickups_after_shift and begins > vehicle.shift[1] + NEAR_MS:
                yield f"picks up {when}, after its shift ends at {time_text(vehicle.shift[1])}"
            if rules.bundles and aboard and event in visits:
                yield f"picks up {when}, before it has delivered its last bundle"
        aboard += {"pickup": 1, "delivery": -1}.get(event.kind, 0)
