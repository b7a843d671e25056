import itertools
import math

import numpy as np
import pytest
from scipy import stats

from gphh import InputError
from gphh.problems.pickup import METHODS, solve
from gphh.problems.pickup.driving import threshold_profits
from gphh.problems.pickup.mixture import Mixture


def drive(truck, packages, wants):
    gains = []
    for step, package in enumerate(packages):
        gain = 1 - abs(package - truck)
        fetch = wants(step, gain)
        truck = package if fetch else truck
        gains.append(gain if fetch else 0.0)
    return gains


def real_day(clusters, packages, seed):
    rng = np.random.default_rng(seed)
    return complex(*rng.standard_normal(2)), Mixture.true(clusters).draw(rng, (packages,))


def test_thresholds_earn_what_a_plain_drive_earns():
    rng, model = np.random.default_rng(0), Mixture.true(1)
    packages = model.draw(rng, (20, 8))
    densities = model.density(packages)
    thresholds = np.sort([0, *densities[0], *rng.uniform(0, 0.17, 20)])
    expected = [
        [
            sum(drive(0.3j, row, lambda i, gain, d=dense, t=t: d[i] >= t and gain >= 0))
            for row, dense in zip(packages, densities, strict=True)
        ]
        for t in thresholds
    ]
    assert threshold_profits(0.3j, packages, densities, thresholds) == pytest.approx(
        np.array(expected)
    )


def test_four_clusters_are_learned():
    model = Mixture.fit(Mixture.true(4).draw(np.random.default_rng(0), (8000,)), 4)
    assert model.centres == pytest.approx([-2 - 2j, -2 + 2j, 2 - 2j, 2 + 2j], abs=0.1)
    assert model.weights == pytest.approx([0.25] * 4, abs=0.02)
    assert (model.deviation_x, model.deviation_y) == pytest.approx((1, 1), abs=0.06)


def test_density_and_draws_agree_with_the_parameters():
    model = Mixture(np.array([1 + 2j, -9j]), np.array([0.9, 0.1]), 0.5, 2.0)
    expected = 0.9 * stats.norm.pdf(1.5, 1, 0.5) * stats.norm.pdf(5, 2, 2)
    assert model.density(np.array([1.5 + 5j]))[0] == pytest.approx(expected)
    assert model.draw(np.random.default_rng(0), (20_000,)).mean() == pytest.approx(
        model.mean, abs=0.1
    )


@pytest.mark.parametrize("clusters", [1, 4])
def test_the_hill_climber_takes_every_gain(clusters):
    expected = drive(*real_day(clusters, 100, 7), lambda _, gain: gain > 0)
    solution = solve("hill-climber", clusters, seed=7)
    assert solution.gains == pytest.approx(expected)
    assert solution.profit == pytest.approx(sum(expected))


def test_each_decision_of_the_list_is_the_best_plans_first():
    losses = 0
    for seed in range(4):
        truck, packages = real_day(1, 25, seed)
        gains = solve("list", packages=25, generations=15, seed=seed).gains
        for step, package in enumerate(packages):
            if step >= 10:
                future = [package, *[complex(packages[: step + 1].mean())] * min(7, 24 - step)]
                plans = itertools.product((False, True), repeat=len(future))
                best = max(plans, key=lambda p: sum(drive(truck, future, lambda i, _: p[i])))
                assert (gains[step] != 0) == best[0]
            truck = package if gains[step] else truck
        losses += min(gains) < 0
    assert losses  # It pays for a better place.


@pytest.mark.parametrize("method", METHODS[2:])
def test_the_threshold_in_force_decides(method):
    truck, packages = real_day(1, 100, 0)
    solution = solve(method, generations=2)

    def wants(step, gain):
        if step < 10 or gain < 0:
            return gain > 0
        density = Mixture.fit(packages[: step + 1], 1).density(packages[step : step + 1])[0]
        return density >= solution.thresholds[step - 10]

    assert solution.gains == pytest.approx(drive(truck, packages, wants))
    assert solution.gains != solve("hill-climber").gains
    assert solution == solve(method, generations=2)


@pytest.mark.parametrize("method", METHODS)
def test_a_day_may_end_before_learning_does(method):
    assert solve(method, packages=10) == solve("hill-climber", packages=10)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"clusters": 2},
        {"packages": 0},
        {"population": 10**9},
        {"generations": -1},
        {"scenarios": math.nan},
        {"seed": -1},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(**options)
