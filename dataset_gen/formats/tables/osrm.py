"""The answer of OSRM's table service, as travel times."""

from collections import Counter

import numpy as np

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.document import Members, degrees, items, members, parse, seconds_matrix
from dataset_gen.formats.tables.drives import Drives
from dataset_gen.formats.tables.grid import Grid
from dataset_gen.formats.tables.places import Style, name_key
from dataset_gen.model import limits
from dataset_gen.model.limits import Place, shown

_TOLERANCE = 0.1  # In km, beyond the farthest that OSRM says it moved a place.


def read_osrm(text: str, source: object) -> Drives:
    """A place goes by its name if no other has that, and else by its row, counted from 0."""
    with faults_of(source):
        root = members(parse(text), "the file")
        if root.get("code", "Ok") != "Ok":
            raise InputError(f"OSRM gave no table: {shown(root.get('message', root['code']))}")
        if "durations" not in root:
            raise InputError("not OSRM's table, which has the key 'durations'")
        times = seconds_matrix(root["durations"], "durations")
        sources, ends = (_waypoints(root, key, len(times)) for key in ("sources", "destinations"))
        places = _locations(sources, "sources")
        if sources and ends and places != _locations(ends, "destinations"):
            raise InputError("sources and destinations differ; ask OSRM for the whole table")
        moves = [limits.number(each.get("distance", 0), "a distance", 0, 1e8) for each in sources]
        given = [limits.label(each.get("name") or "", "a name") for each in sources]
    names = [str(row) for row in range(len(times))]
    counts = Counter(map(name_key, [*given, *names]))
    for row, name in enumerate(given):
        if name_key(name) and counts[name_key(name)] == 1:
            names[row] = name
    return Drives(
        Grid(str(source), []),
        names,
        Style.DEGREES if places else Style.NAME,
        places,
        times,
        has_unit=True,
        may_coincide=True,
        is_numbered=not sources,
        tolerance=(_TOLERANCE + float(np.max(moves)) / 1000) if sources else 0,
    )


def _waypoints(root: Members, key: str, count: int) -> list[Members]:
    listed = items(root[key], key, count) if key in root else []
    return [members(each, f"{key}[{n}]", "location") for n, each in enumerate(listed)]


def _locations(waypoints: list[Members], key: str) -> list[Place]:
    return [degrees(each["location"], f"{key}[{n}].location") for n, each in enumerate(waypoints)]
