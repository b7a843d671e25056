"""A vehicle of a mixed fleet."""

import math
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.limits import Place


class Vehicle(NamedTuple):
    """One vehicle.

    Attributes:
        start: Where it begins, in km.
        end: Where it is due when its shift ends; None if it may stay at its last stop.
        shift: When it may set off, and when its over time begins, in ms.
        speed: In km/h.
        capacity: The most load that it carries at once.
        id: A label.
    """

    start: Place
    end: Place | None
    shift: tuple[int, int]
    speed: float
    capacity: float = math.inf
    id: str = ""


def checked_vehicle(vehicle: Vehicle, where: str) -> Vehicle:
    """The vehicle with plain floats and ints in it, or an error that starts with `where`."""
    if not isinstance(vehicle, Vehicle):
        raise InputError(f"{where} must be a Vehicle, not {limits.shown(vehicle)}")
    shift = limits.pair(vehicle.shift, f"{where}.shift", "start and end")
    begins, ends = (limits.time(each, f"{where}.shift") for each in shift)
    if ends < begins:
        raise InputError(f"{where}.shift ends at {ends} ms, before it starts at {begins} ms")
    return Vehicle(
        limits.place(vehicle.start, f"{where}.start"),
        None if vehicle.end is None else limits.place(vehicle.end, f"{where}.end"),
        (begins, ends),
        limits.speed(vehicle.speed, f"{where}.speed"),
        limits.capacity(vehicle.capacity, f"{where}.capacity"),
        limits.label(vehicle.id, f"{where}.id"),
    )
