"""The static instances of Sartori and Buriol (2020): a header, nodes, and a matrix of minutes."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import InputError
from dataset_gen.formats.instances.lines import Line, Row, at_most, filled_lines, next_line
from dataset_gen.formats.instances.nodes import by_id, depot_close, node_fields, paired_orders
from dataset_gen.model.limits import MAX_DRIVE, MAX_LOAD, MAX_PLACES, MINUTE, Place, shown
from dataset_gen.model.scenario import Scenario
from dataset_gen.model.travel_times import TravelTimes

_KEYS = ("SIZE", "ROUTE-TIME", "CAPACITY")
_MOST_HEADER_LINES = 100
_FIELDS = node_fields("latitude", "longitude")
_SPEED = 30.0  # Nominal: the matrix gives every time.
_KM_A_DEGREE = 111.195
_NUDGE = 1e-10  # km. Places are rounded to 1e-6 km, which MAX_PLACES nudges do not reach.
_PLAIN_NUMBERS = re.compile(r"[0-9. \t]*+")


def decode(text: str) -> Scenario:
    """The scenario, with every order announced at 0, and a vehicle for each: the file sets none."""
    lines = filled_lines(text)
    header = _header(at_most(lines, _MOST_HEADER_LINES, "lines in its header"))
    size = header["SIZE"].whole("SIZE", 3, MAX_PLACES)
    capacity = header["CAPACITY"].number("CAPACITY", 0, MAX_LOAD)
    nodes = by_id([Row(line, _FIELDS) for line in _section(lines, size, "nodes", "EDGES")])
    times = [
        _times(line, node, size)
        for node, line in enumerate(_section(lines, size, "rows of times", "EOF"))
    ]
    if extra := next(lines, None):
        raise InputError(f"line {extra.number}: there is more after EOF")
    day = depot_close(nodes[0])
    if header["ROUTE-TIME"].time("ROUTE-TIME") != day:
        raise header["ROUTE-TIME"].fault(
            f"ROUTE-TIME differs from the depot's latest time on line {nodes[0].line}"
        )
    places = _places(nodes)
    orders = tuple(paired_orders(nodes, places, capacity))
    return Scenario(
        orders=orders,
        vehicles=len(orders),
        depot=places[0],
        speed=_SPEED,
        day=day,
        capacity=capacity,
        travel_times=TravelTimes(places, times),
    )


def _header(lines: Iterator[Line]) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    while (line := next_line(lines, "the line NODES")).text.upper() != "NODES":
        key, colon, value = line.text.partition(":")
        key = key.strip().upper()
        if not colon:
            raise InputError(
                f"line {line.number}: expected KEY: value, or NODES, not {shown(line.text)}"
            )
        if key in rows:
            raise InputError(f"line {line.number}: {key} is already on line {rows[key].line}")
        if key in _KEYS:
            rows[key] = Row(Line(line.number, value), [key])
    for key in _KEYS:
        if key not in rows:
            raise InputError(f"line {line.number}: the header before NODES lacks {key}")
    return rows


def _section(lines: Iterator[Line], size: int, what: str, end: str) -> Iterator[Line]:
    """Exactly `size` lines, which the word `end` must follow."""
    for count in range(size + 1):
        line = next_line(lines, f"the line {end}")
        if (line.text.upper() == end) != (count == size):
            raise InputError(
                f"line {line.number}: SIZE is {size}, so {end} must follow {size} {what}; "
                f"found {shown(line.text)} after {count}"
            )
        if count < size:
            yield line


def _times(line: Line, origin: int, size: int) -> NDArray[np.float64]:
    """A row of the matrix, in ms."""
    fields = line.text.split(None, size)
    if len(fields) != size:
        found = "more" if len(fields) > size else len(fields)
        raise InputError(f"line {line.number}: expected {size} travel times, found {found}")
    minutes = _quick_minutes(line, fields)
    if minutes is None:
        names = [f"the time to node {node}" for node in range(size)]
        row = Row(line, names)
        minutes = np.array([row.number(name, 0, MAX_DRIVE / MINUTE, "minutes") for name in names])
    if minutes[origin]:
        raise InputError(f"line {line.number}: the time from node {origin} to itself must be 0")
    return minutes * MINUTE


def _quick_minutes(line: Line, fields: list[str]) -> NDArray[np.float64] | None:
    """The usual row, many times faster than field by field; None for any other."""
    if _PLAIN_NUMBERS.fullmatch(line.text):
        with suppress(ValueError):
            minutes = np.array(fields, np.float64)
            if minutes.max() <= MAX_DRIVE / MINUTE:
                return minutes
    return None


def _places(nodes: Sequence[Row]) -> list[Place]:
    """Km east and north of the depot, for display. Nodes at one point are set a hair apart, so
    that each keeps its own row of the matrix."""
    degrees = [
        (row.number("latitude", -90, 90, "degrees"), row.number("longitude", -180, 180, "degrees"))
        for row in nodes
    ]
    north, east = degrees[0]
    shrink = math.cos(math.radians(north))
    seen: Counter[Place] = Counter()
    places = []
    for latitude, longitude in degrees:
        x = math.remainder(longitude - east, 360) * shrink * _KM_A_DEGREE
        y = (latitude - north) * _KM_A_DEGREE
        place = round(x, 6), round(y, 6)
        places.append((place[0] + seen[place] * _NUDGE, place[1]))
        seen[place] += 1
    return places
