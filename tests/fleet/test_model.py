"""The model's rules, on days small enough to work out by hand."""

from dataclasses import replace

import pytest

from dataset_gen import generate
from gphh import Conditions, Heuristic, Policy, Rules, check_trace, simulate, trace
from tests.samples import MINUTE, day, order


def under(expression="insertioncost", **rules):
    return Policy(name="test", heuristic=Heuristic.parse(expression), rules=Rules(**rules))


def events(policy, scenario, kind, *columns):
    found = trace(policy, scenario).query(f"kind == '{kind}'")
    found = found.assign(start=found["start"] / MINUTE, end=found["end"] / MINUTE)
    return [tuple(round(value, 6) for value in row) for row in found[list(columns)].to_numpy()]


@pytest.mark.parametrize(("lateness_at", "tardiness"), [("end", 3 + 7), ("start", 0 + 2)])
def test_cost_has_three_parts(lateness_at, tardiness):
    # The pickup lasts from 3 to 8 and the delivery from 12 to 17; the vehicle is home at 22.
    scenario = day(order(0, (3, 0), (3, 4), (0, 5), (0, 10)), day=20 * MINUTE)
    result = simulate(under(lateness_at=lateness_at), scenario)
    assert (result.travel_time, result.tardiness, result.over_time) == (12, tardiness, 2)
    assert (result.cost, result.end_time, result.finished) == (14 + tardiness, 22, True)


def test_a_vehicle_at_rest_leaves_as_late_as_it_can():
    scenario = day(order(0, (3, 0), (3, 4), (30, 40), (100, 200)))
    assert events("insertion", scenario, "drive", "start", "end") == [
        (27, 30),
        (96, 100),
        (235, 240),
    ]


def test_a_diverted_vehicle_drives_on_at_once_and_pays_for_the_abandoned_leg():
    far, near = order(0, (10, 0), (10, 0)), order(4, (4, 3), (4, 3), (9, 14), (0, 19))
    drives = events("insertion", day(far, near), "drive", "start", "end", "to_x", "to_y")
    assert drives[:2] == [(0, 4, 4, 0), (4, 7, 4, 3)]


def test_a_vehicle_on_its_way_home_halts_for_a_stop_that_is_not_due():
    first, second = order(0, (10, 0), (10, 0)), order(234, (6, 1), (6, 1), (250, 300), (0, 300))
    drives = events("insertion", day(first, second), "drive", "start", "end", "to_x", "to_y")
    assert drives[1:3] == [(230, 234, 6, 0), (249, 250, 6, 1)]


def test_a_service_is_not_interrupted():
    slow, urgent = order(0, (0, 0), (9, 0), service=30), order(1, (0, 0), (0, 0), (0, 6))
    assert events("insertion", day(slow, urgent), "pickup", "order", "start") == [(0, 0), (1, 30)]


def test_an_auction_waits_for_the_next_tick():
    scenario = day(order(251 / MINUTE, (1, 0), (2, 0)))
    assert trace("insertion", scenario)["start"].iloc[0] == 500


@pytest.mark.parametrize(
    ("expression", "second_goes_to_the_busy_one"),
    [
        ("ado", True),  # NaN for an empty route, which loses to any number
        ("(if4 0.0 routelength (x 1e308 10.0) ado)", True),  # and to infinity.
        ("(if4 0.0 routelength -0.0 0.0)", True),
        ("(if4 0.0 routelength 0.0 -0.0)", False),
    ],
)
def test_the_order_of_bids(expression, second_goes_to_the_busy_one):
    scenario = day(order(0, (5, 0), (6, 0)), order(2, (5, 0), (6, 0)), vehicles=2)
    for seed in range(8):
        events = trace(
            under(expression, reauctions="off"), scenario, conditions=Conditions(seed=seed)
        )
        first, second = events.query("kind == 'award'")["vehicle"]
        assert (first == second) == second_goes_to_the_busy_one


def test_ties_are_drawn_evenly_and_repeatably():
    scenario = generate("50-20-2", 1)
    winners = trace("random", scenario).query("kind == 'award'")["vehicle"]
    assert winners.nunique() == 20
    assert winners.value_counts().max() < 25
    assert simulate("random", scenario) == simulate("random", scenario)
    assert simulate("random", scenario) != simulate(
        "random", scenario, conditions=Conditions(seed=1)
    )


