"""The trees beside the bid."""

import math
from dataclasses import replace

import pytest

import gphh
from dataset_gen import generate, varied_day
from gphh import Conditions, InputError, RealTime, Rules, check_trace, load_policy, simulate, trace
from gphh.fleet.terminals import FURTHER_TREES
from tests.samples import MINUTE, SPEEDS, TREES, day, mixed_day, order, with_trees
from tests.tree_oracle import TreeOracle

UNCUT = Conditions(cut=False)
DAYS = {
    "plain": lambda: replace(generate("50-35-0.5-3h", 4), vehicles=8, depot=(3.0, 6.0)),
    "varied": lambda: replace(each := varied_day(3), orders=each.orders[:45]),
    "mixed": lambda: mixed_day(1, matrix=False),
    "matrix": lambda: mixed_day(2, matrix=True),
}
WHOLE = with_trees(*TREES, replan_steps=10)


def starts(policy, scenario):
    served = trace(policy, scenario, conditions=UNCUT).query("kind in ('pickup', 'delivery')")
    return [(row.order, row.start / MINUTE) for row in served.itertuples()]


def test_the_samples_read_every_terminal():
    read = {word for text in TREES.values() for word in text.replace(")", " ").split()}
    assert read >= {name for names in FURTHER_TREES.values() for name in names}


@pytest.mark.parametrize("kind", ["plain", "varied", "mixed"])
@pytest.mark.parametrize("names", [*zip(TREES), tuple(TREES)], ids="+".join)
def test_a_whole_day_equals_the_oracles(kind, names):
    rules = Rules(reauctions="paper", offer_every=7, delivery_haste=0.1, lateness_weight=0.8)
    policy, scenario = with_trees(*names, rules=rules, bid="insertioncost"), DAYS[kind]()
    oracle = TreeOracle(policy, scenario)
    parts, result = oracle.run(), simulate(policy, scenario, conditions=UNCUT)
    found = (result.travel_time, result.tardiness, result.over_time)
    assert found == pytest.approx(parts, abs=1e-3)
    assert (result.auctions, result.reauctions) == (oracle.auctions, oracle.reauctions)
    plain = with_trees(rules=rules, bid="insertioncost")
    assert result.cost != simulate(plain, scenario, conditions=UNCUT).cost


@pytest.mark.parametrize("kind", DAYS)
@pytest.mark.parametrize("options", SPEEDS.values(), ids=SPEEDS)
def test_the_whole_policy_passes_the_independent_checker(kind, options):
    scenario, conditions = DAYS[kind](), Conditions(cut=False, realtime=options)
    checked = check_trace(scenario, trace(WHOLE, scenario, conditions=conditions))
    result = simulate(WHOLE, scenario, conditions=conditions)
    assert checked.problems == ()
    assert (checked.travel_time, checked.tardiness, checked.over_time) == pytest.approx(
        (result.travel_time, result.tardiness, result.over_time)
    )


@pytest.mark.parametrize("kind", DAYS)
def test_real_time_without_latency_gives_the_fast_simulators_result(kind):
    fast = simulate(WHOLE, DAYS[kind](), conditions=UNCUT)
    slow = simulate(WHOLE, DAYS[kind](), conditions=replace(UNCUT, realtime=RealTime(latency=0)))
    assert (slow.auctions, slow.cost) == (fast.auctions, pytest.approx(fast.cost, rel=1e-9))


@pytest.mark.parametrize("seed", range(12))
def test_screening_bids_changes_no_decision(seed):
    """A trace turns screening off."""
    scenario = varied_day(seed) if seed % 2 else generate("20-35-1", seed)
    checked = check_trace(scenario, trace(WHOLE, scenario, conditions=UNCUT))
    assert checked.problems == ()
    assert checked.cost == pytest.approx(simulate(WHOLE, scenario, conditions=UNCUT).cost, abs=1e-3)


