"""The events of a trace, and the distances between their places."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dataset_gen.model.limits import Place
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.vehicles import Vehicle

MINUTE = 60_000
HOUR = 3_600_000
# Room for floating-point error only: a millimetre and a microsecond.
NEAR_KM = 1e-6
NEAR_MS = 1e-3

SERVICES = ("pickup", "delivery")
MESSAGES = ("auction", "bid", "award")


class Event(NamedTuple):
    row: int
    kind: str
    start: float
    end: float
    vehicle: int
    order: int
    x: float
    y: float
    to_x: float
    to_y: float

    @property
    def origin(self) -> Place:
        return self.x, self.y

    @property
    def destination(self) -> Place:
        return (self.to_x, self.to_y) if self.kind == "drive" else self.origin

    @property
    def turn(self) -> tuple[float, float, int]:
        """Its place in time. The row decides between events that take no time."""
        return self.start, self.end, self.row


def flaw(scenario: Scenario, event: Event) -> str | None:
    """Why the row cannot be taken as an event. A NaN would pass every later comparison."""
    if event.kind not in ("drive", *SERVICES, *MESSAGES):
        return f"unknown kind {event.kind!r}"
    numbers = [event.start]
    if event.kind not in MESSAGES:
        numbers += [event.end, *event.origin, *event.destination]
    if not all(map(math.isfinite, numbers)):
        return f"the {event.kind} has a time or place that is not a finite number"
    if event.start < 0:
        return f"the {event.kind} starts before the day does"
    if event.kind not in MESSAGES and event.end < event.start:
        return f"the {event.kind} ends before it starts"
    if event.vehicle not in range(-1 if event.kind == "auction" else 0, scenario.vehicles):
        return f"there is no vehicle {event.vehicle}"
    if event.kind != "drive" and event.order not in range(len(scenario.orders)):
        return f"there is no order {event.order}"
    return None


def whole_legs(scenario: Scenario, vehicle: Vehicle, events: list[Event]) -> Iterator[Event]:
    """The events, with each leg of a matrix in one piece. A change of route splits its drive."""
    runs: list[list[Event]] = []
    for event in events:
        if runs and _carries_on(runs[-1], event):
            runs[-1].append(event)
        else:
            runs.append([event])
    for run in runs:
        leg = run[0]._replace(end=run[-1].end, to_x=run[-1].to_x, to_y=run[-1].to_y)
        # Two legs may lie in line by chance. They meet at a place, and take their own time.
        if all(is_known(scenario, each.destination) for each in run):
            needed = driving_time(scenario, vehicle, leg.origin, leg.destination)
            if abs(leg.end - leg.start - needed) > len(run):  # Each piece is rounded up to a ms.
                yield from run
                continue
        yield leg


def _carries_on(run: list[Event], event: Event) -> bool:
    """Whether the event drives straight on, without a pause, from where these drives end."""
    first, last = run[0], run[-1]
    if not last.kind == event.kind == "drive" or abs(event.start - last.end) > 1:
        return False
    by_way_of = math.dist(first.origin, event.origin) + math.dist(event.origin, event.destination)
    detour = by_way_of - math.dist(first.origin, event.destination)
    return last.destination == event.origin and detour <= NEAR_KM


def stop_of(order: Order, event: Event) -> Stop:
    return order.pickup if event.kind == "pickup" else order.delivery


def driving_time(scenario: Scenario, vehicle: Vehicle, origin: Place, destination: Place) -> float:
    if scenario.travel_times is None:
        return math.dist(origin, destination) / vehicle.speed * HOUR
    if not (is_known(scenario, origin) and is_known(scenario, destination)):
        return 0.0  # It has no time, and is reported as a problem.
    return scenario.travel_times.between(origin, destination) * scenario.speed / vehicle.speed


def are_apart(scenario: Scenario, origin: Place, destination: Place) -> bool:
    """Whether it takes a drive. In a matrix, near places may be far apart, and far ones not."""
    if scenario.travel_times is None:
        return math.dist(origin, destination) > NEAR_KM
    if not (is_known(scenario, origin) and is_known(scenario, destination)):
        return origin != destination
    return scenario.travel_times.between(origin, destination) > 0


def is_known(scenario: Scenario, place: Place) -> bool:
    """Whether a vehicle can be there: anywhere on a plane, but only at a matrix's own places."""
    return scenario.travel_times is None or place in scenario.travel_times


def time_text(ms: float) -> str:
    return f"{ms:,.3f}".rstrip("0").rstrip(".") + " ms"


def place_text(point: Place) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"
