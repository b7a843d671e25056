from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from dataset_gen import (
    DayModel,
    InputError,
    RealWorld,
    TravelTimes,
    Vehicle,
    dynamism,
    generate,
    urgency,
)
from dataset_gen.model.limits import NEVER
from tests.samples import MINUTE, day, order


def trips(scenario):
    return [(*each.pickup[:2], *each.delivery[:2]) for each in scenario.orders]


@pytest.mark.parametrize("name", ["20-35-1", "80-5-1"])
def test_drawn_days_keep_the_dynamism_urgency_and_fleet(name):
    real = [replace(generate(name, 1, index), scenario_class=None) for index in range(3)]
    drawn = [DayModel(real).draw(5, index) for index in range(20)]
    assert np.mean([*map(dynamism, drawn)]) == pytest.approx(np.mean([*map(dynamism, real)]), abs=3)
    assert {urgency(each) for each in drawn} == {urgency(real[0])}
    assert {(len(each.orders), each.vehicles, each.day) for each in drawn} == {(120, 10, 14400000)}


def test_trips_come_from_all_days_and_none_twice():
    real = [generate("50-20-1", 1, index) for index in range(3)]
    drawn = trips(DayModel(real).draw(1))
    assert len(set(drawn)) == 120
    assert set(drawn) <= {trip for each in real for trip in trips(each)}
    assert all(20 < len(set(drawn) & set(trips(each))) < 60 for each in real)


def test_a_rush_hour_stays():
    times = [*range(0, 100, 5), *np.arange(100, 120, 0.2), *range(120, 220, 5)]
    real = day(*(order(at, (1, at), (2, 0)) for at in times))
    for index in range(10):
        minutes = np.array([o.announce for o in DayModel([real]).draw(1, index).orders]) / MINUTE
        assert ((minutes >= 100) & (minutes <= 120)).sum() > 75


def test_only_the_same_arguments_give_the_same_day():
    model = DayModel([generate("50-20-1", 1)])
    assert model.draw(1, 2) == model.draw(1, 2)
    assert (
        len({model.draw(1, 2), model.draw(2, 2), model.draw(1, 3), model.draw(1, 2, "training")})
        == 4
    )


def test_each_day_keeps_to_its_own_matrix_and_fleet():
    def on_roads(x):
        fleet = (Vehicle((0, 0), None, (0, 9), 30, capacity=x),)
        matrix = TravelTimes([(0, 0), (x, 0)], [[0, x], [x, 0]])
        only = order(0, (x, 0), (0, 0))._replace(load=x)
        return day(only, fleet=fleet, travel_times=matrix)

    real = {on_roads(1), on_roads(2)}
    assert {DayModel(real).draw(1, index) for index in range(20)} == real


def test_no_days_is_an_error():
    with pytest.raises(InputError, match="no days"):
        DayModel([])


def commuters(seed, start):
    """West of x = 0 before noon, and east of it after."""
    rng = np.random.default_rng(seed)
    hours = np.sort(rng.uniform(8, 16, 100))
    orders = [
        order(round(60 * (hour - start)), (hour - 12, y), (0, y))
        for hour, y in zip(hours, rng.random(100), strict=True)
    ]
    return replace(day(*orders), world=RealWorld(start=time(start)))


def agreement(drawn):
    """The share of orders that lie on the side which their time of day has."""
    noon = 12 * 60 * MINUTE - drawn.world.time_of_day
    return np.mean([(each.pickup.x > 0) == (each.announce > noon) for each in drawn.orders])


@pytest.mark.parametrize("starts", [[8], [8, 8, 5, 2]])
def test_days_that_know_their_world_keep_the_link_between_place_and_time(starts):
    real = [commuters(seed, start) for seed, start in enumerate(starts)]
    drawn = [DayModel(real).draw(1, index) for index in range(10)]
    assert min(map(agreement, drawn)) > 0.9
    assert {len(set(trips(each))) for each in drawn} == {100}
    assert len({tuple(trips(each)) for each in drawn}) == 10
    assert all(set(trips(drawn[0])) & set(trips(each)) for each in real)


def test_the_link_can_be_asked_for_or_declined():
    real = [commuters(seed, 8) for seed in range(3)]
    bare = [replace(each, world=None) for each in real]
    assert DayModel(bare, by_time_of_day=True).draw(1) == DayModel(real).draw(1)
    assert DayModel(real, by_time_of_day=False).draw(1) == DayModel(bare).draw(1)


def test_an_open_window_stays_open():
    real = commuters(0, 8)
    orders = [each._replace(pickup=each.pickup._replace(close=NEVER)) for each in real.orders]
    drawn = DayModel([replace(real, orders=tuple(orders))]).draw(1)
    assert {each.pickup.close for each in drawn.orders} == {NEVER}
