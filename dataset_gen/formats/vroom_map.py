"""The places of VROOM's JSON, which are coordinates, rows of a matrix, or both."""

import math

import numpy as np

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, degrees, members, seconds_matrix
from dataset_gen.model import limits
from dataset_gen.model.arrays import Floats
from dataset_gen.model.layout import apart, laid_out
from dataset_gen.model.limits import HOUR, Place, shown
from dataset_gen.model.projection import Projection, middle
from dataset_gen.model.travel_times import TravelTimes


class VroomMap:
    """Where a file's stops and vehicles are.

    Attributes:
        places: For each stop, and each start and end that a vehicle has, by its path in the file.
        origin: That of the map, if all places have coordinates.
        names: The descriptions of the stops.
    """

    def __init__(
        self, root: Members, stops: dict[str, Members], vehicles: dict[str, Members], speed: float
    ) -> None:
        self._speed = speed
        self.origin: Place | None = None
        self.matrix: TravelTimes | None = None
        owners = {where: (each, "location") for where, each in stops.items()}
        for where, each in vehicles.items():
            ends = [key for key in ("start", "end") if key in each or f"{key}_index" in each]
            owners |= {f"{where}.{key}": (each, key) for key in ends}
        given = {w: degrees(each[key], w) for w, (each, key) in owners.items() if key in each}
        self.places = self._projected(given) if len(given) == len(owners) else {}
        times = _durations(root, next(iter(vehicles.values())))
        if times is not None:
            rows = {w: _row(each, key, w, len(times)) for w, (each, key) in owners.items()}
            self._use_matrix(times, rows)
        elif not self.places:
            where = next(each for each in owners if each not in given)
            raise InputError(f"{where} has no coordinates, and the file has no matrix; give either")
        self.names = {
            self.places[where]: str(each["description"])[: limits.MAX_LABEL]
            for where, each in stops.items()
            if each.get("description")
        }

    def drive(self, start: Place, end: Place) -> float:
        """In ms."""
        if self.matrix is None:
            return math.dist(start, end) * HOUR / self._speed
        return self.matrix.between(start, end)

    def _projected(self, given: dict[str, Place]) -> dict[str, Place]:
        self.origin = middle([*given.values()])
        projection, places = Projection(self.origin), {}
        for where, place in given.items():
            with faults_of(where):
                places[where] = projection(place)
        return places

    def _use_matrix(self, times: Floats, rows: dict[str, int]) -> None:
        used = sorted(set(rows.values()))
        times = times[np.ix_(used, used)]
        for start, end in np.argwhere(np.isinf(times))[:1]:
            raise InputError(f"the matrix has no time from row {used[start]} to row {used[end]}")
        if self.places:
            by_row = {row: self.places[where] for where, row in rows.items()}
            places = apart(by_row[row] for row in used)
        else:
            places = laid_out([f"{row:05}" for row in used], times, self._speed)
        by_row = dict(zip(used, places, strict=True))
        self.places = {where: by_row[row] for where, row in rows.items()}
        self.matrix = TravelTimes(places, times)


def _durations(root: Members, vehicle: Members) -> Floats | None:
    """Those of the vehicle's profile."""
    if "matrices" not in root:
        return seconds_matrix(root["matrix"], "matrix") if "matrix" in root else None
    profile = str(vehicle.get("profile", "car"))
    where = f"matrices[{shown(profile)}]"
    own = members(members(root["matrices"], "matrices", profile)[profile], where, "durations")
    return seconds_matrix(own["durations"], f"{where}.durations")


def _row(owner: Members, key: str, where: str, size: int) -> int:
    if f"{key}_index" not in owner:
        raise InputError(f"{where} lacks {key}_index, which a file with a matrix needs")
    return limits.whole(owner[f"{key}_index"], f"{where}: {key}_index", 0, size - 1)
