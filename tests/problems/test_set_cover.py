import itertools
from pathlib import Path

import numpy as np
import pytest

from gphh import InputError
from gphh.methods.two_stage import TwoStageSettings
from gphh.problems.set_cover import cover, solve_set_cover


def random_problem(seed):
    rng = np.random.default_rng(seed)
    sets = [{index, *rng.choice(7, 2).tolist()} for index in range(7)]
    first = rng.integers(1, 10, 7)
    demands = [set(rng.choice(7, 4).tolist()) for _ in range(3)]
    return sets, first, rng.dirichlet(np.ones(3)), first * rng.uniform(1, 2.5, (3, 7)), demands


def optimum(sets, first, probabilities, second, demands):
    choices = np.array(list(itertools.product([False, True], repeat=len(sets))))
    covered = [set().union(*itertools.compress(sets, row)) for row in choices]
    covers = [choices[[demand <= each for each in covered]] for demand in demands]
    return min(
        first @ bought
        + probabilities @ [((c & ~bought) @ q).min() for c, q in zip(covers, second, strict=True)]
        for bought in choices
    )


@pytest.mark.parametrize("seed", range(6))
def test_against_brute_force(seed):
    problem = random_problem(seed)
    best = optimum(*problem)
    assert solve_set_cover(*problem).cost == pytest.approx(best)
    papers = solve_set_cover(*problem, TwoStageSettings(method="evfw", generations=3))
    assert best - 1e-9 <= papers.cost < papers.buy_nothing


def test_greedy_drops_a_set_that_later_ones_make_needless():
    solution = solve_set_cover(["bc", "ab", "cd"], [9, 9, 9], [1], [[1, 3, 3]], ["abcd"])
    assert (solution.buy_nothing, solution.second_stage) == (6, ((1, 2),))


def test_nothing_demanded_costs_nothing():
    assert solve_set_cover([], [], [1], [[]], [[]]).cost == 0


@pytest.mark.parametrize(
    ("sets", "demands", "message"),
    [
        (["ab"], ["abc"], "scenario 1: no set covers 'c'"),
        (["a", "b"], ["a"], "1 costs for 2 sets"),
        (["a"], ["a", "a"], "2 demands for 1 scenarios"),
    ],
)
def test_bad_problems_are_refused(sets, demands, message):
    with pytest.raises(InputError, match=message):
        solve_set_cover(sets, [1], [1], [[2]], demands)


def test_a_wrong_cover_does_not_get_out(monkeypatch):
    monkeypatch.setattr(cover._Cover, "_greedy", lambda self, prices: {0})
    with pytest.raises(RuntimeError, match="no set covers 'b'"):
        solve_set_cover(["a", "b"], [1, 1], [1], [[2, 2]], ["ab"])


def test_the_example_in_the_docs_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "two-stage.md").read_text(encoding="utf-8")
    code = page.partition("```python\n")[2].partition("```")[0]
    exec(code, {"__name__": __name__})
    assert capsys.readouterr().out == code.rpartition("# ")[2]
