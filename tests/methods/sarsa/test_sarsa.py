import math

import numpy as np
import pytest

from gphh import InputError
from gphh.methods.sarsa import Sarsa, learn
from gphh.methods.sarsa.kernel import back_up


class Toll:
    """Paying 2 in the first step saves 5 in the last."""

    steps, actions = 3, 2

    def play(self, plan, rng):
        return np.array([2 * plan[0], 1 - plan[1], 5 * (1 - plan[0]) + plan[2]]) + rng.random(3)


def with_traces(values, plan, costs, rate, decay):
    """Sutton and Barto's tabular SARSA(λ), step by step."""
    traces = np.zeros_like(values)
    for step, action in enumerate(plan):
        ahead = values[step + 1, plan[step + 1]] if step + 1 < len(plan) else 0
        traces[step, action] += 1
        values += rate * (costs[step] + ahead - values[step, action]) * traces
        traces *= decay


@pytest.mark.parametrize("decay", [0.0, 0.7, 1.0])
def test_one_pass_from_the_end_equals_eligibility_traces(decay):
    rng = np.random.default_rng(0)
    values, expected, best = np.zeros((6, 4)), np.zeros((6, 4)), np.zeros(6, np.intp)
    for episode in range(200):
        plan = rng.integers(4, size=6) if episode % 2 else best.copy()
        costs = rng.normal(1, 3, 6)
        back_up(values, best, plan, costs, 0.3, decay)
        with_traces(expected, plan, costs, 0.3, decay)
        np.testing.assert_allclose(values, expected, atol=1e-9)
        assert best.tolist() == values.argmin(axis=1).tolist()


def test_it_learns_to_pay_early_for_a_later_saving():
    seen = []
    plan = learn(Toll(), Sarsa(rate=0.05), budget=3000, on_progress=lambda *now: seen.append(now))
    assert plan == [1, 1, 0]
    assert seen[-1] == (3000, plan)


@pytest.mark.parametrize("costs", [[1, 2], [1, 2, math.nan], [math.inf, 2, 3]])
def test_bad_costs_are_refused(costs):
    (problem := Toll()).play = lambda plan, rng: costs
    with pytest.raises(InputError, match="a finite cost for each of the 3 steps"):
        learn(problem, Sarsa(), budget=1)


@pytest.mark.parametrize("settings", [{"rate": 0}, {"decay": 1.5}, {"exploration": math.nan}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=f"{next(iter(settings))} must be a number"):
        Sarsa(**settings)
