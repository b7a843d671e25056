import itertools
import math
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

from gphh import Compute, InputError
from gphh.compute.pool import InlinePool
from gphh.methods.two_stage import TwoStageSettings, brkga, evfw, solve, solve_two_stage
from gphh.methods.two_stage.local_search import choose_first_stage
from gphh.methods.two_stage.plan import neutral_keys, perturbed
from gphh.methods.two_stage.problem import checked_costs
from gphh.methods.two_stage.runner import ScenarioRunner, Solver
from gphh.methods.two_stage.solution import Solution, confirm

HERE = Compute(workers=1)
METHODS = ["sharing", "evfw"]


@dataclass
class Menu:
    """The demand is met by any one of some bundles of resources."""

    probability: float
    costs: list
    bundles: list
    seen: list = field(default_factory=list)

    def solve(self, prices):
        self.seen.append(prices.copy())
        flags = np.array([[r in each for r in range(prices.shape[1])] for each in self.bundles])
        return flags[(prices[:, None] * flags).sum(axis=2).argmin(axis=1)]


def menus(seed, resources=7, count=4):
    rng = np.random.default_rng(seed)
    first = rng.integers(1, 20, resources).astype(float)
    return first, [
        Menu(
            probability,
            first * rng.uniform(0.9, 3, resources),
            [set(rng.choice(resources, 3).tolist()) for _ in range(3)],
        )
        for probability in rng.dirichlet(np.ones(count))
    ]


def optimum(first, scenarios):
    def cost(bought):
        return sum(first[r] for r in bought) + sum(
            each.probability * min(sum(each.costs[r] for r in b - bought) for b in each.bundles)
            for each in scenarios
        )

    resources = range(len(first))
    subsets = (itertools.combinations(resources, n) for n in range(len(first) + 1))
    return min(cost(set(each)) for each in itertools.chain(*subsets))


def assert_valid(solution, first, scenarios):
    cost = sum(first[r] for r in solution.first_stage)
    for each, later in zip(scenarios, solution.second_stage, strict=True):
        assert any(bundle <= {*solution.first_stage, *later} for bundle in each.bundles)
        cost += each.probability * sum(each.costs[r] for r in later)
    assert solution.cost == pytest.approx(cost)
    assert solution.cost <= solution.buy_nothing


def parts(first, scenarios):
    costs = checked_costs(first, [s.costs for s in scenarios], [s.probability for s in scenarios])
    return ScenarioRunner(scenarios, InlinePool(), math.inf), costs


@pytest.mark.parametrize("seed", range(8))
def test_sharing_finds_the_optimum_of_small_problems(seed):
    first, scenarios = menus(seed)
    solution = solve_two_stage(first, scenarios, compute=HERE)
    assert_valid(solution, first, scenarios)
    assert solution.cost == pytest.approx(optimum(first, scenarios))
    assert not solution.timed_out


@pytest.mark.parametrize("method", METHODS)
def test_what_all_scenarios_need_is_bought_now_and_the_rest_later(method):
    scenarios = [Menu(0.25, [15, 15, 15], [{0, 1}]), Menu(0.75, [12, 12, 12], [{0, 2}])]
    solution = solve_two_stage([10, 10, 10], scenarios, TwoStageSettings(method=method))
    assert solution == Solution(22.75, (0,), ((1,), (2,)), 25.5, timed_out=False)


def test_sharing_buys_a_bundle_of_which_no_single_part_pays():
    scenarios = [Menu(0.5, [30, 30, 25], [{0, 1}, {2}])] * 2
    assert solve_two_stage([10, 10, 40], scenarios).first_stage == (0, 1)
    assert solve_two_stage([10, 10, 40], scenarios, TwoStageSettings(method="evfw")).cost == 25


def test_a_key_scales_its_cost():
    assert perturbed(np.full(3, 10.0), np.array([0, 0.5, 1]), 0.3) == pytest.approx([7, 10, 13])


@pytest.mark.parametrize("seed", range(12))
def test_local_search_in_batches_equals_one_resource_at_a_time(seed):
    first, scenarios = menus(seed, resources=30, count=3)
    runner, costs = parts(first, scenarios)
    keys = np.random.default_rng(seed).random(costs.second.shape)

    def cost(bought):
        total = sum(first[r] for r in bought)
        for each, key in zip(scenarios, keys, strict=True):
            biased = each.costs * (0.3 + 1.4 * key)
            bundle = min(each.bundles, key=lambda b: sum(biased[r] for r in b - bought))
            total += each.probability * sum(each.costs[r] for r in bundle - bought)
        return total

    bought = []
    for r in np.argsort(costs.probabilities @ keys).tolist():
        if cost({*bought, r}) <= cost({*bought}):
            bought.append(r)
    for r in list(bought):
        if cost({*bought} - {r}) < cost({*bought}):
            bought.remove(r)
    assert set(np.flatnonzero(choose_first_stage(runner, costs, keys, 0.7))) == set(bought)


