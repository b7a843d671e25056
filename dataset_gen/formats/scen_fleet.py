"""Reading the vehicles of a `.scen` file."""

import math
from collections.abc import Sequence

from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, items, members
from dataset_gen.formats.scen_values import BEFORE_START, UNLIMITED, pair, point
from dataset_gen.model import limits
from dataset_gen.model.limits import Place
from dataset_gen.model.vehicles import Vehicle


def read_fleet(events: Sequence[tuple[str, Members]], depot: Place) -> list[Vehicle]:
    """A vehicle for each `AddVehicleEvent`, given as its place and value. All end at the depot."""
    if len(events) > limits.MAX_VEHICLES:
        place, _ = events[limits.MAX_VEHICLES]
        raise InputError(f"{place}: a scenario has at most {limits.MAX_VEHICLES:,} vehicles")
    first = _vehicle(*events[0], depot)
    # Usually all are alike, and need no second look.
    return [
        first if value == events[0][1] else _vehicle(place, value, depot) for place, value in events
    ]


def _vehicle(place: str, value: Members, depot: Place) -> Vehicle:
    joins = 0 if value["time"] == BEFORE_START else limits.time(value["time"], f"{place}.time")
    where = f"{place}.vehicleDTO"
    shift, room, speed, start = items(members(value, place, "vehicleDTO")["vehicleDTO"], where, 4)
    begins, ends = (
        limits.time(each, f"{where}: shift") for each in pair(shift, int, where, "shift")
    )
    begins = max(begins, joins)
    if ends < begins:
        raise InputError(f"{where}: the shift ends at {ends} ms, before it starts at {begins} ms")
    capacity = limits.number(room, f"{where}: capacity", 0, 1e300)
    return Vehicle(
        point(start, where),
        depot,
        (begins, ends),
        limits.speed(speed, f"{where}: speed"),
        math.inf if capacity >= UNLIMITED else capacity,
    )
