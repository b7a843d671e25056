"""The streets of an OpenStreetMap file."""

from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dataset_gen.files import MAX_FILE_BYTES, InputError
from dataset_gen.formats.roads.profiles import PROFILES, Profile, allows_stopping
from dataset_gen.model.arrays import Floats, Ints, Mask, spans
from dataset_gen.model.limits import HOUR
from dataset_gen.model.projection import Projection
from dataset_gen.model.streets import Streets

MAX_POINTS = 5_000_000

_SPACING = 0.025  # The most km between two points of a street, at which a vehicle may stop.
_MARGIN = 10.0  # The least km around the places within which roads are kept.
_UNITS_A_DEGREE = 10_000_000
_NOWHERE = 2**31 - 1  # The coordinate of a node that the file lacks.
_CUT = "cut the town out of it, as `osmium extract` does"


class _Ways(NamedTuple):
    """An entry for each node along each way.

    Attributes:
        ids: OpenStreetMap's.
        speeds: To the next node and back from it, in km/h; 0 where one may not go.
        stops: Whether a vehicle may stop along the way.
    """

    ids: Ints
    degrees: Floats
    speeds: Floats
    stops: Mask


def read_streets(
    path: Path, projection: Projection, places: Floats, profile: str, top_speed: float | None = None
) -> Streets:
    """The largest connected network around some places, which are km on the projection's map."""
    low, high = places.min(axis=0), places.max(axis=0)
    margin, chosen = max(_MARGIN, float((high - low).max()) / 2), PROFILES[profile]
    ways = _read_ways(path, chosen, top_speed or chosen.top)
    points = projection.to_km(ways.degrees)
    is_inside = ((points >= low - margin) & (points <= high + margin)).all(axis=1)
    speeds = ways.speeds[:-1] * (is_inside[:-1] & is_inside[1:])[:, None]
    is_usable = speeds.any(axis=1)
    if not is_usable.any():
        there = ""
        if np.isfinite(ways.degrees).any():
            there = "; its roads lie around {:.3f},{:.3f}".format(*np.nanmedian(ways.degrees, 0))
        raise InputError(f"{path}: it has no road for the profile {profile} near the orders{there}")
    kept = np.flatnonzero(np.r_[is_usable, False] | np.r_[False, is_usable])
    streets = _divided(ways.ids[kept], points[kept], speeds[kept[:-1]], ways.stops[kept], path)
    try:
        return streets.connected()
    except InputError:
        raise InputError(f"{path}: none of its roads near the orders has a way back") from None


def _divided(ids: Ints, places: Floats, speeds: Floats, stops: Mask, path: Path) -> Streets:
    """Long steps are divided evenly, so that a vehicle can stop near any door."""
    _, firsts, nodes = np.unique(ids, return_index=True, return_inverse=True)
    moves = np.diff(places, axis=0)
    km = np.hypot(*moves.T)
    parts = np.where(speeds.any(axis=1), np.ceil(km / _SPACING).clip(1), 1).astype(np.int64)
    if parts.sum() > MAX_POINTS:
        raise InputError(f"{path}: more than {MAX_POINTS:,} points of road near the orders; {_CUT}")
    step, part = np.repeat(np.arange(len(parts)), parts), spans(np.zeros_like(parts), parts)
    is_new = part > 0
    between = places[step] + moves[step] * (part / parts[step])[:, None]
    chain = np.where(is_new, len(firsts) + np.cumsum(is_new) - 1, nodes[step])
    with np.errstate(divide="ignore"):
        ms = ((km / parts).clip(1e-9) * HOUR)[:, None] / speeds
    points = np.vstack([places[firsts], between[is_new].round(6) + 0.0])
    may_stop = np.r_[np.isin(np.arange(len(firsts)), nodes[stops]), stops[step[is_new]]]
    return Streets(points, np.r_[chain, nodes[-1]], ms[step], may_stop | ~may_stop.any())


def _read_ways(path: Path, profile: Profile, top: float) -> _Ways:
    kind = _file_kind(path)
    try:
        import osmium
    except ImportError:
        raise InputError("--roads needs the extra `roads`: pip install 'gphh[roads]'") from None
    # The library would fetch a relative name that looks like a web address.
    file = osmium.io.File(str(path.resolve()), kind)
    try:
        with osmium.io.Reader(file) as reader:  # Damage shows far sooner without any Python.
            osmium.apply(reader)
        things = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        for key, entities in (("barrier", osmium.osm.NODE), ("highway", osmium.osm.WAY)):
            (wanted := osmium.filter.KeyFilter(key)).enable_for(entities)
            things.with_filter(wanted)
        return _collected(things, profile, top, path)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: a damaged map ({error!s:.100}); fetch it again") from None


def _collected(things: Any, profile: Profile, top: float, path: Path) -> _Ways:
    nodes, way_speeds = array("q"), array("d")
    barriers, lengths, stops = list[int](), list[int](), list[bool]()
    for thing in things:
        tags = dict(thing.tags)
        if thing.is_node():
            barriers += [thing.id] * profile.is_stopped_by(tags)
        elif any(own := profile.speeds(tags, top)) and len(thing.nodes) > 1:
            for node in thing.nodes:
                nodes.extend((node.ref, node.y, node.x))
            lengths.append(len(thing.nodes))
            way_speeds.extend(own)
            stops.append(allows_stopping(tags))
            if len(nodes) > 3 * MAX_POINTS:
                raise InputError(f"{path}: more than {MAX_POINTS:,} points of road; {_CUT}")
    table = np.array(nodes, np.int64).reshape(-1, 3)
    ids, coordinates = table[:, 0], table[:, 1:]
    is_missing = (coordinates == _NOWHERE).any(axis=1) | np.isin(ids, barriers)
    speeds = np.repeat(np.array(way_speeds).reshape(-1, 2), lengths, axis=0)
    speeds[np.cumsum(lengths, dtype=np.int64) - 1] = 0
    degrees = np.where(is_missing[:, None], np.nan, coordinates / _UNITS_A_DEGREE)
    return _Ways(ids, degrees, speeds, np.repeat(np.array(stops, bool), lengths))


def _file_kind(path: Path) -> str:
    """What the content shows, as pyosmium calls it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a map must be a file")
        with path.open("rb") as file:
            head = file.read(1024)
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB; {_CUT}")
    if b"OSMHeader" in head[:32]:
        return "pbf"
    if b"<osm " in head or b"<osm>" in head:
        return "osm"
    raise InputError(f"{path}: not an OpenStreetMap file; give a .osm.pbf or .osm file")
