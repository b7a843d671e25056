import pytest

from dataset_gen import generate
from gphh import Heuristic, Policy, Rules, load_policy, simulate
from tests.static_days import brute_force, ortools_cost, static_day


@pytest.mark.parametrize("seed", range(12))
def test_central_finds_the_optimum_of_a_small_static_day(seed):
    scenario = static_day(seed, orders=4, vehicles=1 + seed % 3)
    assert simulate("central", scenario).cost == pytest.approx(brute_force(scenario), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_central_is_no_worse_than_or_tools(seed):
    pytest.importorskip("ortools")
    scenario = static_day(seed, orders=12, vehicles=4)
    theirs = ortools_cost(scenario, None)
    assert 0.9 * theirs < simulate("central:2000", scenario).cost <= theirs + 1e-6


def test_central_insertion_is_insertion_without_re_auctions():
    scenario = generate("80-20-1", 1)
    plain = Policy(
        name="", heuristic=Heuristic.parse("insertioncost"), rules=Rules(reauctions="off")
    )
    assert simulate("central-insertion", scenario).cost == pytest.approx(
        simulate(plain, scenario).cost
    )


def test_the_baselines_rank_as_one_would_expect():
    scenarios = [generate("50-35-1", 1, index) for index in range(4)]
    names = ("central", "solver-auction", "insertion", "random")
    costs = [sum(simulate(name, scenario).cost for scenario in scenarios) for name in names]
    assert costs == sorted(costs)


def test_a_budget_is_steps_or_time():
    by_steps, by_time = (
        load_policy("central:50").solver,
        load_policy("solver-auction:0.01ms").solver,
    )
    assert (by_steps.central, by_steps.steps, by_steps.milliseconds) == (True, 50, 0)
    assert (by_time.central, by_time.steps, by_time.milliseconds) == (False, 0, 0.01)
    scenario = static_day(0, orders=20, vehicles=4)
    assert simulate("central:20ms", scenario).cost < simulate("central:0", scenario).cost
