import math
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from gphh._support.errors import InputError
from gphh.methods.path import path_search
from gphh.methods.path.paths import Paths


class Recorded:
    def __init__(self, bounds, cost):
        self.bounds, self.cost, self.calls = bounds, cost, []

    def costs(self, points):
        self.calls.append(points)
        return [self.cost(point) for point in points.tolist()]

    @property
    def seen(self):
        return [tuple(point) for call in self.calls for point in call.tolist()]


def paths_within(low, high):
    return Paths(np.array(low), np.array(high), np.random.default_rng(1))


def test_a_path_of_bits_mends_one_differing_bit_a_step_in_any_order():
    paths, goal, lasts = paths_within([0] * 6, [1] * 6), np.array([1, 0, 0, 1, 1, 0]), Counter()
    for _ in range(1200):
        (path,) = paths.towards(goal)
        distances = (path != goal).sum(axis=1).tolist()
        assert distances == (list(range(distances[0], 0, -1)) or [0])
        assert ((path[1:] != path[:-1]).sum(axis=1) == 1).all()
        lasts.update(np.flatnonzero(path[-1] != goal).tolist())
    assert all(150 < lasts[bit] < 250 for bit in range(6))


def test_an_integer_step_lands_anywhere_between_the_point_and_the_goal():
    for start, between in ((4, {0, 1, 2, 3}), (-4, {0, -1, -2, -3})):
        paths, seconds = paths_within([start], [start]), Counter()
        for _ in range(800):
            (path,) = paths.towards(np.array([0]))
            seconds[[*path[:, 0].tolist(), 0][1]] += 1
        assert set(seconds) == between
        assert min(seconds.values()) > 160


def test_a_long_path_comes_in_pieces_that_join():
    paths, goal = paths_within([0] * 1500, [9] * 1500), np.full(1500, 4)
    pieces = list(paths.towards(goal))
    assert len(pieces) > 2
    for before, after in pairwise([*np.concatenate(pieces), goal]):
        (moved,) = np.flatnonzero(before != after)
        assert abs(after[moved] - 4) < abs(before[moved] - 4)


def test_each_path_leads_to_the_best_point_so_far():
    problem = Recorded([(0, 1)] * 12, lambda bits: sum(bit << i for i, bit in enumerate(bits)))
    path_search(problem, 400)
    best = problem.calls[0][0].tolist()
    for path in problem.calls[1:-1]:
        assert (path[-1] != best).sum() <= 1
        best = min([best, *path.tolist()], key=problem.cost)


@pytest.mark.parametrize("budget", [1, 2, 37, 3000])
def test_the_result_is_the_best_of_exactly_the_evaluations_allowed(budget):
    problem = Recorded([(-20, 20), (3, 3), (0, 90)], lambda p: (p[0] + 7) ** 2 + abs(p[2] - 61))
    found = path_search(problem, budget, seed=3, patience=500)
    assert found.evaluations == len(problem.seen) == budget
    assert found.cost == min(map(problem.cost, problem.seen))
    assert problem.seen.index(found.point) + 1 == found.found_at
    assert all(-20 <= a <= 20 and b == 3 and 0 <= c <= 90 for a, b, c in problem.seen)
    assert found == path_search(problem, budget, seed=3, patience=500)
    assert budget < 3000 or found.point == (-7, 3, 61)


def test_the_search_begins_at_its_start_and_ends_at_its_target():
    problem = Recorded([(0, 1)] * 30, sum)
    found = path_search(problem, 10**6, target=0, start=[1] * 30)
    assert problem.seen[0] == (1,) * 30
    assert found.cost == 0
    assert found.found_at <= found.evaluations == len(problem.seen) < found.found_at + 30


def test_a_restart_forgets_the_candidate_but_not_the_best():
    trap = Recorded([(0, 1)] * 40, lambda bits: -1 if all(bits) else sum(bits))
    stuck = path_search(trap, 6000, start=[1] * 40)
    assert (stuck.restarts, (0,) * 40 in trap.seen) == (0, False)
    found = path_search(trap, 6000, start=[1] * 40, patience=2000)
    assert (found.cost, found.found_at) == (-1, 1)
    assert found.restarts >= 1
    assert min(map(sum, trap.seen)) <= 1


def test_a_space_of_one_useless_point_ends():
    found = path_search(Recorded([(5, 5)], lambda point: math.inf), 50)
    assert (found.point, found.cost, found.evaluations) == ((5,), math.inf, 50)


@pytest.mark.parametrize(
    ("bounds", "cost", "options", "message"),
    [
        ([], sum, {}, "bounds is empty"),
        ([(2, 1)], sum, {}, r"greatest of bounds\[0\]"),
        ([(0, 0.5)], sum, {}, "whole number"),
        ([3], sum, {}, "must be a pair"),
        ([(0, 1)], lambda point: math.nan, {}, "is NaN"),
        ([(0, 1)], lambda point: [1, 2], {}, "a number for each"),
        ([(0, 1)], sum, {"evaluations": 0}, "evaluations"),
        ([(0, 1)], sum, {"patience": 0}, "patience"),
        ([(0, 1)], sum, {"seed": -1}, "seed"),
        ([(0, 1)], sum, {"target": math.nan}, "target"),
        ([(0, 1)], sum, {"start": [2]}, r"start\[0\]"),
        ([(0, 1)], sum, {"start": [0, 0]}, "2 components"),
    ],
)
def test_bad_problems_and_options_are_refused(bounds, cost, options, message):
    with pytest.raises(InputError, match=message):
        path_search(Recorded(bounds, cost), **{"evaluations": 10, **options})


def test_the_integer_form_finds_the_best_stock_levels():
    from benchmarks.path_inventory import Levels
    from gphh.problems.stock import exhaustive_search

    best = exhaustive_search(160)
    found = path_search(Levels(), 10_000, target=1e-6 - best.profit)
    assert found.point == (best.s, best.q)


def test_the_example_in_the_docs_holds():
    page = (Path(__file__).parents[3] / "docs" / "path-algorithm.md").read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    assert "\nassert " in example
    exec(example, {})
