import copy
import json
import math
from datetime import UTC, datetime

import pytest

from dataset_gen import InputError
from dataset_gen.formats.storage import read_with_notes
from dataset_gen.model.limits import HOUR, MINUTE, NEVER

PLAN = {
    "vehicles": [{"id": 7, "start": [3.7, 51.05], "capacity": [4], "time_window": [3600, 36000]}],
    "shipments": [
        {
            "amount": [3],
            "pickup": {"id": 1, "location": [3.7, 51.06], "time_windows": [[7200, 9000]]},
            "delivery": {"id": 2, "location": [3.7, 51.02], "service": 120, "description": "Mill"},
        }
    ],
}
VEHICLE, SHIPMENT, PICKUP = ("vehicles", 0), ("shipments", 0), ("shipments", 0, "pickup")


@pytest.fixture
def read(tmp_path):
    def read(*changes):
        """Each change is a path and new keys there. None removes a key."""
        plan = copy.deepcopy(PLAN)
        for *path, change in changes:
            target = plan
            for step in path:
                target = target[step]
            target.update(change)
            for key in (key for key, value in change.items() if value is None):
                del target[key]
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        scenario, notes = read_with_notes(tmp_path / "plan.json")
        return scenario, "\n".join(notes)

    return read


def test_shipments_and_vehicles(read):
    day, notes = read()
    (order,), (vehicle,) = day.orders, day.fleet
    assert (order.id, order.load, order.announce) == ("1", 3, HOUR)
    assert (order.pickup[2:], order.delivery[2:]) == (
        (2 * HOUR, 2.5 * HOUR, 0),
        (0, NEVER, 120_000),
    )
    assert vehicle[1:] == (None, (HOUR, 10 * HOUR), 50, 4, "7")
    assert day.world.to_degrees(vehicle.start) == pytest.approx((51.05, 3.7))
    assert math.dist(order.pickup[:2], order.delivery[:2]) == pytest.approx(4.45, abs=0.005)
    assert day.world.names == {order.delivery[:2]: "Mill"}
    assert "not modelled" not in notes


def test_unix_times_and_a_vehicle_without_hours(read):
    window = {"time_windows": [[1710403500, 2**32 - 1]]}
    day, _ = read((*PICKUP, window), (*VEHICLE, {"time_window": None}))
    assert day.world.start == datetime(2024, 3, 14, 8, tzinfo=UTC)
    assert day.orders[0].pickup[2:4] == (5 * MINUTE, NEVER)
    assert day.fleet[0].shift == (0, 4 * HOUR)


@pytest.mark.parametrize("has_coordinates", [True, False])
def test_a_matrix(read, has_coordinates):
    durations = [[0, 60, 9, None], [9, 0, 120, None], [180, 9, 0, None], [None, None, None, 0]]
    bare = {} if has_coordinates else {"location": None}
    day, _ = read(
        ({"matrices": {"car": {"durations": durations}}},),
        (*VEHICLE, {"start_index": 0, "end_index": 0, "end": [3.7, 51.05], "speed_factor": 2}),
        (*PICKUP, {"location_index": 1} | bare),
        (*SHIPMENT, "delivery", {"location_index": 2}),
    )
    (order,), (vehicle,) = day.orders, day.fleet
    tour = vehicle.start, order.pickup[:2], order.delivery[:2], vehicle.end
    assert [day.travel_times.between(*tour[n : n + 2]) / MINUTE for n in range(3)] == [1, 2, 3]
    assert vehicle.speed == 2 * day.speed
    assert (day.world.origin is not None) == has_coordinates


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (({"jobs": [{"id": 9}]},), "jobs, in the file; an order needs two stops"),
        ((*SHIPMENT, {"skills": [1]}), "skills, in 1 shipment; any vehicle may"),
        ((*SHIPMENT, {"priority": 5}), "priority, in 1 shipment"),
        ((*SHIPMENT, {"amount": [1, 2]}), "several amounts"),
        ((*PICKUP, {"setup": 60}), "setup, in 1 stop; it was added to the service"),
        ((*PICKUP, {"time_windows": [[1, 2], [5, 6]]}), "several time_windows"),
        ((*VEHICLE, {"breaks": [{"id": 1}]}), "breaks, in 1 vehicle"),
        ((*VEHICLE, {"max_tasks": 3}), "max_tasks"),
        ((*VEHICLE, {"start": None, "end": [3.7, 51]}), "no start"),
        ((*VEHICLE, {"wings": 2}), "wings, in 1 vehicle; we do not know this key"),
    ],
)
def test_each_feature_that_is_not_modelled_gets_a_word(read, change, note):
    assert f"not modelled: {note}" in read(change)[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (({"shipments": None, "jobs": [{}]},), "write each job as a shipment"),
        (({"vehicles": []},), "vehicles is empty"),
        (({"matrix": [[0]]},), r"shipments\[0\].pickup lacks location_index"),
        ((*PICKUP, {"location": None}), r"shipments\[0\].pickup has no coordinates"),
        ((*PICKUP, {"location": [3.7, 151]}), "the latitude, second in"),
        ((*PICKUP, {"time_windows": [[9, 2]]}), "closes at 2, before it opens at 9"),
        ((*SHIPMENT, {"amount": [5]}), "fits no vehicle"),
        ((*VEHICLE, {"start": None}), "neither a start nor an end"),
        (({"vehicles": None},), "an unknown format"),
    ],
)
def test_a_fault_is_refused_with_its_place(read, change, message):
    with pytest.raises(InputError, match=f"plan.json: .*{message}"):
        read(change)
