"""What a user may say about a file that is imported."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.limits import MAX_TIME, MINUTE

DEFAULT_VEHICLES = 10
DEFAULT_SPEED = 50.0
DEFAULT_DEPOT = (5.0, 5.0)
DEFAULT_SERVICE = 5 * MINUTE

_CHOICES = {"decimal": ("point", "comma"), "dates": ("dmy", "mdy", "ymd")}


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The options of `gphh import`, under the same names. Construction checks them.

    What is left at None takes the default for a table, and stays as it is in any other format.

    Attributes:
        vehicles: How many there are; 10.
        speed: In km/h; 50.
        depot: x and y in km; 5, 5. Where the orders have degrees, latitude and longitude; the
            middle of the orders. With travel times, also a place's name.
        day: Minutes from time 0 until the vehicles are due back; 240.
        service: Minutes at a stop for which the table gives none; 5.
        capacity: The most load that a vehicle carries; no limit.
        fleet: A table of vehicles, in place of `vehicles`.
        travel_times: A table of travel times, in place of straight lines.
        columns: For each of our column names, the file's, or "" to leave it out.
        sheet: The sheet that holds the orders.
        encoding: That of text files without a byte-order mark, such as "cp1250".
        decimal: The decimal mark, "point" or "comma".
        dates: The order of day, month and year: "dmy", "mdy" or "ymd".
        zone: The time zone, such as "Europe/Brussels".
        start: Time 0, written as the table writes its times.
        announce: The rule that gives the orders of a static instance their announce times.
    """

    vehicles: int | None = None
    speed: float | None = None
    depot: tuple[float, float] | str | None = None
    day: float | None = None
    service: float | None = None
    capacity: float | None = None
    fleet: str | os.PathLike[str] | None = None
    travel_times: str | os.PathLike[str] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    zone: str | None = None
    start: str | None = None
    announce: str | None = None

    def __post_init__(self) -> None:
        if self.vehicles is not None:
            limits.whole(self.vehicles, "--vehicles", 1, limits.MAX_VEHICLES)
            if self.fleet is not None:
                raise InputError("--vehicles and --fleet each give the vehicles; leave one out")
        if self.speed is not None:
            limits.speed(self.speed, "--speed")
        if self.day is not None:
            limits.number(self.day, "--day", 0.001, MAX_TIME / MINUTE, "minutes")
        if self.service is not None:
            limits.number(self.service, "--service", 0, MAX_TIME / MINUTE, "minutes")
        if self.capacity is not None:
            limits.capacity(self.capacity, "--capacity")
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                wanted = " or ".join(choices)
                raise InputError(f"--{name} must be {wanted}, not {limits.shown(value)}")

    @property
    def day_ms(self) -> int | None:
        return None if self.day is None else round(self.day * MINUTE)

    @property
    def service_ms(self) -> int:
        return DEFAULT_SERVICE if self.service is None else round(self.service * MINUTE)
