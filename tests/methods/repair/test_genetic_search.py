import math
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from gphh._support.errors import InputError
from gphh.methods.repair import GeneticSettings, genetic_search
from gphh.methods.repair.problem import CheckedProblem
from gphh.methods.repair.repairs import at_random, cheapest, repair

SMALL = GeneticSettings(population=40, generations=40, mutation=0.05, penalty=20)


class Chain:
    """Higher values earn more, but genes side by side may share none except 0."""

    options = ((0, 1, 2, 3), (0, 1, 2, 3), (0, 3), (0, 1, 2, 3), (0, 2, 300), (0, 1, 3))
    weights = np.array([1, 2, 3, 4, 0.01, 6])
    asked = 0

    def costs(self, solutions):
        self.asked += len(solutions)
        return -(solutions @ self.weights)

    def violators(self, solutions):
        clash = (solutions[:, 1:] == solutions[:, :-1]) & (solutions[:, 1:] > 0)
        return np.pad(clash, ((0, 0), (1, 0))) | np.pad(clash, ((0, 0), (0, 1)))


def repaired(solution, greedy):
    problem, rng = CheckedProblem(Chain()), np.random.default_rng(0)
    solutions = np.array([solution] * 1200)
    repair(problem, solutions, cheapest(problem) if greedy else at_random(rng), rng)
    return Counter(map(tuple, solutions.tolist()))


def test_stochastic_repair_favours_no_violator_and_no_legal_value():
    shares = {(0, 1): 6, (2, 1): 6, (3, 1): 6, (1, 0): 4, (1, 2): 4}  # One in so many.
    found = repaired((1, 1, 3, 0, 2, 1), greedy=False)
    assert set(found) == {(*pair, 3, 0, 2, 1) for pair in shares}
    assert all(abs(count - 1200 / shares[each[:2]]) < 45 for each, count in found.items())


def test_greedy_repair_gives_a_random_violator_its_cheapest_legal_value():
    found = repaired((1, 1, 3, 0, 2, 1), greedy=True)
    assert set(found) == {(3, 1, 3, 0, 2, 1), (1, 2, 3, 0, 2, 1)}
    assert min(found.values()) > 540


@pytest.mark.parametrize("greedy", [False, True])
def test_repair_mends_every_solution_and_changes_only_violators(greedy):
    problem, rng = CheckedProblem(Chain()), np.random.default_rng(0)
    before = np.array(list(product(*Chain.options)))
    after = before.copy()
    repair(problem, after, cheapest(problem) if greedy else at_random(rng), rng)
    assert not problem.violators(after).any()
    assert (problem.violators(before) | (before == after)).all()
    assert set(map(tuple, after)) <= set(map(tuple, before))


@pytest.mark.parametrize("handler", ["penalty", "stochastic", "greedy"])
def test_each_handler_finds_the_constrained_optimum_repeatably(handler):
    every = np.array(list(product(*Chain.options)))
    feasible = every[~Chain().violators(every).any(axis=1)]
    problem = Chain()
    found = genetic_search(problem, handler, SMALL, seed=5)
    assert found.solution == tuple(feasible[Chain().costs(feasible).argmin()])
    assert found.cost == pytest.approx(Chain().costs(feasible).min())
    assert found.evaluations == problem.asked
    assert found == genetic_search(Chain(), handler, SMALL, seed=5)


def test_a_penalty_that_is_too_low_still_gives_a_feasible_solution():
    found = genetic_search(Chain(), "penalty", GeneticSettings(30, 30, penalty=0))
    assert not Chain().violators(np.array([found.solution])).any()


def test_crossover_alone_improves_and_copies_are_not_evaluated():
    problem = Chain()
    problem.options, problem.weights = [range(4)] * 40, np.ones(40)
    copied = genetic_search(problem, settings=GeneticSettings(60, 30, crossover=0, mutation=0))
    crossed = genetic_search(problem, settings=GeneticSettings(60, 30, mutation=0))
    assert (copied.evaluations, copied.generation) == (60, 0)
    assert crossed.cost < copied.cost - 10


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"options": []}, "at least one gene"),
        ({"options": [[0], []]}, "at least one value"),
        ({"options": [[0.5]]}, r"options\[0\]"),
        ({"options": [[1]] * 6}, "no option of gene"),
        ({"costs": lambda rows: [1.0]}, "a number for each"),
        ({"costs": lambda rows: [math.nan] * len(rows)}, "must be finite"),
        ({"violators": lambda rows: [False] * len(rows)}, "each solution and gene"),
        (
            {
                "options": [[0, 1]] * 2,
                "violators": lambda x: np.column_stack([x[:, 0] == x[:, 1], x[:, 0] != x[:, 1]]),
            },
            "does not end",
        ),
    ],
)
def test_a_faulty_problem_is_named(changes, message):
    problem = Chain()
    vars(problem).update(changes)
    with pytest.raises(InputError, match=message):
        genetic_search(problem, settings=SMALL)


def test_bad_settings_are_refused():
    wrong = {"population": 1, "generations": 0, "mutation": math.nan, "crossover": 2, "penalty": -1}
    for name, value in wrong.items():
        with pytest.raises(InputError, match=name):
            GeneticSettings(**{name: value})
    with pytest.raises(InputError, match="needs GeneticSettings"):
        genetic_search(Chain(), "penalty")
    with pytest.raises(InputError, match="handler must be"):
        genetic_search(Chain(), "lazy")


def test_the_example_in_the_docs_holds():
    page = (Path(__file__).parents[3] / "docs" / "repair.md").read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    assert "\nassert " in example
    exec(example, {})
