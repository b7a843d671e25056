"""The checker and the pictures, for vehicles of their own kind and for travel-time matrices."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import gphh
from dataset_gen import TravelTimes, Vehicle
from dataset_gen.model.limits import MINUTE as M
from gphh.fleet.checker.audit import check_trace
from gphh.fleet.pictures.geometry import Motion, map_square
from gphh.fleet.pictures.plots import plot_routes, plot_scenario, plot_timeline, write_replay
from tests.samples import mixed_day

pytestmark = pytest.mark.filterwarnings("error")

FLEET = (
    Vehicle((0, 0), (0, 0), (0, 19 * M), 60, 5),
    Vehicle((0, -1), None, (11 * M, 18 * M), 90),
    Vehicle((-9, 0), None, (5 * M, 8 * M), 10),
)


@pytest.fixture
def mixed(scenario):
    orders = tuple(order._replace(load=3) for order in scenario.orders)
    return replace(scenario, orders=orders, fleet=FLEET)


@pytest.fixture
def run(trace):
    """Vehicle 1 starts at (0, -1), and stays at its last stop."""
    return trace.drop(["abandoned", "home 1"])


def with_vehicle(scenario, index, **change):
    fleet = list(scenario.fleet)
    fleet[index] = fleet[index]._replace(**change)
    return replace(scenario, fleet=tuple(fleet))


def with_matrix(scenario, changes=()):
    """Straight lines at the scenario's speed, but for changes (origin, destination, minutes)."""
    places = [(0, 0), (3, 4), (3, 0), (0, -1), (0, 2), (0, 5), (-9, 0)]
    times = np.array([[math.dist(a, b) for b in places] for a in places])
    for origin, destination, minutes in changes:
        times[places.index(origin), places.index(destination)] = minutes
    return replace(scenario, travel_times=TravelTimes(places, M * times))


def test_each_vehicle_has_its_own_speed_and_over_time(mixed, run):
    checked = check_trace(mixed, run)
    assert checked.problems == ()
    assert (checked.travel_time, checked.over_time) == pytest.approx((12 + 6 / 1.5, 1 + 3))


@pytest.mark.parametrize(
    ("index", "change", "problem"),
    [
        (1, {"start": (0, 0)}, "vehicle 1 jumps from (0, 0) to (0, -1)"),
        (1, {"end": (1, 1)}, "vehicle 1 ends at (0, 5), not at (1, 1)"),
        (2, {"end": (0, 0)}, "vehicle 2 ends at (-9, 0), not at the depot"),
        (
            1,
            {"shift": (12 * M, 18 * M)},
            "vehicle 1 starts a drive at 660,000 ms, before its shift",
        ),
        (0, {"speed": 59.9}, "vehicle 0 drives too fast at 0 ms"),
        (0, {"capacity": 2.5}, "vehicle 0 carries 3 at 360,000 ms, more than its capacity of 2.5"),
    ],
)
def test_a_vehicle_is_held_to_its_own_limits(mixed, run, index, change, problem):
    assert check_trace(with_vehicle(mixed, index, **change), run).problems[0].startswith(problem)


def test_loads_add_up_until_they_are_delivered(mixed, run):
    def overloads():
        return [each for each in check_trace(mixed, run).problems if "capacity" in each]

    run["vehicle"] = run["vehicle"].replace(1, 0)
    assert overloads() == []
    run.loc["delivery 0", ["start", "end"]] = 30 * M, 32 * M
    assert overloads() == ["vehicle 0 carries 6 at 840,000 ms, more than its capacity of 5"]


def test_a_matrix_gives_the_times_one_way_and_scaled_by_speed(mixed, run):
    scenario = with_matrix(mixed, [((0, 2), (0, 5), 4.5), ((3, 4), (0, 0), 99)])
    checked = check_trace(scenario, run)
    assert checked.problems == ()
    assert checked.travel_time == pytest.approx(12 + 7.5 / 1.5)
    (problem,) = check_trace(with_matrix(mixed, [((0, 0), (3, 4), 6)]), run).problems
    assert problem.startswith("vehicle 0 drives too fast at 0 ms")


