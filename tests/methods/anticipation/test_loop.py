import math
from itertools import islice

import numpy as np
import pytest

from gphh import InputError
from gphh.methods.anticipation import BitUmda, NormalUmda, Settings, State, anticipate


class Lottery:
    """A strategy's profit is its value plus luck of its own."""

    def __init__(self, luck=1.0, steps=math.inf):
        self.luck, self.steps, self.seeds, self.acted = luck, steps, [], []

    def evaluate(self, strategies, seeds):
        self.seeds.append(seeds)
        noise = np.random.default_rng(seeds).normal(size=(len(strategies), len(seeds)))
        return np.c_[strategies] + self.luck * noise

    def advance(self, incumbent):
        self.acted.append(incumbent)
        return len(self.acted) < self.steps


class Creep:
    def __init__(self, step):
        self.step = step

    def breed(self, population, fitness, rng):
        return [population[fitness.argmax()] + self.step * rng.random() for _ in population]


def run(world, breeder, start, count, seed=0, **settings):
    return list(islice(anticipate(world, breeder, start, Settings(**settings), seed=seed), count))


def test_the_world_advances_under_the_incumbent_until_time_is_up():
    world = Lottery(luck=0, steps=4)
    states = run(world, Creep(1), State([0.0, 2.0, 1.0]), 100, generations=3)
    assert [state.generation for state in states] == list(range(1, 13))
    assert (states[0].incumbent, states[0].challenge) == (2.0, None)
    assert world.acted == [max(state.population) for state in states[2::3]]


def test_no_seed_is_used_twice():
    world = Lottery()
    run(world, Creep(1), State([0.0] * 5), 20, scenarios=4, confirmation=7)
    assert {len(seeds) for seeds in world.seeds} == {4, 7}
    seeds = [seed for each in world.seeds for seed in each]
    assert len(set(seeds)) == len(seeds)


def test_a_lead_that_is_not_significant_leaves_the_incumbent():
    world, start = Lottery(), State([0.1], incumbent=0.0)
    world.evaluate = lambda strategies, seeds: np.c_[strategies] + np.resize([-1, 1], len(seeds))
    (few,), (many,) = (run(world, Creep(0), start, 1, scenarios=count) for count in (30, 3000))
    assert few.challenge.challenger > few.challenge.incumbent
    assert (few.incumbent, many.incumbent) == (0.0, 0.1)


def test_confirmation_removes_the_luck_of_being_chosen():
    def replaced(confirmation):
        start = State([0.0] * 100, incumbent=0.0)
        states = run(Lottery(), Creep(0), start, 400, scenarios=10, confirmation=confirmation)
        return np.mean([state.challenge.won for state in states if state.challenge])

    assert replaced(0) > 0.25
    assert replaced(10) < 0.05


def test_any_state_is_a_start():
    whole = run(Lottery(), Creep(1), State([0.0] * 5), 9, seed=5)
    rest = run(Lottery(), Creep(1), whole[3], 5, seed=5)
    other = run(Lottery(), Creep(1), whole[3], 5, seed=6)
    assert rest[-1].population == whole[-1].population != other[-1].population
    assert [each.challenge for each in rest] == [each.challenge for each in whole[4:]]


def test_a_ranking_chooses_the_challenger_but_does_not_judge_it():
    def first(start):
        return next(anticipate(Lottery(luck=0), Creep(0), start, rank=lambda *_: [0, 1]))

    assert first(State([3.0, 2.0], incumbent=1.0)).incumbent == 2.0
    assert first(State([3.0, 0.0], incumbent=1.0)).incumbent == 1.0


@pytest.mark.parametrize(
    ("profits", "message"), [([1, 2], "shape"), (np.full((2, 30), math.nan), "finite")]
)
def test_a_faulty_world_is_named(profits, message):
    world = Lottery()
    world.evaluate = lambda *_: profits
    with pytest.raises(ValueError, match=f"evaluate must return .*{message}"):
        run(world, Creep(0), State([0.0]), 1)


@pytest.mark.parametrize(
    "settings", [{"scenarios": 0}, {"generations": 1.5}, {"confirmation": -1}, {"alpha": math.nan}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Settings(**settings)


def test_bits_follow_the_fittest_but_never_converge():
    population = [np.array([False, True])] * 1400 + [np.array([True, False])] * 600
    children = BitUmda().breed(population, np.arange(2000.0), np.random.default_rng(0))
    assert children[0].tolist() == [True, False]
    assert np.mean(children, axis=0) == pytest.approx([0.8, 0.2], abs=0.03)


def test_reals_follow_the_fittest_but_never_converge():
    population = [np.array([50.0, 50.0])] * 1400 + [np.array([9.0, 0.0])] * 600
    children = NormalUmda(2, low=0).breed(population, np.arange(2000.0), np.random.default_rng(0))
    first, second = np.transpose(children)
    assert (len(first), first[0], second.min()) == (2000, 9, 0)
    assert (first.mean(), first.std()) == pytest.approx((9, 2), abs=0.15)
