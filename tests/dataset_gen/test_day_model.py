from dataclasses import replace

import numpy as np
import pytest

from dataset_gen import DayModel, InputError, TravelTimes, Vehicle, dynamism, generate, urgency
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
    real = day(*(order(time, (1, time), (2, 0)) for time in times))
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
