"""VROOM's JSON: its shipments, its vehicles and any matrix of durations."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, items, members
from dataset_gen.formats.instances.announcing import DEFAULT_RULE, announced
from dataset_gen.formats.vroom_map import VroomMap
from dataset_gen.model import limits
from dataset_gen.model.classes import DEFAULT_DAY
from dataset_gen.model.limits import HOUR, MAX_TIME, NEVER, Place
from dataset_gen.model.real_world import RealWorld
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.vehicles import Vehicle

_SPEED = 50.0
_UNIX_SECONDS = 631_152_000  # From 1990 on, a time is a date.
_LATEST = 2**32  # In seconds. VROOM's own end of time is just under this.
_STOPS = ("pickup", "delivery")

_READ = {
    "the file": {"vehicles", "shipments", "matrices", "matrix", "options", "description"},
    "shipment": {*_STOPS, "amount"},
    "stop": {"id", "description", "location", "location_index", "service", "time_windows"},
    "vehicle": {"id", "description", "start", "start_index", "end", "end_index", "capacity"}
    | {"time_window", "speed_factor", "profile"},
}
_NOT_MODELLED = {
    "jobs": "an order needs two stops, so they were left out; write each as a shipment",
    "skills": "any vehicle may take any order",
    "priority": "every order is served",
    "setup": "it was added to the service, and so is paid at every stop",
    "setup_per_type": "it was left out",
    "service_per_type": "the plain service holds for every vehicle",
    "type": "it was left out",
    "breaks": "vehicles work without a break",
    "costs": "the objective prices the work",
    "max_tasks": "a vehicle may take any number of stops",
    "max_travel_time": "a vehicle may drive for any time",
    "max_distance": "a vehicle may drive any distance",
    "steps": "the policy makes the routes",
    "several time_windows": "one window runs from the first's start to the last's end",
    "several amounts": "only the first of each amount and capacity counts",
    "several profiles": "all vehicles have the travel times of the first",
    "no start": "it starts at its end",
}


def is_vroom(root: Members) -> bool:
    return "vehicles" in root and ("shipments" in root or "jobs" in root) and "format" not in root


def decode(root: Members, name: str) -> tuple[Scenario, list[str]]:
    """The scenario, and a note on each thing that it does not hold."""
    shipments = _objects(root.get("shipments", []), "shipments", *_STOPS)
    if not shipments:
        raise InputError(
            "VROOM's JSON without shipments; a job has one stop, where an order needs a pickup and "
            "a delivery, so write each job as a shipment"
        )
    vehicles = _objects(root["vehicles"], "vehicles")
    if not vehicles:
        raise InputError("vehicles is empty; list at least one")
    stops = {
        f"{where}.{kind}": members(each[kind], f"{where}.{kind}")
        for where, each in shipments.items()
        for kind in _STOPS
    }
    atlas, clock = VroomMap(root, stops, vehicles, _SPEED), _Clock(stops, vehicles)

    def stop(where: str) -> Stop:
        service = sum(
            _ms(stops[where].get(key, 0), f"{where}.{key}") for key in ("setup", "service")
        )
        return Stop(*atlas.places[where], *clock.window(where), service)

    orders = tuple(
        Order(
            0,
            stop(f"{where}.pickup"),
            stop(f"{where}.delivery"),
            _amount(each, "amount", where, 0.0),
            _label(each["pickup"]),
        )
        for where, each in shipments.items()
    )
    fleet = [_vehicle(each, where, atlas, clock) for where, each in vehicles.items()]
    day = _day(orders, fleet, atlas)
    scenario = Scenario(
        orders=orders,
        depot=fleet[0].start,
        speed=_SPEED,
        day=day,
        fleet=tuple(
            each._replace(shift=(each.shift[0], min(each.shift[1], day))) for each in fleet
        ),
        travel_times=atlas.matrix,
        name=name,
        world=RealWorld(origin=atlas.origin, start=clock.start, names=atlas.names),
    )
    notes = [*_notes(root, shipments, stops, vehicles)]
    notes.append(f"it has no announce times, so they follow {DEFAULT_RULE}, or else --announce.")
    if atlas.matrix is None:
        notes.append("it has no matrix, so drives are straight lines; see --speed and --roads.")
    if scenario.world == RealWorld():
        scenario = replace(scenario, world=None)
    return announced(scenario, DEFAULT_RULE), notes


class _Clock:
    """VROOM's seconds count from the start of the plan, or are Unix times."""

    def __init__(self, stops: dict[str, Members], vehicles: dict[str, Members]) -> None:
        self._windows: dict[str, tuple[float, float]] = {}
        for where, each in stops.items():
            listed = items(each.get("time_windows", []), f"{where}.time_windows")
            self._add(where, [_window(own, f"{where}.time_windows") for own in listed])
        for where, each in vehicles.items():
            if "time_window" in each:
                self._add(where, [_window(each["time_window"], f"{where}.time_window")])
        times = [time for window in self._windows.values() for time in window]
        first = min((time for time in times if _UNIX_SECONDS < time < _LATEST - 1), default=0)
        self._zero = first // 3600 * 3600
        self.start = datetime.fromtimestamp(self._zero, UTC) if first else None

    def window(self, where: str) -> tuple[int, int]:
        """An open one, if none is given."""
        opens, closes = (
            round(min(max(seconds - self._zero, 0) * 1000, NEVER))
            for seconds in self._windows.get(where, (0, math.inf))
        )
        if opens == NEVER:
            raise InputError(f"{where}: its window opens a year or more after the first")
        return opens, closes

    def _add(self, where: str, windows: list[tuple[float, float]]) -> None:
        if windows:
            self._windows[where] = min(windows)[0], max(closes for _, closes in windows)


