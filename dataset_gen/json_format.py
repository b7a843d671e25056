"""Our own scenario format: versioned JSON, with one order a line."""

import json

from dataset_gen.classes import ScenarioClass
from dataset_gen.document import Members, exact_members, items, members
from dataset_gen.files import InputError
from dataset_gen.limits import shown
from dataset_gen.scenario import Order, Scenario, Stop

FORMAT = "gphh-scenario"
VERSION = 1

# Spelled out, so that a field added to the types cannot change what version 1 means.
_KEYS = ("format", "version", "vehicles", "depot", "speed", "day", "orders")
_ORDER_KEYS = ("announce", "pickup", "delivery")
_STOP_KEYS = ("x", "y", "open", "close", "service")


def encode(scenario: Scenario) -> str:
    """The text of a scenario's file."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "class": scenario.scenario_class and str(scenario.scenario_class),
        "vehicles": scenario.vehicles,
        "depot": scenario.depot,
        "speed": scenario.speed,
        "day": scenario.day,
    }
    fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    orders = ",\n".join(f"    {_encode_order(order)}" for order in scenario.orders)
    return f'{{\n{fields}  "orders": [\n{orders}\n  ]\n}}\n'


def decode(document: Members, name: str) -> Scenario:
    """The scenario in a parsed file."""
    _check_version(document)  # First, because a newer file may well have keys that we do not know.
    exact_members(document, "the file", _KEYS, optional=("class",))
    orders = items(document["orders"], "orders")
    x, y = items(document["depot"], "depot", 2)
    return Scenario(
        orders=tuple(_order(order, f"orders[{index}]") for index, order in enumerate(orders)),
        vehicles=document["vehicles"],
        depot=(x, y),
        speed=document["speed"],
        day=document["day"],
        name=name,
        scenario_class=_scenario_class(document.get("class")),
    )


def _encode_order(order: Order) -> str:
    pickup, delivery = order.pickup._asdict(), order.delivery._asdict()
    return json.dumps({"announce": order.announce, "pickup": pickup, "delivery": delivery})


def _check_version(document: Members) -> None:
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


def _order(value: object, place: str) -> Order:
    order = exact_members(value, place, _ORDER_KEYS)
    return Order(
        order["announce"],
        Stop(**exact_members(order["pickup"], f"{place}.pickup", _STOP_KEYS)),
        Stop(**exact_members(order["delivery"], f"{place}.delivery", _STOP_KEYS)),
    )


def _scenario_class(text: object) -> ScenarioClass | None:
    if text is None:
        return None
    if not isinstance(text, str):
        raise InputError(f'class must be a text such as "50-20-1", or null, not {shown(text)}')
    return ScenarioClass.parse(text)
