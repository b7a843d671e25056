"""The fleet-wide search, and the yardstick that knows all orders."""

from dataclasses import replace

import pytest

from dataset_gen import generate
from gphh import Conditions, Rules, check_trace, load_policy, simulate, trace
from gphh.fleet import bridge
from gphh.fleet.kernel import entries
from gphh.fleet.policy import programs_of
from gphh.trees.compiler import link
from tests.oracle import Oracle, Vehicle
from tests.samples import day, mixed_day, order, with_trees

UNCUT = Conditions(cut=False)
NO_TRADE = Rules(reauctions="off", route_search=True, delivery_haste=0.2)


def all_at_once(scenario, count):
    orders = [each._replace(announce=0) for each in scenario.orders[:count]]
    return replace(scenario, orders=orders)


def searched(scenario, bid="insertioncost"):
    """The oracle's costs and the lengths of the routes at minute 0, before and after a search."""
    policy = with_trees(rules=NO_TRADE, bid=bid, replan_steps=300)
    library = link([programs_of(policy).bid])
    world, program = bridge.build_world(library, scenario, policy.rules), library.headers[0]
    entries.begin_day(world, program, library.constants)
    world.setup["time_limit"] = world.setup["replan_steps"] = 0
    entries.run_auctions(world, program)
    world.setup["replan_steps"] = 300
    entries.search_fleet(world, program)
    oracle, costs, lengths = Oracle(policy.heuristic, scenario, policy.rules), [], []
    for holder in (world, world.plans):
        fleet = [
            Vehicle(kind, kind.start, route["stop"][1 : length + 1].tolist(), None, kind.shift[0])
            for kind, route, length in zip(
                scenario.all_vehicles(), holder.routes, holder.vehicles["length"], strict=False
            )
        ]
        stops = sorted(stop for each in fleet for stop in each.route)
        assert stops == list(range(2 * len(scenario.orders)))
        for each in fleet:
            assert oracle.fits(each, each.route)
            assert all(stop - 1 in each.route[:k] for k, stop in enumerate(each.route) if stop % 2)
        costs.append(sum(oracle.cost(each, each.route) for each in fleet))
        lengths.append([len(each.route) for each in fleet])
    return costs, lengths


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["plain", "mixed", "matrix"])
def test_a_search_leaves_valid_routes_that_cost_less_by_the_oracle(kind, seed):
    scenario = (
        generate("50-35-1", seed) if kind == "plain" else mixed_day(seed, matrix=kind == "matrix")
    )
    (before, after), _ = searched(all_at_once(scenario, 40))
    assert after < 0.995 * before


@pytest.mark.parametrize("seed", range(3))
def test_a_search_minimises_the_bids_part_too(seed):
    """With this bid, a route of n stops costs 5 n (n - 2) / 4 minutes more."""

    def whole(cost, lengths):
        return cost + 60_000 * sum(5 * n * (n - 2) / 4 for n in lengths)

    scenario = all_at_once(generate("50-35-1", seed), 40)
    before, after = map(whole, *searched(scenario, "(+ insertioncost (x 5 routelength))"))
    blind = whole(*(each[1] for each in searched(scenario)))
    assert after < min(before, blind)


def test_replanning_lowers_the_cost_of_days_and_repeats():
    def costs(steps):
        policy = with_trees(replan_steps=steps)
        return [simulate(policy, generate("20-20-1", seed)).cost for seed in range(20)]

    assert costs(20) == costs(20)
    assert sum(costs(20)) < 0.98 * sum(costs(0))


def test_one_vehicle_and_long_routes_are_no_trouble():
    for vehicles in (1, 2):
        scenario = replace(generate("50-35-1", 1), vehicles=vehicles)
        found = trace(with_trees(replan_steps=3), scenario, conditions=UNCUT)
        assert check_trace(scenario, found).problems == ()


def test_hindsight_drives_ahead_but_picks_nothing_up_before_it_has_come():
    scenario = day(order(60, (30, 0), (40, 0), (0, 65), (0, 240)))
    pickup = trace("hindsight", scenario).query("kind == 'pickup'")
    assert pickup["start"].tolist() == [60 * 60_000]
    assert (
        simulate("hindsight", scenario).tardiness,
        simulate("insertion", scenario).tardiness,
    ) == (0, 30)


def test_hindsight_is_below_the_policies_that_lack_it():
    scenario = generate("50-20-0.5", 1)
    others = [simulate(name, scenario).cost for name in ("planner", "champion")]
    assert simulate(load_policy("hindsight:300"), scenario).cost < 0.95 * min(others)