def test_local_search_drops_what_a_later_purchase_makes_useless():
    scenarios = [Menu(0.5, [12, 100], [{0}, {1}]), Menu(0.5, [12, 100], [{1}])]
    runner, costs = parts([5, 20], scenarios)  # The first saves 6, until the second is bought.
    assert choose_first_stage(runner, costs, neutral_keys(costs), 0.5).tolist() == [False, True]


def test_local_search_tries_low_mean_keys_first():
    runner, costs = parts([10, 10], [Menu(p, [12, 12], [{0}, {1}]) for p in (0.9, 0.1)])
    keys = np.array([[0.5, 0.4], [0.1, 0.9]])  # Unweighted, the first resource would lead.
    assert choose_first_stage(runner, costs, keys, 0.0).tolist() == [False, True]


@dataclass
class Fooled:
    """Takes each resource that seems to cost under 11, though none is needed."""

    seen: list = field(default_factory=list)

    def solve(self, prices):
        self.seen.append(prices.copy())
        return prices < 11


def test_brkga_starts_from_the_neutral_and_the_fed_back_chromosome_and_improves():
    settings, scenario = TwoStageSettings(alpha=0.5, population=20), Fooled()
    start = brkga.Start(np.full(20, 10.0), np.full(20, 0.25), (1, 2))
    unevolved = brkga.evolve(settings, 0, Solver(Fooled()), start)
    best = brkga.evolve(settings, 60, Solver(scenario), start)
    assert scenario.seen[0][:2].tolist() == [[10.0] * 20, [7.5] * 20]
    assert [len(each) for each in scenario.seen] == [20] + [16] * 60
    assert best.used.sum() <= 1 < unevolved.used.sum()
    assert (best.used == (perturbed(start.costs, best.keys, 0.5) < 11)).all()


def test_children_have_one_elite_parent_and_favour_it():
    settings = TwoStageSettings(population=10, elite_share=0.2, mutant_share=0.3, inheritance=0.7)
    ranked = np.repeat(np.arange(2.0, 12.0)[:, None], 2000, axis=1)
    new = brkga._breed(ranked, 2, settings, np.random.default_rng(0))
    assert new.shape == (8, 2000)
    assert (new[:3] < 1).all()
    for child in new[3:]:
        elite, other = np.unique(child)
        assert elite < 4 <= other
        assert (child == elite).mean() == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize(
    "costs",
    [
        [100, 100, 99.5],  # Twice in a row, too little better than the one before.
        [100, 120, 110, 105],  # Getting better, but three times no better than the best.
        [100, 120, 110, 90, 120, 110, 89.5],
    ],
)
def test_either_counter_ends_the_main_loop(costs):
    settings = TwoStageSettings(min_improvement=0.01, since_best=3, since_improvement=2)
    convergence, reached = evfw.Convergence(settings), []
    for cost in costs:
        convergence.record(cost)
        reached.append(convergence.reached)
    assert reached == [False] * (len(costs) - 1) + [True]


def test_evfw_feeds_keys_back_and_ends_with_a_longer_tail_from_the_best(monkeypatch):
    searches, evolutions = [], []

    def search(runner, costs, keys, alpha):
        searches.append(keys)
        return np.array([len(searches) == 1])  # Only the first iteration buys, and is the best.

    def evolve(runner, prices, keys, settings, generations, rng):
        evolutions.append((prices.item(), keys.item(), generations))
        return {0: brkga.Best(np.array([len(evolutions) / 10]), np.array([True]))}

    monkeypatch.setattr(evfw, "choose_first_stage", search)
    monkeypatch.setattr(evfw, "evolve_scenarios", evolve)
    settings = TwoStageSettings(method="evfw", generations=4, tail_factor=5, since_improvement=2)
    assert solve_two_stage([1], [Menu(1.0, [2], [{0}])], settings).cost == 1
    assert [keys.item() for keys in searches] == [0.5, 0.1, 0.2]
    assert evolutions == [(0, 0.5, 4), (2, 0.1, 4), (2, 0.2, 4), (0, 0.1, 20)]


class Wide(InlinePool):
    slots = 3


