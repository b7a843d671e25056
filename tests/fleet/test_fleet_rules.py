"""The rules that real fleets have, and plans that follow an objective."""

from dataclasses import replace

import pytest

from dataset_gen import Vehicle
from gphh import (
    Conditions,
    Heuristic,
    Policy,
    RealTime,
    Rules,
    check_trace,
    load_objective,
    load_policy,
    simulate,
    trace,
)
from gphh.fleet.objective import MEASURES
from gphh.fleet.rules import changed
from tests.rule_oracle import RuleOracle
from tests.samples import MINUTE, SPEEDS, TREES, day, order, shop_day, with_trees

UNCUT = Conditions(seed=9, cut=False)
PAPER = {"travel_time": 1, "tardiness": 1, "over_time": 1}
MONEY = {
    **{"travel_time": 0.3, "kilometres": 0.4, "tardiness": 0.5, "over_time": 0.9},
    **{"late_stops": 6, "order_to_door": 0.05, "vehicles_used": 20, "unserved": 45},
}
MEAL_RULES = load_objective("meals").rules.model_dump()
CASES = {
    "no diversion": {"diversion": False},
    "shift's end": {"pickups_after_shift": False, "objective": PAPER | {"unserved": 1000}},
    "a price": {"objective": PAPER | {"unserved": 30}},
    "loading once": {"loading": "once"},
    "loading once, late by the start": {
        "loading": "once",
        "lateness_at": "start",
        "diversion": False,
    },
    "bundles": {"loading": "once", "bundles": True},
    "free over time": {"objective": {"travel_time": 2, "tardiness": 3, "order_to_door": 1}},
    "time on board": {"objective": PAPER | {"on_board": 0.7}},
    "money": {"objective": MONEY, "lateness_weight": 1.5},
    "meals": {"objective": MONEY | {"order_to_door": 1, "unserved": 300, "rules": MEAL_RULES}},
}
BID = """(+ (+ insertioncost (x 0.31 insertiontraveltime))
    (+ (x 0.17 insertiontardiness) (x 0.23 insertionovertime)))"""


def under(policy, changes):
    policy = load_policy(policy)
    return replace(policy, rules=changed(policy.rules, changes, "test"))


def whole_policy(case):
    return under(with_trees(*TREES, replan_steps=10), CASES[case])


def measures(result):
    return {name: getattr(result, name) for name in MEASURES}


def served(policy, scenario):
    events = trace(policy, scenario).query("kind in ('pickup', 'delivery')")
    return [(e.kind[0], e.order, e.start / MINUTE, e.end / MINUTE) for e in events.itertuples()]


@pytest.mark.parametrize(("seed", "matrix"), [(1, False), (2, False), (3, True)])
@pytest.mark.parametrize("case", CASES)
def test_a_whole_day_equals_the_oracles(case, seed, matrix):
    rules = Rules(reauctions="paper", offer_every=7, pickup_haste=0.1, **CASES[case])
    heuristic, scenario = Heuristic.parse(BID), shop_day(seed, matrix=matrix)
    if matrix:  # Without shortcuts, whose lateness the quick insertion does not count.
        roads = scenario.travel_times
        times = roads.times + 3 * MINUTE * (roads.times > 0)
        scenario = replace(scenario, travel_times=type(roads)(roads.places, times))
    policy = Policy(name="test", heuristic=heuristic, rules=rules)
    oracle = RuleOracle(heuristic, scenario, rules, 9)
    expected = oracle.measures()
    bids = trace(policy, scenario, conditions=UNCUT).query("kind == 'bid'")["value"]
    assert list(bids) == pytest.approx(oracle.bids, abs=1e-3)
    assert measures(simulate(policy, scenario, conditions=UNCUT)) == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize("options", SPEEDS.values(), ids=SPEEDS)
@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_whole_policy_passes_the_independent_checker(case, matrix, options):
    """A trace turns screening off, so that must change nothing either."""
    policy, scenario = whole_policy(case), shop_day(4, matrix=matrix)
    conditions = replace(UNCUT, realtime=options)
    checked = check_trace(
        scenario, trace(policy, scenario, conditions=conditions), rules=policy.rules
    )
    result = simulate(policy, scenario, conditions=conditions)
    assert checked.problems == ()
    assert result.finished
    assert (checked.measures, checked.cost) == (
        pytest.approx(measures(result)),
        pytest.approx(result.cost),
    )


@pytest.mark.parametrize(
    "name", ["central:5", "solver-auction:1", "hindsight:20", "nearest", "random"]
)
@pytest.mark.parametrize("case", ["shift's end", "bundles", "money", "meals"])
def test_the_baselines_keep_to_the_rules(case, name):
    policy, scenario = under(name, CASES[case]), shop_day(5)
    events = trace(policy, scenario, conditions=UNCUT)
    if name.startswith("hindsight"):  # It hands orders out before they come.
        events = events[events["kind"] != "award"]
    checked = check_trace(scenario, events, rules=policy.rules)
    assert checked.problems == ()
    assert checked.cost == pytest.approx(simulate(policy, scenario, conditions=UNCUT).cost)


