import heapq
import math
import random
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from dataset_gen import InputError
from dataset_gen.formats.roads import osm, sharing
from dataset_gen.formats.roads.profiles import PROFILES
from dataset_gen.model.limits import MINUTE
from tests.tables import imported, lines, scenario

osmium = pytest.importorskip("osmium")

from tests.streets import write_map  # noqa: E402

HEADER = "announce,pickup_lat,pickup_lon,delivery_lat,delivery_lon"
# A square with sides of 1 km, and a road that is joined to nothing.
NODES = {1: (1, 1), 2: (1, 1.008985), 3: (1.009044, 1.008985), 4: (1.009044, 1)}
NODES |= {5: (1.004, 1.004), 6: (1.005, 1.004)}
STREET = {"highway": "residential"}


@pytest.fixture
def square(tmp_path):
    def with_tags(tags, node_tags=None):
        """Those of the side from node 1 to node 2."""
        ways = [([1, 2], STREET | tags), ([2, 3, 4, 1], STREET), ([5, 6], STREET)]
        return write_map(tmp_path / "square.osm.pbf", NODES, ways, node_tags)

    return with_tags


def trip(start, end, day=""):
    return ",".join(map(str, (*[day] * bool(day), 0, *start, *end)))


def there_and_back(path, **options):
    day = scenario(lines(HEADER, trip(NODES[1], NODES[2])), roads=path, **options)
    ends = day.orders[0].pickup[:2], day.orders[0].delivery[:2]
    return [round(day.travel_times.between(*way) / MINUTE, 1) for way in (ends, ends[::-1])]


@pytest.mark.parametrize(
    ("tags", "profile", "minutes"),
    [
        ({}, "car", [2, 2]),
        ({"maxspeed": "60"}, "car", [1, 1]),
        ({"maxspeed": "25 mph"}, "car", [1.5, 1.5]),
        ({"maxspeed": "DE:zone20", "maxspeed:backward": "60"}, "car", [3, 1]),
        ({"maxspeed": "signals"}, "car", [2, 2]),
        ({"maxspeed": "5"}, "car", [6, 6]),
        ({"oneway": "yes"}, "car", [2, 6]),
        ({"oneway": "-1"}, "car", [6, 2]),
        ({"junction": "roundabout"}, "car", [2, 6]),
        ({"highway": "motorway"}, "car", [0.6, 6]),
        ({"access": "private"}, "car", [6, 6]),
        ({"access": "no", "motorcar": "yes"}, "car", [2, 2]),
        ({"motor_vehicle": "destination"}, "car", [2, 2]),
        ({"highway": "footway"}, "car", [6, 6]),
        ({"motor_vehicle": "no"}, "bicycle", [4, 4]),
        ({"oneway": "yes"}, "bicycle", [4, 12]),
        ({"oneway": "yes", "oneway:bicycle": "no"}, "bicycle", [4, 4]),
        ({"highway": "footway"}, "bicycle", [12, 12]),
        ({"highway": "footway", "bicycle": "yes"}, "bicycle", [4, 4]),
        ({"highway": "steps", "oneway": "yes"}, "foot", [12, 12]),
        ({"highway": "motorway"}, "foot", [36, 36]),
        ({"foot": "no"}, "foot", [36, 36]),
    ],
)
def test_the_tags_of_a_street(square, tags, profile, minutes):
    assert there_and_back(square(tags), profile=profile) == minutes


def test_a_bollard_stops_only_cars_and_the_speed_is_the_most(square):
    path = square({"oneway": "yes"}, {3: {"barrier": "bollard"}})
    assert there_and_back(path, profile="bicycle", speed=20) == [3, 9]
    with pytest.raises(InputError, match="from the connected roads"):
        there_and_back(path)


def test_places_move_to_the_connected_network_or_are_bad(square):
    beside, on_the_island = (1.0005, 1.0045), NODES[5]
    table = lines(HEADER, trip(NODES[1], beside), trip(NODES[1], on_the_island))
    with pytest.raises(InputError, match=r"row 3, column D .* lies 44\d m from the connected"):
        imported(table, roads=square({}))
    day = scenario(table, roads=square({}), skip_bad_rows=True)
    assert day.world.to_degrees(day.orders[0].delivery[:2]) == pytest.approx(
        (1, 1.0045), abs=1.2e-4
    )
    assert len(scenario(table, roads=square({}), road_within=500).orders) == 2
    with pytest.raises(InputError, match=r"--depot: .* from the connected roads"):
        imported(table, roads=square({}), depot=on_the_island)


def test_no_vehicle_stops_in_a_tunnel(square):
    table = lines(HEADER, trip(NODES[4], (1, 1.001)))
    day = scenario(table, roads=square({"tunnel": "yes"}))
    assert day.world.to_degrees(day.orders[0].delivery[:2]) == pytest.approx(NODES[1])


