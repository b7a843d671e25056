"""Loads, vehicles that differ, and matrices."""

import math
from dataclasses import replace

import pytest

from dataset_gen import TravelTimes, Vehicle, generate
from gphh import Conditions, Heuristic, Policy, RealTime, Rules, check_trace, simulate, trace
from tests.oracle import Oracle
from tests.samples import MINUTE, RICH, day, mixed_day, order

UNCUT = Conditions(seed=9, cut=False)
NO_SLACK = RICH.replace("slack", "timeleft")  # `slack` reads a place that a matrix leaves vague.


def van(start=(0, 0), end=(0, 0), shift=(0, 240), speed=60, capacity=math.inf):
    return Vehicle(start, end, (shift[0] * MINUTE, shift[1] * MINUTE), speed, capacity)


def parts(result):
    return result.travel_time, result.tardiness, result.over_time


def services(events):
    return events[events["kind"].isin(["pickup", "delivery"])]


def roads(*minutes):
    places = [(x, 0) for x in range(len(minutes))]
    return TravelTimes(places, [[each * MINUTE for each in row] for row in minutes])


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize(
    ("seed", "expression", "rules"),
    [
        (1, "insertioncost", Rules()),
        (2, NO_SLACK, Rules(reauctions="paper", lateness_at="start")),
        (3, "routelength", Rules()),
        (4, "insertioncost", Rules(offer_every=6, pickup_haste=0.3, lateness_weight=2.0)),
    ],
    ids=range(4),
)
def test_a_whole_day_equals_the_oracles(seed, expression, rules, matrix):
    heuristic, scenario = Heuristic.parse(expression), mixed_day(seed, matrix=matrix)
    policy = Policy(name="test", heuristic=heuristic, rules=rules)
    oracle = Oracle(heuristic, scenario, rules, 9)
    expected = oracle.run()
    bids = trace(policy, scenario, conditions=UNCUT).query("kind == 'bid'")["value"]
    assert list(bids) == pytest.approx(oracle.bids, abs=1e-4, nan_ok=True)
    assert parts(simulate(policy, scenario, conditions=UNCUT)) == pytest.approx(expected, abs=1e-3)


def test_a_plain_day_spelled_out_as_a_fleet_costs_the_same():
    plain = generate("50-20-1", 1)
    roomy = [each._replace(capacity=1000.0) for each in plain.all_vehicles()]
    loaded = [each._replace(load=1.0) for each in plain.orders]
    assert simulate("champion", replace(plain, fleet=roomy, orders=loaded)) == simulate(
        "champion", plain
    )


@pytest.mark.parametrize(("capacity", "travel_time"), [(0.3, 20), (0.25, 38)])
def test_loads_that_do_not_fit_together_go_one_by_one(capacity, travel_time):
    orders = [order(0, (1, 0), (10, 0))._replace(load=load) for load in (0.1, 0.2)]
    assert simulate("insertion", day(*orders, capacity=capacity)).travel_time == travel_time


def test_a_vehicle_keeps_to_its_start_shift_speed_and_end():
    # It leaves at 60, picks up from 64 to 69, delivers from 75 to 80, and is at its end at 90.
    only = order(0, (3, 0), (6, 0), (0, 60))
    vehicle = van((1, 0), (11, 0), (60, 70), speed=30)
    assert parts(simulate("insertion", day(only, fleet=[vehicle]))) == (20, 9, 20)
    assert parts(simulate("insertion", day(only, fleet=[vehicle._replace(end=None)]))) == (
        10,
        9,
        10,
    )


def test_a_vehicle_that_is_too_small_or_off_duty_loses_even_to_nan():
    heavy = order(30, (1, 0), (2, 0))._replace(load=5.0)
    scenario = day(heavy, vehicles=0, fleet=[van(capacity=4), van(shift=(0, 20)), van()])
    for conditions in (UNCUT, Conditions(realtime=RealTime(latency=6000.0))):
        events = trace("ado", scenario, conditions=conditions)
        assert events.query("kind in ('bid', 'award', 'pickup')")["vehicle"].tolist() == [2, 2, 2]


def test_a_vehicle_that_loses_an_order_without_having_moved_has_no_over_time():
    # The early one wins by having no stops, and loses the order at 30, when the other has none.
    fleet = [van(), van(shift=(0, 10))]
    first, second = order(0, (1, 0), (2, 0), (10, 20)), order(1, (3, 0), (4, 0), (100, 200))
    heuristic = Heuristic.parse("(- (x 1000.0 routelength) timeleft)")
    policy = Policy(name="", heuristic=heuristic, rules=Rules(offer_every=30))
    scenario = day(first, second, vehicles=0, fleet=fleet)
    assert trace(policy, scenario).query("kind == 'award' and order == 1")["vehicle"].tolist()[
        :2
    ] == [1, 0]
    assert simulate(policy, scenario).over_time == 0


def test_with_a_matrix_no_vehicle_turns_in_mid_leg():
    matrix = roads([0, 20, 1, 2], [21, 0, 22, 23], [1, 19, 0, 1], [2, 18, 1, 0])
    far, urgent = order(0, (1, 0), (0, 0), service=0), order(1, (2, 0), (3, 0), (0, 3), service=0)
    served = services(trace("insertion", day(far, urgent, travel_times=matrix)))
    assert (served["start"] / MINUTE).tolist()[:2] == [20, 42]


def test_with_a_matrix_a_vehicle_on_its_way_home_gets_there_first():
    # It leaves for the depot at 230, and sets off again at 240.
    first, late = order(0, (1, 0), (1, 0), service=0), order(231, (1, 0), (0, 0), service=0)
    scenario = day(first, late, travel_times=roads([0, 7], [10, 0]))
    assert parts(simulate("insertion", scenario)) == (34, 7 + 17, 17)


def test_a_leg_that_takes_no_time_does_not_move_a_waiting_vehicle():
    first, second = order(0, (1, 0), (1, 0)), order(60, (2, 0), (0, 0))
    scenario = day(first, second, travel_times=roads([0, 7, 1], [0, 0, 9], [1, 9, 0]))
    checked = check_trace(scenario, trace("insertion", scenario))
    assert (checked.problems, checked.cost) == ((), simulate("insertion", scenario).cost)


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("policy", ["champion", "central:30", "solver-auction:2"])
def test_real_time_and_the_solvers_keep_to_the_capacities(policy, matrix):
    for seed, latency in enumerate([0.0, 200.0, 60_000.0]):
        scenario = mixed_day(seed, matrix=matrix)
        conditions = Conditions(cut=False, realtime=RealTime(latency=latency))
        served = services(trace(policy, scenario, conditions=conditions))
        assert len(served) == 2 * len(scenario.orders)
        for vehicle, stops in served.groupby("vehicle"):
            loads = [scenario.orders[number].load for number in stops["order"]]
            on_board = (loads * stops["kind"].map({"pickup": 1, "delivery": -1})).cumsum()
            assert on_board.max() <= scenario.fleet[vehicle].capacity
            assert on_board.iloc[-1] == 0


@pytest.mark.parametrize("matrix", [False, True])
def test_no_latency_gives_the_fast_simulators_cost(matrix):
    scenario, instant = mixed_day(5, matrix=matrix), replace(UNCUT, realtime=RealTime(latency=0.0))
    expected = parts(simulate("champion", scenario, conditions=UNCUT))
    assert parts(simulate("champion", scenario, conditions=instant)) == pytest.approx(expected)