def test_hoarding_is_cut_at_a_whole_minute_unless_the_user_says_not_to():
    scenario = generate("50-20-1", 1)
    cut = simulate("(neg routelength)", scenario)
    assert not cut.finished
    assert cut.end_time == round(cut.end_time) < 120
    whole = simulate("(neg routelength)", scenario, conditions=Conditions(cut=False))
    assert whole.finished
    assert whole.cost > cut.cost


def test_long_routes_are_not_cut_on_a_day_that_has_no_class():
    result = simulate("insertion", day(*[order(0, (1, 0), (2, 0), service=1)] * 30))
    assert (result.finished, result.cost) == (True, 4)


@pytest.mark.parametrize(("opens", "finished"), [(470, True), (474, False)])
def test_a_day_is_cut_at_eight_hours(opens, finished):
    result = simulate("insertion", day(order(0, (1, 0), (2, 0), (0, 9), (opens, 600))))
    assert (result.finished, result.end_time) == (finished, 477 if finished else 480)


def test_an_order_that_is_announced_after_the_cut_leaves_the_day_unfinished():
    assert not simulate("insertion", day(order(500, (1, 0), (2, 0)))).finished


def test_a_sweep_that_is_due_after_the_day_does_not_leave_it_unfinished():
    result = simulate(under(offer_every=1440), day(order(0, (1, 0), (2, 0))))
    assert (result.finished, result.end_time) == (True, 240)


def test_orders_that_are_passed_on_for_ever_come_to_an_end():
    far = order(0, (50, 0), (50, 1))
    policy = under("(neg pickupdistance)", offer_every=0.1)
    result = simulate(policy, day(far, vehicles=3), conditions=Conditions(cut=False))
    assert result.reauctions > 100
    assert result.finished == (result.travel_time > 100)


def test_depot_speed_and_day_come_from_the_scenario():
    scenario = day(order(0, (7, 1), (7, 5)), depot=(4.0, 1.0), speed=30, day=10 * MINUTE)
    result = simulate("insertion", scenario)
    assert (result.travel_time, result.over_time) == (24, 24)


def test_an_exchange_gives_two_vehicles_an_order_each_at_one_moment():
    scenario = generate("50-35-1", 3)
    rules = {"reauctions": "off", "offer_every": 3}
    found = trace(under(**rules, exchanges=True), scenario)
    swaps = found[(found["kind"] == "award") & found["value"].isna()]
    assert len(swaps) >= 10
    assert (swaps["start"].to_numpy()[::2] == swaps["start"].to_numpy()[1::2]).all()
    assert (swaps["vehicle"].to_numpy()[::2] != swaps["vehicle"].to_numpy()[1::2]).all()
    assert check_trace(scenario, found).problems == ()


@pytest.mark.parametrize(
    "rule",
    [
        {"route_search": True},
        {"reauctions": "paper"},
        {"offer_every": 3},
        {"delivery_haste": 0.25},
    ],
    ids=str,
)
def test_each_improved_rule_lowers_the_cost_by_itself(rule):
    scenarios = [generate("50-35-1", 5, index) for index in range(30)]
    plain, changed = (sum(simulate(under(**r), s).cost for s in scenarios) for r in ({}, rule))
    assert changed < 0.98 * plain


@pytest.mark.parametrize(
    "policy",
    [
        "champion",
        under(
            "(+ insertioncost (x arrivalrate (/ neighbours meanlength)))",
            offer_every=2,
            exchanges=True,
        ),
        "central:20",
        "solver-auction",
    ],
    ids=lambda policy: getattr(policy, "name", policy),
)
@pytest.mark.parametrize("known", [50, 90])
def test_no_decision_depends_on_orders_yet_to_come(policy, known):
    scenario, other = generate("20-35-1", 1), generate("80-20-1", 2)
    moment = scenario.orders[known].announce
    past = tuple(each for each in scenario.orders if each.announce < moment)
    future = tuple(each for each in other.orders if each.announce >= moment)

    def history(orders):
        found = trace(policy, replace(scenario, orders=orders))
        return found[found["end"] < moment].sort_values(list(found)).reset_index(drop=True)

    expected = history(scenario.orders)
    assert (expected["kind"] == "pickup").sum() > 5
    assert history(past + future).equals(expected)
    assert history(past).equals(expected)