def _window(value: object, where: str) -> tuple[float, float]:
    opens, closes = (limits.number(n, where, 0, _LATEST, "seconds") for n in items(value, where, 2))
    if closes < opens:
        raise InputError(f"{where} closes at {closes:.0f}, before it opens at {opens:.0f}")
    return opens, closes


def _objects(value: object, where: str, *required: str) -> dict[str, Members]:
    listed = enumerate(items(value, where))
    return {f"{where}[{n}]": members(each, f"{where}[{n}]", *required) for n, each in listed}


def _ms(seconds: object, where: str) -> int:
    return round(1000 * limits.number(seconds, where, 0, MAX_TIME / 1000, "seconds"))


def _amount(owner: Members, key: str, where: str, otherwise: float) -> float:
    amounts = items(owner.get(key, []), f"{where}.{key}")
    return limits.load(amounts[0], f"{where}.{key}") if amounts else otherwise


def _label(owner: Members) -> str:
    return str(owner.get("id", ""))


def _vehicle(vehicle: Members, where: str, atlas: VroomMap, clock: _Clock) -> Vehicle:
    end: Place | None = atlas.places.get(f"{where}.end")
    start = atlas.places.get(f"{where}.start", end)
    if start is None:
        raise InputError(f"{where} has neither a start nor an end; give one")
    factor = limits.number(vehicle.get("speed_factor", 1), f"{where}.speed_factor", 0.02, 200)
    capacity = _amount(vehicle, "capacity", where, math.inf)
    return Vehicle(start, end, clock.window(where), _SPEED * factor, capacity, _label(vehicle))


def _day(orders: tuple[Order, ...], fleet: list[Vehicle], atlas: VroomMap) -> int:
    """The last shift's end. If one has none, time enough to fetch every order on its own."""
    if (last := max(each.shift[1] for each in fleet)) < NEVER:
        return max(last, 1)
    work, home = 0.0, fleet[0].start
    for _, pickup, delivery, *_ in orders:
        tour = (home, pickup[:2]), (pickup[:2], delivery[:2]), (delivery[:2], home)
        work += pickup.service + delivery.service + sum(atlas.drive(*leg) for leg in tour)
    times = [time for order in orders for stop in order[1:3] for time in stop[2:4]]
    times += [time for each in fleet for time in each.shift]
    needed = max(time for time in times if time < NEVER) + work / len(fleet)
    return min(max(int(np.ceil(needed / HOUR)) * HOUR, DEFAULT_DAY), MAX_TIME)


def _notes(
    root: Members,
    shipments: dict[str, Members],
    stops: dict[str, Members],
    vehicles: dict[str, Members],
) -> Iterator[str]:
    groups = {"the file": {"": root}, "shipment": shipments, "stop": stops, "vehicle": vehicles}
    found: Counter[tuple[str, str]] = Counter()
    for kind, group in groups.items():
        for each in group.values():
            features = [key for key, value in each.items() if value and key not in _READ[kind]]
            features += ["several time_windows"] * (len(_list(each, "time_windows")) > 1)
            amounts = _list(each, "amount") or _list(each, "capacity")
            features += ["several amounts"] * (len(amounts) > 1)
            if kind == "vehicle" and not {"start", "start_index"} & each.keys():
                features.append("no start")
            found.update((feature, kind) for feature in features)
    if len({str(each.get("profile", "car")) for each in vehicles.values()}) > 1:
        found["several profiles", "the file"] = 1
    for (feature, kind), count in found.items():
        where = kind if kind == "the file" else f"{count:,} {kind}{'s' * (count > 1)}"
        effect = _NOT_MODELLED.get(feature, "we do not know this key, and left it out")
        yield f"not modelled: {feature:.60}, in {where}; {effect}."
    if any("time_windows" in each for each in stops.values()):
        yield (
            "its windows are soft here, and bound the end of a service; for the start, as in "
            'VROOM, use the rule lateness_at = "start".'
        )


def _list(owner: Members, key: str) -> list[object]:
    return value if isinstance(value := owner.get(key), list) else []