@pytest.mark.parametrize("method", METHODS)
def test_result_depends_on_the_seed_but_not_on_workers_or_an_unreached_limit(method, monkeypatch):
    def run(seed=5, **more):
        first, scenarios = menus(3, resources=20, count=11)
        settings = TwoStageSettings(method=method, rounds=8, starts=2, generations=2, **more)
        solution = solve_two_stage(first, scenarios, settings, seed=seed, compute=HERE)
        assert_valid(solution, first, scenarios)
        return solution, np.concatenate(scenarios[7].seen).tolist()

    alone = run()
    assert run(seed=6) != alone
    assert run(time_limit=1e6) == alone
    monkeypatch.setattr(solve, "open_pool", lambda *_, **__: nullcontext(Wide()))
    assert run() == alone


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0.5, 9, 30, 100, 170])
def test_time_limit_ends_the_search_within_one_solve(method, limit, monkeypatch):
    first, scenarios = menus(1)
    # On this clock, each row of prices takes a second.
    clock = lambda: float(sum(len(rows) for each in scenarios for rows in each.seen))  # noqa: E731
    monkeypatch.setattr(time, "monotonic", clock)
    settings = TwoStageSettings(method=method, time_limit=limit)
    solution = solve_two_stage(first, scenarios, settings, compute=HERE)
    assert_valid(solution, first, scenarios)
    assert solution.timed_out
    assert clock() == max(limit, len(scenarios))


def test_rounds_are_skipped_only_when_time_is_short(monkeypatch):
    def rounds(deadline):
        monkeypatch.setattr(time, "monotonic", itertools.count().__next__)
        runner = ScenarioRunner([], InlinePool(), deadline)
        return list(runner.countdown(10)), runner.timed_out

    assert rounds(100) == (list(range(9, -1, -1)), False)
    assert rounds(7) == ([7, 5, 2, 0], True)


def test_small_problems_start_no_cluster_and_large_ones_do(monkeypatch):
    def open_pool(compute, inline, **_):
        choices.append(inline)
        return nullcontext(InlinePool())

    choices = []
    monkeypatch.setattr(solve, "open_pool", open_pool)
    for seconds in (1e-4, 1.0):  # For each solve.
        monkeypatch.setattr(time, "thread_time", itertools.count(step=seconds).__next__)
        solve_two_stage(*menus(0), TwoStageSettings(rounds=4))
    assert choices == [True, False]


def test_time_limit_gives_up_on_workers_that_never_answer(monkeypatch):
    class Absent(InlinePool):
        cancelled = threading.Event()

        def cancel(self):
            self.cancelled.set()

        def map(self, function, items):
            assert self.cancelled.wait(60)
            raise CancelledError

    monkeypatch.setattr(solve, "open_pool", lambda *_, **__: nullcontext(Absent()))
    first, scenarios = menus(1)
    solution = solve_two_stage(first, scenarios, TwoStageSettings(time_limit=0.2))
    assert_valid(solution, first, scenarios)
    assert solution.timed_out


@pytest.mark.parametrize(
    ("first", "scenarios", "message"),
    [
        ([1], [], "at least one scenario"),
        ([1], [Menu(0.5, [1], [{0}])], "sum to 0.5"),
        ([1], [Menu(2, [1], [{0}]), Menu(-1, [1], [{0}])], "probabilities must be from 0"),
        ([1], [Menu(1, [1, 2], [{0}])], "scenario 1 has 2 costs"),
        ([-1], [Menu(1, [1], [{0}])], "first-stage costs must be from 0"),
        ([1], [Menu(1, [math.nan], [{0}])], "costs of scenario 1 must be from 0"),
        ("many", [Menu(1, [1], [{0}])], "a list of numbers"),
    ],
)
def test_bad_problems_are_refused(first, scenarios, message):
    with pytest.raises(InputError, match=message):
        solve_two_stage(first, scenarios)


@pytest.mark.parametrize("answer", [None, [0, 1], [[0, 2]], [[True]], [[1, 0], [1]], [["a", "b"]]])
def test_a_heuristic_that_returns_no_flags_is_named(answer):
    scenario = Menu(1, [1, 1], [])
    scenario.solve = lambda prices: answer
    with pytest.raises(InputError, match=r"Menu\.solve must return a flag for each price"):
        solve_two_stage([1, 1], [scenario])


def test_a_solution_that_fails_its_check_is_a_bug_and_not_bad_input():
    def refuse(first, second):
        raise InputError("not connected")

    solution = Solution(2.0, (), ((),), 2.0, timed_out=False)
    with pytest.raises(RuntimeError, match="invalid solution: not connected"):
        confirm(solution, refuse)
    with pytest.raises(RuntimeError, match=r"but it is 2\.001"):
        confirm(solution, lambda first, second: 2.001)


def test_the_method_imports_no_problem_and_nothing_of_the_fleet():
    code = "import sys, gphh.methods.two_stage; print(*sys.modules)"
    root = Path(__file__).parents[2]
    modules = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=root)
    assert not re.search(r"gphh\.(fleet|problems)|numba|dask", modules)
