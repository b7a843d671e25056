"""Reading RinSim's `.scen` format. What our model cannot express is refused, never dropped."""

import math

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, items, members
from dataset_gen.formats.scen_fleet import read_fleet
from dataset_gen.formats.scen_models import checked_speed_limit, tagged
from dataset_gen.formats.scen_values import BEFORE_START, CLASS_PREFIX, pair, point
from dataset_gen.model import limits
from dataset_gen.model.classes import ScenarioClass
from dataset_gen.model.limits import shown
from dataset_gen.model.scenario import Order, Scenario, checked_order, new_order, new_stop
from dataset_gen.model.vehicles import Vehicle

_Events = list[tuple[str, Members]]  # The place and the value of each event.

_KINDS = ("AddParcelEvent", "AddVehicleEvent", "AddDepotEvent", "TimeOutEvent")


def decode(document: Members, name: str) -> Scenario:
    """The scenario in a parsed `.scen` file."""
    members(document, "the file", "events", "modelBuilders")
    speed_limit = checked_speed_limit(document["modelBuilders"])
    parcels, vehicles, depots, time_outs = _by_kind(document["events"])
    place, value = _only(time_outs, "TimeOutEvent")
    day = limits.whole(value["time"], f"{place}.time", 1, limits.MAX_TIME, "ms")
    place, value = _only(depots, "AddDepotEvent")
    depot = point(members(value, place, "position")["position"], f"{place}.position")
    fleet = read_fleet(vehicles, depot)
    speed = max(vehicle.speed for vehicle in fleet)
    if speed > speed_limit:
        raise InputError(
            f"modelBuilders: maxSpeed is {speed_limit:g} km/h, below the vehicles' {speed:g} km/h; "
            "raise the one or lower the other"
        )
    scenario_class = _scenario_class(document.get("problemClass"), day)
    orders, fleet = _with_loads(parcels, [_order(value, place) for place, value in parcels], fleet)
    alike = set(fleet) == {Vehicle(depot, depot, (0, day), speed, fleet[0].capacity)}
    try:
        scenario = Scenario(
            orders=tuple(orders),
            vehicles=len(fleet),
            depot=depot,
            speed=speed,
            day=day,
            capacity=fleet[0].capacity if alike else math.inf,
            fleet=() if alike else tuple(fleet),
            name=name,
            scenario_class=scenario_class,
        )
    except InputError:
        # Only now is it worth checking again, to name the event and not the order's number.
        for (place, _), order in zip(parcels, orders, strict=True):
            checked_order(order, f"{place}.parcelDTO")
        raise
    _check_times(parcels, orders, day)
    return scenario


def _by_kind(events: object) -> list[_Events]:
    groups: dict[str, _Events] = {kind: [] for kind in _KINDS}
    for index, event in enumerate(items(events, "events")):
        place = f"events[{index}]"
        kind, value = tagged(event, place)
        if kind not in groups:
            raise InputError(f"{place}: events of the kind {shown(kind)} are not supported")
        place += ".value"
        groups[kind].append((place, members(value, place, "time")))
    for kind, group in groups.items():
        if not group:
            raise InputError(f"events: there is no {kind}")
    return list(groups.values())


def _only(events: _Events, kind: str) -> tuple[str, Members]:
    if len(events) > 1:
        raise InputError(f"{events[1][0]}: a second {kind}; only one is supported")
    return events[0]


def _order(value: Members, place: str) -> Order:
    """The order of a parcel event, without its load and with its numbers still unchecked."""
    dto = value.get("parcelDTO")
    if type(dto) is not list or len(dto) != 8:
        dto = items(members(value, place, "parcelDTO")["parcelDTO"], f"{place}.parcelDTO", 8)
    source, target, pickup, delivery, _, announce, loading, unloading = dto
    x, y = pair(source, float, place, "pickup point")
    opens, closes = pair(pickup, int, place, "pickup window")
    first = new_stop((x, y, opens, closes, loading))
    x, y = pair(target, float, place, "delivery point")
    opens, closes = pair(delivery, int, place, "delivery window")
    second = new_stop((x, y, opens, closes, unloading))
    return new_order((0 if announce == BEFORE_START else announce, first, second, 0.0, ""))


def _with_loads(
    events: _Events, orders: list[Order], fleet: list[Vehicle]
) -> tuple[list[Order], list[Vehicle]]:
    """RinSim has no vehicle without a capacity, so one that can never bind stands for none."""
    capacities = [vehicle.capacity for vehicle in fleet]
    loads = [0.0] * len(orders)
    for index, (place, value) in enumerate(events):
        if (load := value["parcelDTO"][4]) != 0:
            loads[index] = limits.load(load, f"{place}: load")
    if sum(loads) <= min(capacities):
        return orders, [vehicle._replace(capacity=math.inf) for vehicle in fleet]
    if max(loads) > max(capacities):
        place, _ = events[loads.index(max(loads))]
        raise InputError(
            f"{place}: the load of {max(loads):g} fits no vehicle; "
            f"the largest capacity is {max(capacities):g}"
        )
    return [order._replace(load=load) for order, load in zip(orders, loads, strict=True)], fleet


def _check_times(events: _Events, orders: list[Order], day: int) -> None:
    for (place, value), order in zip(events, orders, strict=True):
        if order.announce != (0 if value["time"] == BEFORE_START else value["time"]):
            raise InputError(
                f"{place}: the time {shown(value['time'])} is not the order's announce time, "
                f"{order.announce}; make them equal"
            )
        if order.announce > day:
            raise InputError(f"{place}: announced at {order.announce} ms, after the day has ended")


def _scenario_class(entry: object, day: int) -> ScenarioClass | None:
    if entry is None:
        return None
    kind, value = tagged(entry, "problemClass")
    if kind == "VanLon15ProblemClass":
        levels = members(value, "problemClass.value", "dynamism", "urgency", "scale")
        with faults_of("problemClass.value"):
            # Rounded, because 100 * 0.55 is not 55.
            percent = round(100 * limits.number(levels["dynamism"], "dynamism", 0, 1), 9)
            return ScenarioClass(percent, levels["urgency"], levels["scale"], day)
    label = value.get("id") if isinstance(value, dict) else None
    if isinstance(label, str) and label.startswith(CLASS_PREFIX):
        with faults_of("problemClass.value.id"):
            return ScenarioClass.parse(label.removeprefix(CLASS_PREFIX))
    return None
