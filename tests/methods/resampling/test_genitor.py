import json
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from gphh import InputError
from gphh.methods.resampling import POLICIES, Genitor, Resampling, Snapshot, evolve

DOCS = Path(__file__).parents[3] / "docs" / "resampling.md"


class Bowl:
    """The cost is least at 3, and as noisy as it is high."""

    def __init__(self):
        self.requests, self.parents = [], []

    def create(self, rng):
        return rng.uniform(-20, 20)

    def breed(self, mother, father, rng):
        self.parents += [mother, father]
        return (mother + father) / 2 + rng.normal()

    def sample(self, genomes, count, rng):
        self.requests.append((list(genomes), count))
        return [(1 + (x - 3) ** 2) * rng.exponential(size=count).mean() for x in genomes]


class Exact(Bowl):
    """A genome is its own cost, and the children are given."""

    def __init__(self, *children):
        super().__init__()
        self.children = iter(children)

    def breed(self, mother, father, rng):
        self.parents += [mother, father]
        return next(self.children)

    def sample(self, genomes, count, rng):
        self.requests.append((list(genomes), count))
        return genomes


def stepped(costs, samples, children, /, **settings):
    problem = Exact(*children)
    members = Snapshot(genomes=costs, costs=costs, samples=samples, discarded=0, wasted=0)
    search = Genitor(problem, Resampling(population=len(costs), **settings), members)
    search.step(np.random.default_rng(0), 0.5)
    return search, problem.requests


@pytest.mark.parametrize("batch", [1, 4])
@pytest.mark.parametrize("policy", POLICIES)
def test_each_policy_finds_the_bottom_and_counts_its_samples(policy, batch):
    settings = Resampling(policy=policy, reliability=40, population=12, batch=batch)
    misses = []
    for seed in range(5):  # A single run may be led astray by a lucky sample.
        answer = evolve(problem := Bowl(), settings, budget=3000, seed=seed)
        misses.append(abs(answer.genome - 3))
    assert np.median(misses) < 1
    taken = Counter()
    for genomes, count in problem.requests:
        assert len(genomes) <= batch
        taken.update(dict.fromkeys(genomes, count))
    assert answer.reliability == taken[answer.genome]
    assert 3000 <= answer.spent == taken.total() < 3000 + 2 * 40


def test_a_child_replaces_the_worst_even_if_it_is_worse_and_is_counted_as_waste():
    search, requests = stepped([1.0, 2.0, 3.0], [5, 6, 7], [9.0], policy="static", reliability=8)
    assert requests == [([9], 8)]
    assert search.snapshot().genomes == [1, 2, 9]
    assert search.answer().wastefulness == 7


def test_incremental_sampling_rises_evenly_from_1_to_the_reliability():
    problem = Bowl()
    evolve(problem, Resampling(policy="incremental", reliability=10), budget=10_000)
    spent = Counter()
    for _, count in problem.requests:
        spent[count] += count
    assert list(spent) == list(range(1, 11))
    assert list(spent.values()) == pytest.approx([1000] * 10, abs=10)


@pytest.mark.parametrize(("batch", "chosen"), [(1, [2]), (2, [2, 2.5])])
def test_greedy_samples_the_best_that_are_not_yet_reliable(batch, chosen):
    costs, samples = [1.0, 2.0, 3.0, 7.0, 8.0], [1000, 975, 25, 25, 25]
    _, requests = stepped(costs, samples, [2.5, 9.0], batch=batch)
    assert requests[1] == (chosen, 25)


def test_greedy_samples_nobody_again_if_all_are_reliable():
    _, requests = stepped([1.0, 2.0], [4, 4], [3.0], reliability=4, samples=4)
    assert requests == [([3], 4)]


@pytest.mark.parametrize(("policy", "count"), [("kalman", 1), ("kalman-averaged", 250)])
def test_kalman_samples_the_least_sampled_of_those_that_are_fit(policy, count):
    # The fitnesses 1, 0.8, 0.5 and 0.1 have the mean 0.6 and the deviation 0.34.
    _, requests = stepped([1.0, 1.25, 2.0, 5.0], [900, 700, 500, 1], [10.0], policy=policy)
    assert requests == [([10], count), ([2], count)]


