import numpy as np
import pytest

from gphh import InputError
from gphh.problems.stock import mean_profits, solve
from gphh.problems.stock.market import Market
from gphh.problems.stock.problems import named_problem
from gphh.problems.stock.shop import DAY, Shop

LEVELS = {"A": np.array([72.0, 144.0]), "B": np.array([150.0, 300.0, 10.0, 40.0])}


def market(name, days, step=DAY / 5):
    problem = named_problem(name)
    result = Market(problem, problem.customers(np.random.default_rng(4)), step, 5 * DAY)
    while result.shop.time < days * DAY:
        result.advance(LEVELS[name])
    return result


@pytest.mark.parametrize("name", "AB")
def test_trading_in_steps_is_trading_at_once(name):
    expected = mean_profits([LEVELS[name]], name, seed=4)[0]
    assert market(name, 90).shop.profit == pytest.approx(expected)


@pytest.mark.parametrize(("day", "worth"), [(10.2, 20), (87, 0)])
def test_problem_a_is_foreseen_exactly(day, worth):
    now, later = market("A", day), market("A", min(day + 5, 90)).shop
    expected = later.profit - now.shop.profit + worth * (later.stock + later.coming)
    assert now.evaluate([LEVELS["A"]], [1, 2])[0] == pytest.approx([expected] * 2)


def test_the_look_ahead_knows_nothing_of_the_future():
    honest, other = market("B", 31), market("B", 31)
    assert honest.shop.coming
    other.shop = other.shop._replace(due=other.shop.due + 999)
    for column in (*other._real, other._gaps[None]):
        column[0, other._seen :] += 7
    profits = honest.evaluate([LEVELS["B"]], [1, 2, 3])
    assert np.array_equal(profits, other.evaluate([LEVELS["B"]], [1, 2, 3]))
    assert len(set(profits[0])) == 3


def test_the_learned_demand_is_the_real_one():
    shop = market("B", 80, step=10 * DAY)
    until = shop.shop.time + 5 * DAY
    customers = shop._customers(np.random.default_rng(0), 200, until)
    assert customers.times[:, 0].min() > shop.shop.time
    assert customers.times[:, -1].min() > until
    assert customers.amounts[customers.times <= until].sum() / 200 == pytest.approx(360, rel=0.06)


def test_a_late_order_is_expected_from_the_tail_of_its_distribution():
    shop = market("B", 0)
    shop.shop = Shop(time=3 * DAY, coming=1.0, ordered_at=0.0, due=9 * DAY)
    late = shop._dues(np.random.default_rng(0), 5000) - 3 * DAY
    assert late.min() > 0
    assert late.mean() == pytest.approx(DAY * (2 / np.pi) ** 0.5, rel=0.03)  # Half-normal.


def test_evolution_leaves_the_first_range_far_behind():
    days = []
    solution = solve(seed=1, progress=days.append)
    assert solution.profit > 2 * mean_profits([(2, 25)])[0]
    assert days == [moment.day for moment in solution.history]
    assert (len(days), days[-1], solution.demand) == (450, 90, 2160)


@pytest.mark.parametrize("options", [{"problem": ""}, {"setting": "huge"}, {"seed": 2**63}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(**options)
