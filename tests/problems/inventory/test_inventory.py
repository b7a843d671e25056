import json
import shlex

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from gphh import InputError
from gphh.cli import app
from gphh.methods.resampling import Resampling
from gphh.methods.sarsa import Sarsa
from gphh.problems.inventory import Inventory, cost_plan, read_demand, solve_inventory
from gphh.problems.inventory.search import Plans, level_grid


def command(words):
    arguments = ["solve", "inventory", *shlex.split(words)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


def test_the_papers_plan_costs_what_the_paper_and_the_loss_function_say():
    result = cost_plan(Inventory(), dict.fromkeys(range(1, 101, 4), 205), samples=20_000)
    assert result.cost == pytest.approx(19_561, rel=0.003)
    periods = np.arange(1, 5)
    left, deviation = 205 - 50 * periods, 10 * np.sqrt(periods)
    short = deviation * stats.norm.pdf(left / deviation) - left * stats.norm.sf(left / deviation)
    assert abs(result.cost - 25 * (400 + (left + 11 * short).sum())) < 3 * result.error < 10


@pytest.mark.parametrize(
    ("plan", "stock", "cost"),
    [
        ({}, 0, 10 * (5 + 12 + 15)),  # A backorder costs again in every period.
        ({}, 12, 2 * 7 + 10 * 3),
        ({2: 10}, 0, 10 * 5 + 100 + 2 * 3),  # An order fills the backorders first.
        ({1: 20, 2: 1}, 0, 200 + 2 * (15 + 8 + 5)),  # Nothing is sold back.
    ],
)
def test_costs_by_hand(plan, stock, cost):
    costs = {"order_cost": 100, "holding_cost": 2}
    instance = Inventory(means=[5, 7, 3], deviations=[0, 0, 0], stock=stock, **costs)
    assert cost_plan(instance, plan, samples=2).cost == cost


def test_demand_is_never_negative():
    result = cost_plan(Inventory(means=[0], deviations=[1]), {})
    assert result.cost == pytest.approx(10 * stats.norm.pdf(0), abs=4 * result.error)


def test_the_levels_are_the_papers_and_follow_the_demand():
    levels = level_grid(Inventory(), 100, None)
    assert levels.tolist() == np.linspace(1, 300, 100).round().tolist()
    small = Inventory(means=[0.05] * 100, deviations=[0.01] * 100, order_cost=0.4)
    assert level_grid(small, 100, None) == pytest.approx(levels / 1000, abs=1e-9)


def test_breeding_is_the_papers():
    plans, rng = Plans(Inventory(), np.arange(1.0, 101)), np.random.default_rng(0)
    children = np.array(
        [plans.breed(np.full(100, -1.0), np.full(100, -2.0), rng) for _ in range(4000)]
    )
    fathers, mutations = (children == -2).sum(axis=1), (~(children < 0)).sum(axis=1)
    assert (fathers > 0).mean() == pytest.approx(0.5, abs=0.03)
    assert fathers[fathers > 0].mean() == pytest.approx(49, abs=1)
    assert np.bincount(mutations)[:4] / 4000 == pytest.approx([0, 0.5, 0.25, 0.125], abs=0.03)
    assert np.isnan(children).sum() / mutations.sum() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("method", "means", "plan"),
    [
        (Resampling(reliability=4), [90, 10, 0, 80, 20, 0], {1: 100, 4: 100}),
        # SARSA does not see the stock, so it hedges against its own exploring if stock is carried.
        (Sarsa(), [100, 17, 100], {1: 100, 2: 17, 3: 100}),
    ],
)
def test_both_methods_find_the_evident_plan(method, means, plan):
    seen, instance = [], Inventory(means=means, deviations=[0] * len(means), order_cost=50)
    grid = {"levels": 2, "highest_level": 100}
    solution = solve_inventory(instance, method, budget=8000, on_progress=seen.append, **grid)
    assert solution.plan == plan
    assert seen[-1] == solution


@pytest.mark.parametrize("changes", [{"means": [0, 0]}, {"holding_cost": 0}, {"order_cost": 0}])
def test_costs_and_demand_may_be_zero(changes):
    instance = Inventory(**{"means": [4, 6], "deviations": [0, 0], "order_cost": 1} | changes)
    plan = solve_inventory(instance, Resampling(reliability=2), budget=2000).plan
    assert cost_plan(instance, plan, samples=2).cost < 3


