"""Our own scenario format: versioned JSON, with one order a line.

Version 2 adds loads, ids, a capacity, a fleet and travel times. Version 3 adds the real world, and
files beside the scenario. Each scenario is written in the lowest version that holds it, so that
older releases read what they can.
"""

import json
import math
from json.encoder import encode_basestring_ascii
from pathlib import Path
from typing import TypeVar

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.attachments import Attachment, is_missing, name_of, read_attachment
from dataset_gen.formats.document import Members, exact_members, items, members
from dataset_gen.formats.json_world import world_from_data, world_to_data
from dataset_gen.model.classes import ScenarioClass
from dataset_gen.model.limits import shown
from dataset_gen.model.real_world import RealWorld
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.streets import Streets
from dataset_gen.model.travel_times import TravelTimes
from dataset_gen.model.vehicles import Vehicle

FORMAT = "gphh-scenario"
VERSION = 3

# Spelled out, so that a field added to the types cannot change what a version means.
_KEYS = ("format", "version", "vehicles", "depot", "speed", "day", "orders")
_SECOND_KEYS = ("class", "capacity", "fleet", "travel_times")
_OPTIONAL_KEYS = {1: ("class",), 2: _SECOND_KEYS, 3: (*_SECOND_KEYS, "world")}
_ORDER_KEYS = ("announce", "pickup", "delivery")
_OPTIONAL_ORDER_KEYS = {1: (), 2: ("load", "id"), 3: ("load", "id")}
_STOP_KEYS = ("x", "y", "open", "close", "service")
_VEHICLE_KEYS = ("start", "end", "shift", "speed")
_OPTIONAL_VEHICLE_KEYS = ("capacity", "id")

_ONE_ITEM_A_LINE = ("fleet", "orders", "places", "times", "names")
_MOST_PLACES_INSIDE = 100
_Kind = TypeVar("_Kind", TravelTimes, Streets)


def attachments_of(scenario: Scenario) -> list[Attachment]:
    """What is better kept in files of its own, which other days may share."""
    if scenario.world is None:
        return []
    matrix, streets = scenario.travel_times, scenario.world.streets
    large = matrix if matrix and len(matrix.places) > _MOST_PLACES_INSIDE else None
    return [each for each in (large, streets) if each is not None]


def scenario_to_data(scenario: Scenario) -> Members:
    """A scenario as the dicts, lists, numbers and texts that its JSON file holds."""
    return _heading(scenario, []) | {"orders": [_order_data(order) for order in scenario.orders]}


def _heading(scenario: Scenario, attached: list[Attachment]) -> Members:
    extras: Members = {}
    if (world := scenario.world) is not None:
        extras["world"] = world_to_data(world)
        if world.streets is not None and world.streets in attached:
            extras["world"]["streets"] = name_of(world.streets)
    if scenario.capacity < math.inf:
        extras["capacity"] = scenario.capacity
    if scenario.fleet:
        extras["fleet"] = [_vehicle_data(vehicle) for vehicle in scenario.fleet]
    if (matrix := scenario.travel_times) is not None:
        extras["travel_times"] = name_of(matrix) if matrix in attached else _matrix_data(matrix)
    plain = not extras and not any(order.id or order.load for order in scenario.orders)
    return {
        "format": FORMAT,
        "version": 3 if world is not None else 1 if plain else 2,
        "class": scenario.scenario_class and str(scenario.scenario_class),
        "vehicles": scenario.vehicles,
        "depot": list(scenario.depot),
        "speed": scenario.speed,
        "day": scenario.day,
        **extras,
    }


def scenario_from_data(data: object, name: str = "", folder: Path | None = None) -> Scenario:
    """The scenario in parsed JSON, such as `scenario_to_data` gives. Faults raise `InputError`.

    `folder` holds the files that it refers to.
    """
    # The version comes first, because a newer file may well have keys that we do not know.
    version = _version(members(data, "the file", "format"))
    document = exact_members(data, "the file", _KEYS, _OPTIONAL_KEYS[version])
    orders = enumerate(items(document["orders"], "orders"))
    fleet = enumerate(items(document.get("fleet", []), "fleet"))
    x, y = items(document["depot"], "depot", 2)
    matrix = document.get("travel_times")
    is_attached = version > 2 and isinstance(matrix, str)
    return Scenario(
        orders=tuple(_order(order, f"orders[{index}]", version) for index, order in orders),
        vehicles=document["vehicles"],
        depot=(x, y),
        speed=document["speed"],
        day=document["day"],
        capacity=_capacity(document),
        fleet=tuple(_vehicle(vehicle, f"fleet[{index}]") for index, vehicle in fleet),
        travel_times=_attached(matrix, folder, TravelTimes) if is_attached else _matrix(matrix),
        name=name,
        scenario_class=_scenario_class(document.get("class")),
        world=_world(document.get("world"), folder),
    )


def encode(scenario: Scenario, *, attach: bool = False) -> str:
    """The text of a scenario's file.

    With `attach`, it only names its `attachments_of`. Without, it stands alone and has no streets.
    """
    heading = _heading(scenario, attachments_of(scenario) if attach else [])
    return _object_text(heading | {"orders": scenario.orders}, "") + "\n"


def _object_text(data: Members, indent: str) -> str:
    inner, fields = indent + "  ", []
    for key, value in data.items():
        if key in _ONE_ITEM_A_LINE:
            lines = f",\n{inner}  ".join(map(_order_text if key == "orders" else json.dumps, value))
            text = f"[\n{inner}  {lines}\n{inner}]"
        else:
            text = _object_text(value, inner) if isinstance(value, dict) else json.dumps(value)
        fields.append(f'{inner}"{key}": {text}')
    return "{\n" + ",\n".join(fields) + f"\n{indent}}}" if fields else "{}"


def _order_text(order: Order) -> str:
    """What `json.dumps` makes of `_order_data`, but faster."""
    announce, pickup, delivery, load, label = order
    first = f'"id": {encode_basestring_ascii(label)}, ' if label else ""
    weight = f', "load": {load!r}' if load else ""
    x, y, opens, closes, service = pickup
    to_x, to_y, to_opens, to_closes, to_service = delivery
    return (
        f'{{{first}"announce": {announce}{weight}, "pickup": {{"x": {x!r}, "y": {y!r}, '
        f'"open": {opens}, "close": {closes}, "service": {service}}}, "delivery": {{"x": {to_x!r}, '
        f'"y": {to_y!r}, "open": {to_opens}, "close": {to_closes}, "service": {to_service}}}}}'
    )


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
    times = matrix.compact_times()  # Without ".0" the file is a fifth smaller.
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


def _attached(name: object, folder: Path | None, kind: type[_Kind]) -> _Kind:
    if folder is None:
        raise InputError(f"it refers to {shown(name)}, so it must be read from its own file")
    if not isinstance(found := read_attachment(name, folder), kind):
        raise InputError(f"{shown(name)} stands where the other kind of file belongs")
    return found


def _world(value: object, folder: Path | None) -> RealWorld | None:
    if value is None:
        return None
    name, streets = members(value, "world").get("streets"), None
    # Only maps need the streets, so a day that was copied without them can still be simulated.
    if name is not None and not (folder and is_missing(name, folder)):
        streets = _attached(name, folder, Streets)
    return world_from_data(value, streets)


def _scenario_class(text: object) -> ScenarioClass | None:
    if text is None:
        return None
    if not isinstance(text, str):
        raise InputError(f'class must be a text such as "50-20-1", or null, not {shown(text)}')
    return ScenarioClass.parse(text)
