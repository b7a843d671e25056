import json
from dataclasses import replace
from pathlib import Path

import pytest

from dataset_gen import InputError, Order, Scenario, Stop, TravelTimes, Vehicle, read_scenario
from dataset_gen.formats.json_format import encode, scenario_from_data, scenario_to_data

FILE = Path(__file__).parent / "data" / "version2.json"
A, B, C = (0.0, 0.0), (1.5, 2.0), (3.0, -1.0)
ORDER = Order(0, Stop(*B, 0, 9000, 60), Stop(*C, 10, 90000, 0))
PLAIN = Scenario(orders=(ORDER,), vehicles=2, depot=A, day=100_000)
MIXED = replace(
    PLAIN,
    orders=(ORDER._replace(load=2.5, id='café "1"'), ORDER._replace(announce=5)),
    fleet=(Vehicle(A, None, (0, 5000), 20, 3, "bike"), Vehicle(B, A, (100, 100_000), 50)),
    travel_times=TravelTimes([A, B, C], [[0, 10, 20], [11, 0, 30], [21, 31, 0]]),
)


def test_version_2_reads_and_is_what_we_write():
    assert read_scenario(FILE) == MIXED
    assert encode(MIXED) == FILE.read_text()


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"capacity": 0},
        {"orders": (ORDER._replace(load=1),)},
        {"orders": (ORDER._replace(id="\ud800"),)},
        {"fleet": MIXED.fleet},
        {"travel_times": TravelTimes([A, B, C], [[0, 0.1, 2], [1, 0, 3], [2, 3, 0]])},
    ],
)
def test_nothing_is_lost_and_only_a_plain_scenario_is_version_1(change):
    scenario = replace(PLAIN, **change)
    data = scenario_to_data(scenario)
    assert data == json.loads(encode(scenario))
    assert data["version"] == (2 if change else 1)
    assert scenario_from_data(data) == scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "the file has the unknown key 'fleet'"),
        ("[11, 0,", '["11", 0,', r"times\[1\] must hold numbers only, not '11'"),
        ("[11, 0,", "[true, 0,", r"times\[1\] must hold numbers only, not True"),
        ("[11, 0,", "[-1, 0,", r"travel_times: times\[1\]\[0\] must be a number"),
        ("[11, 0,", "[0,", "travel_times: times must be 3 rows of 3 numbers"),
        ('"end": null, ', "", r"fleet\[0\] lacks the key 'end'"),
        ('"load": 2.5', '"load": "2.5"', r"orders\[0\].load must be a number"),
        ('"vehicles": 2', '"vehicles": 3', "vehicles is 3, but the fleet lists 2"),
    ],
)
def test_faults(old, new, message):
    with pytest.raises(InputError, match=message):
        scenario_from_data(json.loads(FILE.read_text().replace(old, new)))
