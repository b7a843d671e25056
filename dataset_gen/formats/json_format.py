"""Our own scenario format: versioned JSON, with one order a line.

Version 2 adds loads, ids, a capacity, a fleet and travel times. A scenario that has none of them is
written as version 1, which older releases read.
"""

import json
import math

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, exact_members, items, members
from dataset_gen.model.classes import ScenarioClass
from dataset_gen.model.limits import shown
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.travel_times import TravelTimes
from dataset_gen.model.vehicles import Vehicle

FORMAT = "gphh-scenario"
VERSION = 2

# Spelled out, so that a field added to the types cannot change what a version means.
_KEYS = ("format", "version", "vehicles", "depot", "speed", "day", "orders")
_OPTIONAL_KEYS = {1: ("class",), 2: ("class", "capacity", "fleet", "travel_times")}
_ORDER_KEYS = ("announce", "pickup", "delivery")
_OPTIONAL_ORDER_KEYS = {1: (), 2: ("load", "id")}
_STOP_KEYS = ("x", "y", "open", "close", "service")
_VEHICLE_KEYS = ("start", "end", "shift", "speed")
_OPTIONAL_VEHICLE_KEYS = ("capacity", "id")

_ONE_ITEM_A_LINE = ("fleet", "orders", "places", "times")


def scenario_to_data(scenario: Scenario) -> Members:
    """A scenario as the dicts, lists, numbers and texts that its JSON file holds."""
    orders = [_order_data(order) for order in scenario.orders]
    extras: Members = {}
    if scenario.capacity < math.inf:
        extras["capacity"] = scenario.capacity
    if scenario.fleet:
        extras["fleet"] = [_vehicle_data(vehicle) for vehicle in scenario.fleet]
    if scenario.travel_times is not None:
        extras["travel_times"] = _matrix_data(scenario.travel_times)
    plain = not extras and all(len(order) == len(_ORDER_KEYS) for order in orders)
    return {
        "format": FORMAT,
        "version": 1 if plain else 2,
        "class": scenario.scenario_class and str(scenario.scenario_class),
        "vehicles": scenario.vehicles,
        "depot": list(scenario.depot),
        "speed": scenario.speed,
        "day": scenario.day,
        **extras,
        "orders": orders,
    }


def scenario_from_data(data: object, name: str = "") -> Scenario:
    """The scenario in parsed JSON, such as `scenario_to_data` gives. Faults raise `InputError`."""
    # The version comes first, because a newer file may well have keys that we do not know.
    version = _version(members(data, "the file", "format"))
    document = exact_members(data, "the file", _KEYS, _OPTIONAL_KEYS[version])
    orders = enumerate(items(document["orders"], "orders"))
    fleet = enumerate(items(document.get("fleet", []), "fleet"))
    x, y = items(document["depot"], "depot", 2)
    return Scenario(
        orders=tuple(_order(order, f"orders[{index}]", version) for index, order in orders),
        vehicles=document["vehicles"],
        depot=(x, y),
        speed=document["speed"],
        day=document["day"],
        capacity=_capacity(document),
        fleet=tuple(_vehicle(vehicle, f"fleet[{index}]") for index, vehicle in fleet),
        travel_times=_matrix(document.get("travel_times")),
        name=name,
        scenario_class=_scenario_class(document.get("class")),
    )


def encode(scenario: Scenario) -> str:
    """The text of a scenario's file."""
    return _object_text(scenario_to_data(scenario), "") + "\n"


def _object_text(data: Members, indent: str) -> str:
    inner, fields = indent + "  ", []
    for key, value in data.items():
        if key in _ONE_ITEM_A_LINE:
            lines = ",\n".join(f"{inner}  {json.dumps(item)}" for item in value)
            text = f"[\n{lines}\n{inner}]"
        else:
            text = _object_text(value, inner) if isinstance(value, dict) else json.dumps(value)
        fields.append(f'{inner}"{key}": {text}')
    return "{\n" + ",\n".join(fields) + f"\n{indent}}}"


def _order_data(order: Order) -> Members:
    data: Members = {"id": order.id} if order.id else {}
    data["announce"] = order.announce
    if order.load:
        data["load"] = order.load
    return data | {"pickup": order.pickup._asdict(), "delivery": order.delivery._asdict()}


def _vehicle_data(vehicle: Vehicle) -> Members:
    data: Members = {"id": vehicle.id} if vehicle.id else {}
    data["start"] = list(vehicle.start)
    data["end"] = vehicle.end and list(vehicle.end)
    data["shift"] = list(vehicle.shift)
    data["speed"] = vehicle.speed
    if vehicle.capacity < math.inf:
        data["capacity"] = vehicle.capacity
    return data


def _matrix_data(matrix: TravelTimes) -> Members:
    whole = matrix.times.astype(int)  # Without ".0" the file is a fifth smaller.
    times = whole if (whole == matrix.times).all() else matrix.times
    return {"places": [list(place) for place in matrix.places], "times": times.tolist()}


def _version(document: Members) -> int:
    if document["format"] != FORMAT:
        raise InputError(f"not a scenario: format is {shown(document['format'])}, not {FORMAT!r}")
    version = members(document, "the file", "version")["version"]
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f"version must be a whole number from 1 up, not {shown(version)}")
    if version > VERSION:
        raise InputError(
            f"version {shown(version)} of the format is newer than this release reads "
            f"(up to {VERSION}); upgrade gphh"
        )
    return int(version)


def _order(value: object, place: str, version: int) -> Order:
    order = exact_members(value, place, _ORDER_KEYS, _OPTIONAL_ORDER_KEYS[version])
    return Order(
        order["announce"],
        Stop(**exact_members(order["pickup"], f"{place}.pickup", _STOP_KEYS)),
        Stop(**exact_members(order["delivery"], f"{place}.delivery", _STOP_KEYS)),
        order.get("load", 0.0),
        order.get("id", ""),
    )


def _vehicle(value: object, place: str) -> Vehicle:
    vehicle = exact_members(value, place, _VEHICLE_KEYS, _OPTIONAL_VEHICLE_KEYS)
    return Vehicle(**vehicle)._replace(capacity=_capacity(vehicle))


def _capacity(owner: Members) -> float:
    capacity: float | None = owner.get("capacity")
    return math.inf if capacity is None else capacity


def _matrix(value: object) -> TravelTimes | None:
    if value is None:
        return None
    matrix = exact_members(value, "travel_times", ("places", "times"))
    for index, row in enumerate(items(matrix["times"], "travel_times.times")):
        place = f"travel_times.times[{index}]"
        if not set(map(type, items(row, place))) <= {int, float}:  # NumPy would take "5" or true.
            odd = next(each for each in row if type(each) not in (int, float))
            raise InputError(f"{place} must hold numbers only, not {shown(odd)}")
    places = items(matrix["places"], "travel_times.places")
    with faults_of("travel_times"):
        return TravelTimes(places, matrix["times"])


def _scenario_class(text: object) -> ScenarioClass | None:
    if text is None:
        return None
    if not isinstance(text, str):
        raise InputError(f'class must be a text such as "50-20-1", or null, not {shown(text)}')
    return ScenarioClass.parse(text)
