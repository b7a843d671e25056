import json
import pickle
from dataclasses import replace
from datetime import datetime, time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dataset_gen import (
    InputError,
    RealWorld,
    TravelTimes,
    read_scenario,
    read_scenarios,
    write_scenario,
)
from dataset_gen.formats.json_format import encode, scenario_from_data, scenario_to_data
from dataset_gen.model.limits import HOUR
from dataset_gen.model.scenario import for_sending
from tests.samples import day, order

PLAIN = day(order(0, (1, 0), (2, 0))._replace(id='é"', load=0.5))
NIGHT = RealWorld(
    origin=(60.17, 24.94),
    start=datetime.fromisoformat("2024-03-31T01:00+02:00"),
    zone="Europe/Helsinki",
    names={(1, 0): "Töölö"},
)


@pytest.mark.parametrize(
    "world",
    [NIGHT, RealWorld(), RealWorld(start=time(8, 30)), RealWorld(start=datetime(2024, 3, 1, 8))],
)
def test_the_world_is_stored_as_version_3(world, tmp_path):
    write_scenario(scenario := replace(PLAIN, world=world), path := tmp_path / "day.json")
    assert json.loads(path.read_text()) == scenario_to_data(scenario)
    assert (scenario_to_data(scenario)["version"], scenario_to_data(PLAIN)["version"]) == (3, 2)
    assert (read_scenario(path), read_scenario(path).world) == (PLAIN, world)


def test_the_clock_follows_the_zone():
    assert [NIGHT.moment(n * HOUR).hour for n in range(4)] == [1, 2, 4, 5]
    assert RealWorld(start=time(23)).moment(1.5 * HOUR) == time(0, 30)


@given(st.floats(-89, 89), st.floats(-180, 180), st.floats(-2000, 2000), st.floats(-2000, 2000))
def test_places_go_to_degrees_and_back(latitude, longitude, x, y):
    world = RealWorld(origin=(latitude, longitude))
    assert world.to_km(world.to_degrees((x, y))) == pytest.approx((x, y), abs=2e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"origin": [91, 0]}, "world: the origin's latitude must be"),
        ({"start": "noon"}, "world: start must be like"),
        ({"start": "9999-12-31T23:00"}, "start must lie in the years"),
        ({"start": "08:00"}, "a zone needs a start with a date"),
        ({"zone": "../etc"}, "no zone is named"),
        ({"names": [[1, 0, 7]]}, "a place's name must be a text"),
        ({"streets": "../streets.npz"}, "is not the name of a file of travel times or streets"),
        ({"moon": 1}, "unknown key 'moon'"),
    ],
)
def test_a_fault_in_the_world(change, message, tmp_path):
    data = scenario_to_data(replace(PLAIN, world=NIGHT))
    with pytest.raises(InputError, match=message):
        scenario_from_data(data | {"world": data["world"] | change}, folder=tmp_path)


@pytest.fixture
def large():
    places = [(n, 0) for n in range(150)]
    times = 1000.0 * abs(np.subtract.outer(range(150), range(150)))
    return replace(PLAIN, depot=(0, 0), travel_times=TravelTimes(places, times), world=NIGHT)


def test_days_store_and_read_a_large_matrix_once(large, tmp_path):
    for name in "abc":
        write_scenario(large, tmp_path / f"{name}.json")
    (stored,) = tmp_path.glob("*.npz")
    stored.write_bytes(stored.read_bytes() + b" ")  # So that it is read, and not remembered.
    first, *others = read_scenarios(tmp_path)
    assert first == large
    assert first.travel_times is not large.travel_times
    assert all(each.travel_times is first.travel_times for each in others)
    assert (tmp_path / "a.json").stat().st_size < 1000
    assert scenario_from_data(json.loads(encode(large))) == large


def test_a_damaged_or_missing_matrix_is_named_and_written_again(large, tmp_path):
    write_scenario(large, path := tmp_path / "a.json")
    (stored,) = tmp_path.glob("*.npz")
    np.savez(stored, places=np.array([[0.0, 0.0]]), times=np.zeros((1, 1)))
    for damage in (stored.read_bytes(), b"", b"PK\3\4"):
        stored.write_bytes(damage)
        with pytest.raises(InputError, match=f"{stored.name}: this file is damaged"):
            read_scenario(path)
    write_scenario(large, path)
    assert read_scenario(path) == large
    stored.unlink()
    with pytest.raises(InputError, match=f"{stored.name} is missing"):
        read_scenario(path)


def test_a_day_is_sent_with_the_times_of_its_own_places(large):
    sent = pickle.loads(pickle.dumps(for_sending(large)))
    assert sent.travel_times.places == ((0, 0), (1, 0), (2, 0))
    assert sent.travel_times.between((2, 0), (0, 0)) == 2000
    assert sent.orders == large.orders
