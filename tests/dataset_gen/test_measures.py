from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dataset_gen import Order, Scenario, ScenarioClass, Stop, dynamism, urgency


def announced_at(times, **fields):
    stop = Stop(0.0, 0.0, 0, 600_000, 0)
    return Scenario(orders=[Order(time, stop, stop) for time in times], vehicles=1, **fields)


def plain_dynamism(times, horizon):
    perfect = horizon / len(times)
    deviation = total = most = 0.0
    for before, after in pairwise(sorted(times)):
        short = max(0.0, perfect - (after - before))
        carried = short / perfect * deviation
        deviation = short + carried
        total += deviation
        most += perfect + carried
    return 100 * (1 - total / most)


@pytest.mark.parametrize(
    ("times", "expected"),
    [([0, 100, 200], 100), ([7, 7, 7], 0), ([0, 50, 100], 100 * (1 - 125 / 225)), ([5], 100)],
)
def test_dynamism_by_hand(times, expected):
    assert dynamism(announced_at(times, day=300)) == pytest.approx(expected)


@given(st.lists(st.integers(0, 1000), min_size=2, max_size=70), st.integers(1, 10_000))
def test_dynamism_follows_the_equations(times, horizon):
    measured = dynamism(announced_at(times), horizon=horizon)
    assert measured == pytest.approx(plain_dynamism(times, horizon), abs=1e-9)


@pytest.mark.parametrize(("text", "horizon"), [("50-5-1", 11_763_532), ("50-20-1", 11_072_649)])
def test_a_class_sets_the_horizon(text, horizon):
    times = [0, 1_000_000, 3_000_000]
    scenario = announced_at(times, scenario_class=ScenarioClass.parse(text))
    assert dynamism(scenario) == pytest.approx(plain_dynamism(times, horizon), rel=1e-12)


def test_urgency_is_the_mean_time_to_react():
    assert urgency(announced_at([0, 120_000])) == 9.0
