"""Reading RinSim's `.scen` format. What our model cannot express is refused, never dropped."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from dataset_gen import limits
from dataset_gen.classes import ScenarioClass
from dataset_gen.document import Members, items, members
from dataset_gen.files import InputError
from dataset_gen.limits import shown
from dataset_gen.scen_models import checked_speed_limit, tagged
from dataset_gen.scenario import Order, Scenario, checked_order, new_order, new_stop

_T = TypeVar("_T")
_Events = list[tuple[str, Members]]  # The place and the value of each event.

_KINDS = ("AddParcelEvent", "AddVehicleEvent", "AddDepotEvent", "TimeOutEvent")
_BEFORE_START = -1
_MAX_LOAD = 1e300


class _Vehicle(NamedTuple):
    shift: tuple[int, int]
    speed: float
    start: tuple[float, float]


def decode(document: Members, name: str) -> Scenario:
    """The scenario in a parsed `.scen` file."""
    members(document, "the file", "events", "modelBuilders")
    speed_limit = checked_speed_limit(document["modelBuilders"])
    parcels, vehicles, depots, time_outs = _by_kind(document["events"])
    place, value = _only(time_outs, "TimeOutEvent")
    day = limits.whole(value["time"], f"{place}.time", 1, limits.MAX_TIME, "ms")
    place, value = _only(depots, "AddDepotEvent")
    depot = _point(members(value, place, "position")["position"], f"{place}.position")
    speed, capacity = _fleet(vehicles, depot, day)
    if speed > speed_limit:
        raise InputError(
            f"modelBuilders: maxSpeed is {speed_limit:g} km/h, below the vehicles' {speed:g} km/h; "
            "raise the one or lower the other"
        )
    scenario_class = _scenario_class(document.get("problemClass"), day)
    orders = tuple([_order(value, place) for place, value in parcels])
    try:
        scenario = Scenario(
            orders=orders,
            vehicles=len(vehicles),
            depot=depot,
            speed=speed,
            day=day,
            name=name,
            scenario_class=scenario_class,
        )
    except InputError:
        # Only now is it worth checking again, to name the event and not the order's number.
        for (place, _), order in zip(parcels, orders, strict=True):
            checked_order(order, f"{place}.parcelDTO")
        raise
    _check_parcels(parcels, orders, capacity, day)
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


def _fleet(events: _Events, depot: tuple[float, float], day: int) -> tuple[float, float]:
    """The speed that all vehicles share, and the least of their capacities."""
    expected = None
    capacities: list[float] = []
    for place, value in events:
        if value["time"] not in (_BEFORE_START, 0):
            raise InputError(
                f"{place}: a vehicle joins at {shown(value['time'])}; all must start together"
            )
        dto = members(value, place, "vehicleDTO")["vehicleDTO"]
        if capacities and dto == events[0][1]["vehicleDTO"]:  # The usual case; already checked.
            continue
        where = f"{place}.vehicleDTO"
        shift, capacity, speed, start = items(dto, where, 4)
        vehicle = _Vehicle(
            _pair(shift, int, where, "shift"),
            limits.number(speed, f"{where}: speed", limits.MIN_SPEED, limits.MAX_SPEED, "km/h"),
            _point(start, where),
        )
        expected = expected or _Vehicle((0, day), vehicle.speed, depot)
        for field, found, wanted in zip(_Vehicle._fields, vehicle, expected, strict=True):
            if found != wanted:
                raise InputError(
                    f"{where}: the {field} is {shown(found)}, not {wanted}; all vehicles must "
                    "have one speed, start at the depot and work the whole day"
                )
        capacities.append(limits.number(capacity, f"{where}: capacity", 0, _MAX_LOAD))
    assert expected is not None
    return expected.speed, min(capacities)


def _order(value: Members, place: str) -> Order:
    """The order of a parcel event, with its numbers still unchecked."""
    dto = value.get("parcelDTO")
    if type(dto) is not list or len(dto) != 8:
        dto = items(members(value, place, "parcelDTO")["parcelDTO"], f"{place}.parcelDTO", 8)
    source, target, pickup, delivery, _, announce, loading, unloading = dto
    x, y = _pair(source, float, place, "pickup point")
    opens, closes = _pair(pickup, int, place, "pickup window")
    first = new_stop((x, y, opens, closes, loading))
    x, y = _pair(target, float, place, "delivery point")
    opens, closes = _pair(delivery, int, place, "delivery window")
    second = new_stop((x, y, opens, closes, unloading))
    return new_order((0 if announce == _BEFORE_START else announce, first, second, 0.0, ""))


def _check_parcels(events: _Events, orders: tuple[Order, ...], capacity: float, day: int) -> None:
    total_load = 0.0
    for (place, value), order in zip(events, orders, strict=True):
        if order.announce != (0 if value["time"] == _BEFORE_START else value["time"]):
            raise InputError(
                f"{place}: the time {shown(value['time'])} is not the order's announce time, "
                f"{order.announce}; make them equal"
            )
        if order.announce > day:
            raise InputError(f"{place}: announced at {order.announce} ms, after the day has ended")
        if (load := value["parcelDTO"][4]) != 0:
            total_load += limits.number(load, f"{place}: load", 0, _MAX_LOAD)
            if total_load > capacity:
                raise InputError(
                    f"{place}: the loads together exceed a vehicle's capacity of {capacity:g}, and "
                    "capacities are not supported; set the loads to 0 to ignore them"
                )


def _pair(text: object, convert: Callable[[str], _T], place: str, what: str) -> tuple[_T, _T]:
    if isinstance(text, str):
        first, _, second = text.partition(",")
        try:
            return convert(first), convert(second)
        except ValueError:
            pass
    form = '"open,close" in whole ms' if convert is int else '"x,y"'
    raise InputError(f"{place}: the {what} must be written {form}, not {shown(text)}")


def _point(text: object, place: str) -> tuple[float, float]:
    x, y = _pair(text, float, place, "point")
    return limits.coordinate(x, f"{place}: x"), limits.coordinate(y, f"{place}: y")


def _scenario_class(entry: object, day: int) -> ScenarioClass | None:
    if entry is None:
        return None
    kind, value = tagged(entry, "problemClass")
    if kind != "VanLon15ProblemClass":
        return None
    levels = members(value, "problemClass.value", "dynamism", "urgency", "scale")
    try:
        # Rounded, because 100 * 0.55 is not 55.
        percent = round(100 * limits.number(levels["dynamism"], "dynamism", 0, 1), 9)
        return ScenarioClass(percent, levels["urgency"], levels["scale"], day)
    except InputError as error:
        raise InputError(f"problemClass.value: {error}") from None
