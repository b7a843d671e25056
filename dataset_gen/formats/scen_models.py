"""Checking that the `modelBuilders` of a `.scen` file describe the world that we simulate."""

import math

from dataset_gen.files import InputError
from dataset_gen.formats.document import items, members
from dataset_gen.model import limits
from dataset_gen.model.limits import shown


def tagged(entry: object, place: str) -> tuple[str, object]:
    """The short Java class name and the value of a `{class, value}` object."""
    pair = members(entry, place, "class", "value")
    name = pair["class"]
    if not isinstance(name, str):
        raise InputError(f"{place}.class must be a Java class name, not {shown(name)}")
    return name.rpartition(".")[2].removeprefix("AutoValue_"), pair["value"]


def checked_speed_limit(builders: object) -> float:
    """The plane's speed limit in km/h, once every model is known to agree with ours."""
    speed_limits = []
    for index, builder in enumerate(items(builders, "modelBuilders")):
        place = f"modelBuilders[{index}]"
        kind, value = tagged(builder, place)
        _refuse_graph(kind, place)
        if kind.startswith("TimeModel"):
            _require(value, f"{place}.value", "timeUnit", "ms")
        elif kind.startswith("PDPRoadModel"):
            speed_limits.append(_road_model(value, f"{place}.value"))
        elif kind.startswith("DefaultPDPModel"):
            policy = members(value, f"{place}.value", "policy")["policy"]
            _require(policy, f"{place}.value.policy", "value", "TARDY_ALLOWED")
        else:
            raise InputError(f"{place}: the model {shown(kind)} is not supported")
    if len(speed_limits) != 1:
        raise InputError(f"modelBuilders must name one road model, not {len(speed_limits)}")
    return speed_limits[0]


def _road_model(value: object, place: str) -> float:
    delegate = members(value, place, "delegateModelBuilder")["delegateModelBuilder"]
    inner = f"{place}.delegateModelBuilder"
    kind, plane = tagged(delegate, inner)
    _refuse_graph(kind, inner)
    if kind != "RoadModelBuilders_PlaneRMB":
        raise InputError(f"{inner}: the road model {shown(kind)} is not supported, only a plane")
    _require(value, place, "allowVehicleDiversion", True)
    inner += ".value"
    _require(plane, inner, "distanceUnit", "km")
    _require(plane, inner, "speedUnit", "km/h")
    speed_limit = members(plane, inner).get("maxSpeed", math.inf)
    if speed_limit == math.inf:
        return math.inf
    return limits.number(speed_limit, f"{inner}.maxSpeed", 0, 1e308, "km/h")


def _refuse_graph(kind: str, place: str) -> None:
    if "Graph" in kind:
        raise InputError(
            f"{place}: this scenario is made for a road graph; only scenarios in which vehicles "
            "drive straight lines on a plane are supported"
        )


def _require(value: object, place: str, key: str, expected: object) -> None:
    found = members(value, place, key)[key]
    if found != expected:
        raise InputError(f"{place}.{key} is {shown(found)}; only {expected!r} is supported")