@pytest.mark.parametrize("known", [15, 30])
@pytest.mark.parametrize("kind", DAYS)
def test_the_future_cannot_change_the_past(kind, known):
    scenario = DAYS[kind]()
    moment = scenario.orders[known].announce
    past = tuple(each for each in scenario.orders if each.announce < moment)
    other = tuple(each._replace(announce=moment + 250) for each in scenario.orders[: known // 2])

    def history(orders):
        found = trace(WHOLE, replace(scenario, orders=orders), conditions=UNCUT)
        return found[found["end"] < moment].sort_values(list(found)).reset_index(drop=True)

    expected = history(scenario.orders)
    assert (expected["kind"] == "drive").any()
    assert history(past + other).equals(expected)
    assert history(past).equals(expected)


def test_a_hold_waits_for_a_share_of_the_spare_time_and_an_urgent_order_ends_it():
    calm = order(0, (10, 0), (20, 0), (0, 100), (0, 200))
    # The pickup may begin by minute 50. The delivery could at 15, and so may by 107.5.
    assert starts("hold = 0.5", day(calm)) == [(0, 50), (0, 107.5)]
    urgent = order(20, (5, 0), (6, 0), (20, 30), (20, 36))
    assert starts("hold = 0.5", day(calm, urgent))[:2] == [(1, 25), (1, 31)]


def test_a_hold_makes_nothing_late():
    assert starts("hold = 1", day(order(0, (10, 0), (20, 0), (0, 40), (0, 60)))) == [
        (0, 35),
        (0, 55),
    ]


def test_a_margin_shapes_the_plan_and_not_the_cost():
    scenario = day(order(0, (10, 0), (20, 0), (0, 40), (0, 60)))
    assert starts("hold = 1; margin = (x 0.5 pickup)", scenario)[0] == (0, 15)
    assert simulate("margin = 1", scenario).tardiness == 0


@pytest.mark.parametrize("name", TREES)
@pytest.mark.parametrize("formula", ["(x 1e308 10)", "(x -1e308 10)", "(x 0 (x 1e308 10))"])
def test_infinite_and_unknown_values_do_no_harm(name, formula):
    scenario = DAYS["plain"]()
    checked = check_trace(scenario, trace(f"{name} = {formula}", scenario, conditions=UNCUT))
    assert checked.problems == ()
    assert math.isfinite(checked.cost)


def test_an_idle_vehicle_goes_where_orders_come_from_unless_it_could_not_get_home():
    def drives(minutes):
        scenario = replace(day(order(0, (30, 0), (10, 0))), day=minutes * MINUTE)
        found = trace("idle = topickups", scenario).query("kind == 'drive'")
        return found["to_x"].tolist()

    assert drives(240) == [30, 10, 30, 0]
    assert drives(95) == [30, 10, 20, 0]
    assert drives(80) == [30, 10, 0]


def test_terminals_mean_the_same_on_a_larger_map_with_longer_times():
    def scaled(stop):
        return stop._make(2 * value for value in stop)

    small = DAYS["plain"]()
    orders = [each._replace(announce=250 * math.ceil(each.announce / 250)) for each in small.orders]
    doubled = [
        each._replace(
            announce=2 * each.announce, pickup=scaled(each.pickup), delivery=scaled(each.delivery)
        )
        for each in orders
    ]
    large = replace(small, orders=doubled, depot=(6.0, 12.0), day=2 * small.day)
    policy = with_trees(
        "haste", "margin", "hold", rules=Rules(reauctions="off"), bid="insertioncost"
    )
    cost = simulate(policy, replace(small, orders=orders), conditions=UNCUT).cost
    assert simulate(policy, large, conditions=UNCUT).cost == pytest.approx(2 * cost, rel=1e-4)


def test_trees_are_saved_exported_and_read_back(tmp_path):
    gphh.save_policy(WHOLE, tmp_path / "whole.json")
    assert replace(load_policy(tmp_path / "whole.json"), name="test") == WHOLE
    (tmp_path / "trees.txt").write_text(f"# Mine.\n{gphh.export(WHOLE)}")
    assert load_policy(tmp_path / "trees.txt").trees == WHOLE.trees
    module = {}
    exec(gphh.export(WHOLE, "python"), module)
    assert module["hold"](trip=0.5, daytime=0.0, urgency=0.5, workload=0.5) == pytest.approx(0.3)
    assert WHOLE.size == sum(tree.size for tree in WHOLE.trees.values()) > WHOLE.heuristic.size


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hast = 1", "'hast' is no tree of the fleet; they are bid, haste"),
        ("hold = drive", "hold, column 1: .*'drive'"),
        ("hold = 1; hold = 2", "name each tree and number once"),
        ("bid = (+ 1", "bid, column"),
    ],
)
def test_a_fault_in_a_tree_is_named(text, message):
    with pytest.raises(InputError, match=message):
        load_policy(text)