def test_with_a_matrix_only_a_leg_of_no_time_needs_no_drive(mixed, run):
    run = run.drop("carry 0")
    assert check_trace(with_matrix(mixed, [((3, 4), (3, 0), 0)]), run).problems == ()
    assert "jumps from (3, 4) to (3, 0)" in check_trace(with_matrix(mixed), run).problems[0]


def split(run, corner, reached, left):
    """Vehicle 1's first drive, from (0, -1) to (0, 2) in minutes 11 to 14, in two pieces."""
    run.loc["on 1"] = run.loc["out 1"]
    run.loc["out 1", ["to_x", "to_y", "end"]] = *corner, reached * M
    run.loc["on 1", ["x", "y", "start"]] = *corner, left * M
    return run


@pytest.mark.parametrize("corner", [(0, 1), (0, 0)], ids=["anywhere", "past a place"])
def test_the_pieces_of_a_leg_count_as_one(mixed, run, corner):
    scenario = with_matrix(mixed, [((0, -1), (0, 2), 4.5), ((0, -1), (0, 0), 99)])
    checked = check_trace(scenario, split(run, corner, 12, 12))
    assert checked.problems == ()
    assert checked.travel_time == pytest.approx(12 + 7.5 / 1.5)


def test_two_legs_in_line_count_as_two(mixed, run):
    scenario = with_matrix(mixed, [((0, -1), (0, 2), 99)])
    assert check_trace(scenario, split(run, (0, 0), 12, 12)).problems == ()


@pytest.mark.parametrize(("corner", "left"), [((1, 1), 12), ((0, 1), 13)], ids=["turn", "pause"])
def test_with_a_matrix_a_vehicle_cannot_turn_or_stop_in_mid_leg(mixed, run, corner, left):
    (problem,) = check_trace(with_matrix(mixed), split(run, corner, 12, left)).problems
    assert problem.startswith(f"vehicle 1 stops or turns at {corner}")


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("policy", ["insertion", "champion"])
def test_the_simulator_passes_at_the_same_cost(policy, matrix):
    uncut = gphh.Conditions(cut=False)
    for seed in range(3):
        day = mixed_day(seed, matrix=matrix)
        checked = check_trace(day, gphh.trace(policy, day, conditions=uncut))
        assert checked.problems == ()
        assert checked.cost == pytest.approx(gphh.simulate(policy, day, conditions=uncut).cost)


def test_the_map_and_the_motion_follow_each_vehicle(mixed, run):
    assert map_square(mixed)[0][0] < -9
    motion = Motion.of(mixed, run)
    assert motion.positions(np.array([0.0]))[:, 0].tolist() == [[0, 0], [0, -1], [-9, 0]]
    assert (motion.duties / M).tolist() == [[0, 20], [11, 21], [5, 8]]


def labels(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_pictures_show_starts_and_shifts_and_only_depots_that_are_used(mixed, run, tmp_path):
    depot, starts, *_ = plot_scenario(mixed).axes[0].collections
    assert depot.get_offsets().tolist() == [[0, 0]]
    assert starts.get_offsets().tolist() == [[0, -1], [-9, 0]]
    assert labels(plot_routes(mixed, run))[:2] == ["depot", "start"]
    shifts = plot_timeline(mixed, run).axes[0].collections[0].get_paths()
    assert 60 * shifts[1].vertices[[0, 2], 0] == pytest.approx([11, 18])

    couriers = with_vehicle(mixed, 0, end=None)
    assert "depot" not in labels(plot_scenario(couriers)) + labels(plot_routes(couriers, run))
    write_replay(couriers, run, tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert json.loads(re.search(r'id="run">(.*?)</script>', page)[1])["depots"] == []
