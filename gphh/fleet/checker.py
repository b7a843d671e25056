"""An audit of a run's trace that shares no code, and so no mistakes, with the simulator."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from dataset_gen.model.limits import Place
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.vehicles import Vehicle
from gphh._support.errors import InputError

_MINUTE = 60_000
_HOUR = 3_600_000
# Room for floating-point error only: a millimetre and a microsecond.
_NEAR_KM = 1e-6
_NEAR_MS = 1e-3
_NEAR_LOAD = 1e-9  # As a share of the capacity.

_SERVICES = ("pickup", "delivery")
_MESSAGES = ("auction", "bid", "award")
_COLUMNS = ["kind", "start", "end", "vehicle", "order", "x", "y", "to_x", "to_y"]


@dataclass(frozen=True)
class CheckedTrace:
    """What is wrong with a trace, and its cost in minutes, which counts only if nothing is."""

    problems: tuple[str, ...]
    travel_time: float
    tardiness: float
    over_time: float
    cost: float


class _Event(NamedTuple):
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


def check_trace(
    scenario: Scenario, trace: pd.DataFrame, *, lateness_at: Literal["end", "start"] = "end"
) -> CheckedTrace:
    """Check that a fleet could really have done this, and recompute what it cost.

    `lateness_at` is the rule of that name that the fleet ran under.
    """
    if missing := [column for column in _COLUMNS if column not in trace]:
        raise InputError(f"the trace lacks the columns {', '.join(missing)}")
    problems: list[str] = []
    by_vehicle: dict[int, list[_Event]] = defaultdict(list)
    by_order: dict[int, list[_Event]] = defaultdict(list)
    for row, values in enumerate(trace[_COLUMNS].itertuples(index=False)):
        event = _Event(row, *values)
        if flaw := _flaw(scenario, event):
            problems.append(f"row {row}: {flaw}")
            continue
        if event.kind not in _MESSAGES:
            by_vehicle[int(event.vehicle)].append(event)
        if event.kind != "drive":
            by_order[int(event.order)].append(event)

    travel = tardiness = over_time = 0.0
    for index, vehicle in enumerate(scenario.all_vehicles()):
        events = sorted(by_vehicle[index], key=lambda event: event.turn)
        if scenario.travel_times is not None:
            events = list(_whole_legs(scenario, vehicle, events))
        for find in _movement_problems, _load_problems:
            problems += (f"vehicle {index} {text}" for text in find(scenario, vehicle, events))
        travel += sum(_driving_time(scenario, vehicle, e.origin, e.destination) for e in events)
        # The last event is the drive home, unless the last stop is there or there is no home.
        over_time += max(0.0, events[-1].end - vehicle.shift[1]) if events else 0.0
    for index, order in enumerate(scenario.orders):
        events = by_order[index]
        problems += (f"order {index}: {text}" for text in _order_problems(scenario, order, events))
        for event in (event for event in events if event.kind in _SERVICES):
            served = event.start if lateness_at == "start" else event.end
            tardiness += max(0.0, served - _stop(order, event).close)
    parts = (travel / _MINUTE, tardiness / _MINUTE, over_time / _MINUTE)
    return CheckedTrace(tuple(problems), *parts, cost=sum(parts))


def _flaw(scenario: Scenario, event: _Event) -> str | None:
    """Why the row cannot be taken as an event. A NaN would pass every later comparison."""
    if event.kind not in ("drive", *_SERVICES, *_MESSAGES):
        return f"unknown kind {event.kind!r}"
    numbers = [event.start]
    if event.kind not in _MESSAGES:
        numbers += [event.end, *event.origin, *event.destination]
    if not all(map(math.isfinite, numbers)):
        return f"the {event.kind} has a time or place that is not a finite number"
    if event.start < 0:
        return f"the {event.kind} starts before the day does"
    if event.kind not in _MESSAGES and event.end < event.start:
        return f"the {event.kind} ends before it starts"
    if event.vehicle not in range(-1 if event.kind == "auction" else 0, scenario.vehicles):
        return f"there is no vehicle {event.vehicle}"
    if event.kind != "drive" and event.order not in range(len(scenario.orders)):
        return f"there is no order {event.order}"
    return None


def _whole_legs(scenario: Scenario, vehicle: Vehicle, events: list[_Event]) -> Iterator[_Event]:
    """The events, with each leg of a matrix in one piece. A change of route splits its drive."""
    runs: list[list[_Event]] = []
    for event in events:
        if runs and _carries_on(runs[-1], event):
            runs[-1].append(event)
        else:
            runs.append([event])
    for run in runs:
        leg = run[0]._replace(end=run[-1].end, to_x=run[-1].to_x, to_y=run[-1].to_y)
        # Two legs may lie in line by chance. They meet at a place, and take their own time.
        if all(_is_known(scenario, each.destination) for each in run):
            needed = _driving_time(scenario, vehicle, leg.origin, leg.destination)
            if abs(leg.end - leg.start - needed) > len(run):  # Each piece is rounded up to a ms.
                yield from run
                continue
        yield leg


def _carries_on(run: list[_Event], event: _Event) -> bool:
    """Whether the event drives straight on, without a pause, from where these drives end."""
    first, last = run[0], run[-1]
    if not last.kind == event.kind == "drive" or abs(event.start - last.end) > 1:
        return False
    by_way_of = math.dist(first.origin, event.origin) + math.dist(event.origin, event.destination)
    detour = by_way_of - math.dist(first.origin, event.destination)
    return last.destination == event.origin and detour <= _NEAR_KM


def _movement_problems(scenario: Scenario, vehicle: Vehicle, events: list[_Event]) -> Iterator[str]:
    place, free_at, (on_duty, _) = vehicle.start, 0.0, vehicle.shift
    for event in events:
        when = f"at {_time(event.start)}"
        if event.start < on_duty - _NEAR_MS:
            yield f"starts a {event.kind} {when}, before its shift begins at {_time(on_duty)}"
        if event.start < free_at - _NEAR_MS:
            yield f"starts a {event.kind} {when}, but is busy until {_time(free_at)}"
        if not _is_known(scenario, event.destination):
            yield (
                f"stops or turns at {_place(event.destination)} {when}, "
                "which is not in the matrix of travel times"
            )
        if _apart(scenario, place, event.origin):
            yield f"jumps from {_place(place)} to {_place(event.origin)} {when}"
        needed = _driving_time(scenario, vehicle, event.origin, event.destination)
        if (taken := event.end - event.start) < needed - _NEAR_MS:
            yield f"drives too fast {when}: {_time(taken)} for a stretch of {_time(needed)}"
        place, free_at = event.destination, max(free_at, event.end)
    if vehicle.end is not None and _apart(scenario, place, vehicle.end):
        home = "the depot" if vehicle.end == scenario.depot else _place(vehicle.end)
        yield f"ends at {_place(place)}, not at {home}"


def _load_problems(scenario: Scenario, vehicle: Vehicle, events: list[_Event]) -> Iterator[str]:
    aboard: dict[int, float] = {}
    for event in events:
        if event.kind == "delivery":
            aboard.pop(event.order, None)
        elif event.kind == "pickup" and vehicle.capacity < math.inf:
            aboard[event.order] = scenario.orders[int(event.order)].load
            if (load := math.fsum(aboard.values())) > vehicle.capacity * (1 + _NEAR_LOAD):
                yield (
                    f"carries {load:g} at {_time(event.start)}, "
                    f"more than its capacity of {vehicle.capacity:g}"
                )


def _order_problems(scenario: Scenario, order: Order, events: list[_Event]) -> Iterator[str]:
    for event in events:
        if event.start < order.announce - _NEAR_MS:
            yield (
                f"{event.kind} at {_time(event.start)}, "
                f"before its announcement at {_time(order.announce)}"
            )
        if event.kind in _SERVICES:
            yield from _service_problems(scenario, _stop(order, event), event)

    pickups, deliveries = ([e for e in events if e.kind == kind] for kind in _SERVICES)
    for verb, services in (("picked up", pickups), ("delivered", deliveries)):
        if len(services) != 1:
            yield f"{verb} {len(services)} times" if services else f"never {verb}"
    if len(pickups) == len(deliveries) == 1:
        pickup, delivery = pickups[0], deliveries[0]
        if pickup.vehicle != delivery.vehicle:
            yield f"picked up by vehicle {pickup.vehicle}, delivered by vehicle {delivery.vehicle}"
        if delivery.turn < pickup.turn:
            yield "delivered before it is picked up"


def _service_problems(scenario: Scenario, stop: Stop, event: _Event) -> Iterator[str]:
    near = _NEAR_KM if scenario.travel_times is None else 0.0
    if math.dist(event.origin, (stop.x, stop.y)) > near:
        yield f"{event.kind} at {_place(event.origin)}, not at {_place((stop.x, stop.y))}"
    if event.start < stop.open - _NEAR_MS:
        yield f"{event.kind} at {_time(event.start)}, before it opens at {_time(stop.open)}"
    if event.end - event.start < stop.service - _NEAR_MS:
        yield f"{event.kind} lasts {_time(event.end - event.start)}, not {_time(stop.service)}"


def _stop(order: Order, event: _Event) -> Stop:
    return order.pickup if event.kind == "pickup" else order.delivery


def _driving_time(scenario: Scenario, vehicle: Vehicle, origin: Place, destination: Place) -> float:
    if scenario.travel_times is None:
        return math.dist(origin, destination) / vehicle.speed * _HOUR
    if not (_is_known(scenario, origin) and _is_known(scenario, destination)):
        return 0.0  # It has no time, and is reported as a problem.
    return scenario.travel_times.between(origin, destination) * scenario.speed / vehicle.speed


def _apart(scenario: Scenario, origin: Place, destination: Place) -> bool:
    """Whether it takes a drive. In a matrix, near places may be far apart, and far ones not."""
    if scenario.travel_times is None:
        return math.dist(origin, destination) > _NEAR_KM
    if not (_is_known(scenario, origin) and _is_known(scenario, destination)):
        return origin != destination
    return scenario.travel_times.between(origin, destination) > 0


def _is_known(scenario: Scenario, place: Place) -> bool:
    """Whether a vehicle can be there: anywhere on a plane, but only at a matrix's own places."""
    return scenario.travel_times is None or place in scenario.travel_times


def _time(ms: float) -> str:
    return f"{ms:,.3f}".rstrip("0").rstrip(".") + " ms"


def _place(point: Place) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"