@pytest.mark.parametrize("cost", [0.0, 0.3, 1e300])
def test_kalman_samples_one_of_a_row_of_equals(cost):
    _, requests = stepped([cost] * 7, [2] * 7, [cost], policy="kalman")
    assert len(requests) == 2


def test_a_cost_is_the_mean_of_all_samples():
    members = Snapshot(
        genomes=[8.0, 9.0], costs=[4.0, 9.0], samples=[75, 25], discarded=0, wasted=0
    )
    search = Genitor(Exact(20.0), Resampling(population=2), members)
    search.step(np.random.default_rng(0), 0)
    assert (search.answer().cost, search.answer().reliability) == (5, 100)


def test_the_answer_has_the_most_samples_for_its_cost():
    search, _ = stepped(
        [1.0, 2.0, 3.0, 4.0], [10, 30, 40, 1], [5.0], policy="static", reliability=1
    )
    assert search.answer().genome == 2


@pytest.mark.parametrize(("tournament", "shares"), [(1, [1, 1, 1]), (2, [5, 3, 1])])
def test_a_parent_is_the_best_of_a_tournament(tournament, shares):
    problem, rng = Exact(*[3.0] * 3000), np.random.default_rng(0)
    members = Snapshot(genomes=[1, 2, 3], costs=[1, 2, 3], samples=[1] * 3, discarded=0, wasted=0)
    search = Genitor(problem, Resampling(population=3, tournament=tournament), members)
    for _ in range(3000):
        search.step(rng, 0)
    found = [problem.parents.count(genome) / 6000 for genome in (1, 2, 3)]
    assert found == pytest.approx(np.divide(shares, sum(shares)), abs=0.02)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_search_goes_on_from_json_as_if_undisturbed(policy):
    settings = Resampling(policy=policy, reliability=8, population=7, batch=3)
    whole = parts = None
    for step in range(20):
        whole = whole or Genitor(Bowl(), settings)
        stored = parts and Snapshot(**json.loads(parts.snapshot().model_dump_json()))
        parts = Genitor(Bowl(), settings, stored)
        for search in (whole, parts):
            search.step(np.random.default_rng(step), step / 20)
    assert (parts.snapshot(), parts.answer()) == (whole.snapshot(), whole.answer())


def test_the_seed_decides_and_progress_changes_nothing():
    seen, settings = [], Resampling(reliability=40)
    answer = evolve(Bowl(), settings, budget=500, seed=1, on_progress=seen.append)
    assert answer == seen[-1] == evolve(Bowl(), settings, budget=500, seed=1)
    assert answer != evolve(Bowl(), settings, budget=500, seed=2)
    assert len(seen) == 100


@pytest.mark.parametrize("cost", [-1.0, math.nan, math.inf])
def test_a_cost_without_a_fitness_is_refused(cost):
    with pytest.raises(InputError, match="finite and 0 or more"):
        stepped([1.0, 2.0], [1, 1], [cost])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"policy": "racing"}, "choose one of static, incremental"),
        ({"population": 1}, "population must be a whole number from 2"),
        ({"batch": 30}, "batch must be a whole number from 1 to 29"),
        ({"samples": 1001}, "samples must be a whole number from 1 to 1,000"),
        ({"reliability": math.nan}, "reliability must be"),
        ({"policy": "kalman", "samples": 5}, "leave it out for kalman"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Resampling(**settings)


def test_the_example_in_the_docs_finds_the_newsvendors_optimum():
    (example,) = re.findall(r"```python\n(.*?)```", DOCS.read_text(), re.DOTALL)
    exec(example, names := {})
    # The best order covers the demand with the chance 3 / (3 + 1).
    assert names["answer"].genome == pytest.approx(100 + 20 * 0.6745, abs=5)
    assert names["answer"].reliability == 1000
