from unittest import mock

import pytest

from dataset_gen import write_scenario
from gphh import InputError
from gphh.fleet.adapt.files import days_from_files
from tests.samples import day, order


def sample(number):
    return day(order(number, (0, 1), (1, 1)))


def test_a_bad_file_is_passed_over(tmp_path, caplog):
    for number in (10, 2):
        write_scenario(sample(number), tmp_path / f"{number}.json")
    (tmp_path / "3.json").write_text("{")
    assert list(days_from_files(tmp_path)) == [sample(2), sample(10)]
    (message,) = caplog.messages
    assert "3.json" in message


def test_a_wrong_path_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        days_from_files([tmp_path / "missing"], follow=True)
    with pytest.raises(InputError, match="holds no scenarios"):
        days_from_files(tmp_path)


def test_following_reads_a_file_once_it_is_still(tmp_path, caplog):
    first, second = tmp_path / "1.json", tmp_path / "2.json"
    events = [
        lambda: None,
        lambda: first.write_text("{"),  # Still growing: no complaint.
        lambda: write_scenario(sample(1), first),
        lambda: second.write_text("["),
        lambda: None,
        lambda: None,  # One complaint only.
        lambda: write_scenario(sample(2), second),
        lambda: None,
    ]
    with mock.patch(
        "gphh.fleet.adapt.files.time", **{"sleep.side_effect": lambda _: events.pop(0)()}
    ):
        days = days_from_files(tmp_path, follow=True)
        assert [next(days), next(days)] == [sample(1), sample(2)]
    (message,) = caplog.messages
    assert "2.json" in message