def test_the_command_costs_a_repeated_plan():
    words = "--mean 5,7 --deviation 0 --periods 5 --plan 12 --every 2 --test-samples 2"
    assert json.loads(command(f"{words} --json")) == {
        "periods": 5,
        "cost": 3 * (400 + 7),
        "error": 0,
        "samples": 2,
        "plan": [{"period": period, "level": 12} for period in (1, 3, 5)],
    }
    assert "Expected cost of 5 periods: 1,221.00" in command(words)


@pytest.mark.parametrize("sampling", ["greedy", "sarsa"])
def test_the_command_searches_and_its_plan_can_be_costed_again(sampling):
    shared = "--test-samples 50 --json --seed 3"
    found = json.loads(command(f"--sampling {sampling} --budget 3000 {shared}"))
    assert (found["periods"], found["spent"]) == (100, 3000)
    assert (found["reliability"] is None) == (sampling == "sarsa")
    plan = ",".join(f"{order['period']}:{order['level']}" for order in found["plan"])
    assert json.loads(command(f"--plan {plan} {shared}"))["cost"] == found["cost"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--mean 5,x", "--mean '5,x': write numbers"),
        ("--mean 5,nan", "the mean of period 2 must be a number"),
        ("--deviation -1", "the deviation of period 1 must be"),
        ("--mean 1,2 --deviation 1,2,3", "give as many of each"),
        ("--mean 1 --demand d.csv", "--mean does not go with --demand"),
        ("--periods 0", "--periods must be"),
        ("--shortage-cost inf", "the shortage cost must be"),
        ("--budget 0", "budget must be"),
        ("--levels 1", "the number of levels"),
        ("--highest-level 0", "the highest level"),
        ("--test-samples 1", "test samples"),
        ("--sampling racing", "choose one of static"),
        ("--sampling sarsa --population 5", "--population does not go with --sampling sarsa"),
        ("--every 4", "--every needs --plan"),
        ("--plan 205 --budget 5", "--budget does not go with --plan"),
        ("--plan 205,190", "period 1 has two levels"),
        ("--plan 5:205 --every 4", "a period must be a whole number from 1 to 4"),
        ("--plan 1:", "'1:' is not an order"),
        ("--plan 3:nan", "the level of period 3"),
    ],
)
def test_bad_options_get_one_message(words, message):
    with pytest.raises(InputError, match=message):
        command(words)


@pytest.mark.parametrize(
    "text",
    [
        "mean,deviation\n40,4\n55.5,0\n",
        "Forecast\n\nPeriod;Std. dev. (units);Mean demand\n1;4;40\n2;0;55,5\n",
        "period\tmean\tsd\nMay\t40\t4\nJune\t55.5\t0",
    ],
)
def test_a_demand_file_is_read_as_people_save_it(tmp_path, text):
    (path := tmp_path / "demand.csv").write_text(text, encoding="utf-16")
    assert read_demand(path) == ([40, 55.5], [4, 0])
    assert json.loads(command(f"--demand {path} --plan 99 --json"))["periods"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("40,4\n", "needs a header"),
        ("mean,deviation\n", "rows under its header, not 0"),
        ("mean,sd,deviation\n1,2,3", "a second column of deviations"),
        ("mean,deviation\n40,4\n50,", r"row 3, column B \(deviation\): it is empty"),
        ("mean,deviation\n-40,4", r"row 2, column A \(mean\): it must be a number from 0"),
        ("mean,deviation\n40,4\n40,5,4", "row 3, column C: has no title"),
        ("period,mean,deviation\n1,4,4\n3,4,4", "'3' follows period 1"),
        ("period,mean,deviation\n1,4,4\nTotal,4,4", "'Total' follows period 1"),
    ],
)
def test_a_broken_demand_file_gets_one_message(tmp_path, text, message):
    (path := tmp_path / "demand.csv").write_text(text)
    with pytest.raises(InputError, match=f"demand.csv.*{message}"):
        read_demand(path)
