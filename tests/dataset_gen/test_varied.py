import math

import pytest

import gphh
from dataset_gen import InputError, read_scenario, varied_day


def test_a_day_depends_on_its_seed_index_and_stream_alone():
    assert varied_day(1, 2) == varied_day(1, 2)
    assert len({varied_day(1, 2), varied_day(2, 1), varied_day(1, 2, "training")}) == 3
    with pytest.raises(InputError, match="seed"):
        varied_day(-1)


def test_the_days_differ_in_kind():
    days = [varied_day(1, index) for index in range(200)]
    widths = [(day.orders[0].pickup.close - day.orders[0].pickup.open) / 60_000 for day in days]
    assert min(widths) < 5 < 240 < max(widths)
    assert {day.capacity for day in days} == {2, 3, 4, 6, math.inf}
    assert min(day.vehicles for day in days) <= 5 < 20 <= max(day.vehicles for day in days)
    assert all(each.announce <= each.pickup.open for day in days for each in day.orders)


def test_they_are_written_beside_the_classes(tmp_path):
    paths = gphh.generate_files("varied, 50-20-1", 2, tmp_path, seed=4)
    assert [path.stem for path in paths[1:3]] == ["50-20-1-s4-1", "varied-s4-0"]
    assert read_scenario(paths[3]) == varied_day(4, 1)