@pytest.mark.parametrize("case", CASES)
def test_real_time_without_latency_gives_the_fast_simulators_result(case):
    policy, scenario = whole_policy(case), shop_day(6)
    fast = simulate(policy, scenario, conditions=UNCUT)
    slow = simulate(policy, scenario, conditions=replace(UNCUT, realtime=RealTime(latency=0)))
    assert (slow.auctions, slow.cost) == (fast.auctions, pytest.approx(fast.cost, rel=1e-9))


@pytest.mark.parametrize("known", [15, 30])
@pytest.mark.parametrize("case", CASES)
def test_the_future_cannot_change_the_past(case, known):
    policy, scenario = whole_policy(case), shop_day(7)
    moment = scenario.orders[known].announce
    past = tuple(each for each in scenario.orders if each.announce < moment)
    other = tuple(each._replace(announce=moment) for each in scenario.orders[: known // 2])

    def history(orders):
        found = trace(policy, replace(scenario, orders=orders), conditions=UNCUT)
        # A vehicle that cannot turn has chosen its goal when it leaves.
        is_fixed = (found["kind"] == "drive") & (not policy.rules.diversion)
        is_past = (found["end"] < moment) | (is_fixed & (found["start"] < moment))
        return found[is_past].sort_values(list(found)).reset_index(drop=True)

    expected = history(scenario.orders)
    assert (expected["kind"] == "pickup").any()
    assert history(past + other).equals(expected)
    assert history(past).equals(expected)


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        ({"diversion": False}, "is diverted"),
        ({"pickups_after_shift": False}, "after its shift ends"),
        ({"loading": "once", "bundles": True}, "before it has delivered its last bundle"),
        ({"diversion": False, "whole_minutes": True}, "does not take whole minutes"),
    ],
)
def test_the_checker_finds_a_broken_rule(rule, problem):
    scenario = shop_day(1)
    events = trace("insertion", scenario, conditions=UNCUT)
    assert check_trace(scenario, events).problems == ()
    assert problem in " ".join(check_trace(scenario, events, rules=Rules(**rule)).problems)


@pytest.mark.parametrize(
    ("case", "problem"),
    [("loading once", "but is busy"), ("a price", "never picked up"), ("meals", "before it opens")],
)
def test_the_checker_allows_only_what_the_rules_do(case, problem):
    scenario = shop_day(1)
    events = trace(under("insertion", CASES[case]), scenario, conditions=UNCUT)
    assert problem in " ".join(check_trace(scenario, events).problems)


def test_three_orders_at_one_door_share_their_loading():
    one = order(0, (3, 0), (3, 4), (0, 15), (0, 200), service=10)
    scenario = day(*[one._replace(delivery=one.delivery._replace(service=0))] * 3)
    assert simulate("insertion", scenario).cost == 38
    assert simulate(under("insertion", {"loading": "once"}), scenario).cost == 12


def test_a_pickup_that_opens_much_later_is_a_visit_of_its_own():
    early, late = (order(0, (3, 0), (9, 0), (opens, opens + 10), (90, 200)) for opens in (0, 60))
    found = served(under("insertion", {"loading": "once"}), day(early, late))
    assert found[:2] == [("p", 0, 3, 8), ("p", 1, 60, 65)]


def test_without_diversion_a_vehicle_finishes_its_leg():
    scenario = day(order(0, (20, 0), (21, 0)), order(1, (1, 1), (2, 1), (0, 8)))
    assert served("insertion", scenario)[0][:2] == ("p", 1)
    assert served(under("insertion", {"diversion": False}), scenario)[0] == ("p", 0, 20, 25)


@pytest.mark.parametrize(("shift_end", "unserved"), [(10, 0), (9.99, 1)])
def test_a_pickup_may_begin_as_the_shift_ends(shift_end, unserved):
    van = Vehicle((0, 0), None, (0, round(shift_end * MINUTE)), 60.0)
    scenario = day(order(0, (10, 0), (11, 0)), fleet=[van])
    policy = under("insertion", {"pickups_after_shift": False})
    priced = simulate(policy, scenario, objective={"travel_time": 1, "unserved": 50})
    assert (priced.unserved, priced.cost, priced.finished) == (
        unserved,
        50 if unserved else 11,
        True,
    )
    assert simulate(policy, scenario).finished == (not unserved)


@pytest.mark.parametrize(("price", "cost"), [(21, 21), (23, 22)])
def test_an_order_is_declined_if_it_costs_more_than_its_price(price, cost):
    objective = PAPER | {"unserved": price}
    assert simulate("insertion", day(order(0, (10, 0), (11, 0))), objective=objective).cost == cost


def test_a_meal_changes_hands_in_the_middle_of_its_service():
    # Drives of 2.5 and 3.2 km take 3 and 4 minutes. The meal is picked up when it is ready, at 20.
    courier = Vehicle((0, 0), None, (0, 20 * MINUTE), 60.0)
    scenario = day(order(5, (2.5, 0), (5.7, 0), (20, 45), (5, 45), service=4), fleet=[courier])
    result = simulate("insertion", scenario, objective="meals")
    assert served(under("insertion", {"objective": "meals"}), scenario) == [
        ("p", 0, 18, 22),
        ("d", 0, 26, 30),
    ]
    assert (result.door_mean, result.travel_time, result.kilometres) == (23, 7, pytest.approx(5.7))