def test_days_share_a_matrix_unless_their_own_are_smaller(square, monkeypatch):
    rows = [trip((1, 1 + n / 1000), (1.009, 1 + n / 1000), f"day {n}") for n in range(8)]
    shared = imported(lines(f"day,{HEADER}", *rows), roads=square({})).scenarios
    assert len({id(day.travel_times) for day in shared}) == 1
    monkeypatch.setattr(sharing, "_SMALL", 1)
    for one, day in zip(
        shared, imported(lines(f"day,{HEADER}", *rows), roads=square({})).scenarios, strict=True
    ):
        assert len(day.travel_times.places) <= 3
        assert day.travel_times == one.travel_times.among(day.travel_times.places)
    monkeypatch.setattr(sharing, "MAX_TIMES", 20)
    with pytest.raises(InputError, match="import fewer days at a time"):
        imported(lines(f"day,{HEADER}", *rows), roads=square({}))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[: len(data) // 2], "a damaged map"),
        (lambda data: data[:-30] + bytes(30), "a damaged map"),
        (lambda data: b"", "not an OpenStreetMap file"),
        (lambda data: b"<html>404</html>", "not an OpenStreetMap file"),
        (lambda data: b'<osm version="0.6"><node id="x"', "a damaged map"),
        (lambda data: b'<osm version="0.6"></osm>', "no road for the profile car"),
    ],
)
def test_a_damaged_map_is_refused(square, damage, message):
    path = square({})
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=f"square.osm.pbf: .*{message}"):
        there_and_back(path)


def test_a_map_that_is_too_large_or_of_another_town_is_refused(square, monkeypatch):
    with pytest.raises(InputError, match=r"no road .* its roads lie around 1\.00"):
        imported(lines(HEADER, trip((51, 3), (51, 3.01))), roads=square({}))
    with (path := square({})).open("ab") as file:
        file.truncate(osm.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 400 MB; cut the town out"):
        there_and_back(path)
    monkeypatch.setattr(osm, "MAX_POINTS", 100)
    with pytest.raises(InputError, match="more than 100 points of road"):
        there_and_back(square({}))


def km_between(a, b):
    """By the ellipsoid's two radii of curvature, which is exact enough over a block."""
    latitude = math.radians(a[0])
    w = 1 - 0.00669438 * math.sin(latitude) ** 2
    north, east = 6378.137 * (1 - 0.00669438) / w**1.5, 6378.137 / w**0.5 * math.cos(latitude)
    return math.hypot(north * math.radians(a[0] - b[0]), east * math.radians(a[1] - b[1]))


def plain_network(path, profile):
    """For each node, the ms to its neighbours. It shares only the meaning of the tags."""
    places, edges = {}, defaultdict(dict)
    for thing in osmium.FileProcessor(str(path), osmium.osm.NODE | osmium.osm.WAY):
        if thing.is_node():
            if "barrier" not in thing.tags or not profile.is_stopped_by(dict(thing.tags)):
                places[thing.id] = thing.lat, thing.lon
        elif "highway" in thing.tags:
            speeds = profile.speeds(dict(thing.tags), profile.top)
            for pair in pairwise(node.ref for node in thing.nodes):
                for (a, b), speed in zip((pair, pair[::-1]), speeds, strict=True):
                    if speed and a in places and b in places:
                        ms = km_between(places[a], places[b]) / speed * 3_600_000
                        edges[a][b] = min(ms, edges[a].get(b, math.inf))
    return places, edges


def plain_times(edges, source):
    times, queue = {}, [(0.0, source)]
    while queue:
        time, node = heapq.heappop(queue)
        if node not in times:
            times[node] = time
            for other, ms in edges[node].items():
                heapq.heappush(queue, (time + ms, other))
    return times


@pytest.mark.parametrize("profile", PROFILES)
def test_drives_in_helsinki_agree_with_a_plain_search(shared_data, profile):
    path = shared_data / "helsinki" / "Helsinki.osm.pbf"
    places, edges = plain_network(path, PROFILES[profile])
    nodes = random.Random(1).sample(sorted(edges), 60)
    rows = [trip(places[node], places[node]) for node in nodes]
    options = {"roads": path, "profile": profile, "road_within": 0.01, "skip_bad_rows": True}
    day = scenario(lines(f"id,{HEADER}", *map("{},{}".format, nodes, rows)), **options)
    stops = {int(order.id): order.pickup[:2] for order in day.orders}
    ours = np.array(
        [[day.travel_times.between(a, b) for b in stops.values()] for a in stops.values()]
    )
    plain = [[times[b] for b in stops] for times in (plain_times(edges, a) for a in stops)]
    assert len(stops) >= 30
    assert ours == pytest.approx(np.array(plain), rel=1e-4, abs=1)
    assert (abs(ours - ours.T).max() > 30_000) == (profile != "foot")

    starts, ends = np.array([*stops.values()])[:-1], np.array([*stops.values()])[1:]
    paths = day.world.streets.paths(starts, ends)
    assert [path.times[-1] for path in paths] == pytest.approx(ours.diagonal(1), abs=1)
    assert np.array_equal([path.points[[0, -1]] for path in paths], np.stack([starts, ends], 1))
    assert max(np.hypot(*np.diff(path.points, axis=0).T).max() for path in paths) < 0.0251


def test_a_one_way_street_in_helsinki(shared_data):
    """Pohjoisesplanadi runs west, so the way east goes round the park."""
    path = shared_data / "helsinki" / "Helsinki.osm.pbf"
    table = lines(HEADER, trip((60.16790, 24.9505), (60.16780, 24.9470)))
    day = scenario(table, roads=path)
    east, west = day.orders[0].pickup[:2], day.orders[0].delivery[:2]
    at_the_limit = math.dist(east, west) / 30 * 60 * MINUTE
    assert day.travel_times.between(east, west) == pytest.approx(at_the_limit, rel=0.02)
    assert day.travel_times.between(west, east) > 2 * at_the_limit
