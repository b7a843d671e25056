"""Grubhub's solution files."""

import runpy
import tarfile

import pytest

import gphh
from dataset_gen import generate, read_scenario, write_scenario
from tests.runs import gphh as command

ONE_CORE = gphh.Compute(workers=1)
TABLES = {
    "orders": [
        "order x y placement_time restaurant ready_time",
        "o1 1000 640 10 r1 20",
        "o2 1000 1000 11 r1 21",
        "o3 0 0 90 r1 95",
    ],
    "restaurants": ["restaurant x y", "r1 1000 0"],
    "couriers": ["courier x y on_time off_time", "c1 0 0 0 60"],
    "instance_parameters": [
        "meters_per_minute pickup_service_minutes dropoff_service_minutes target_click-to-door",
        "320 4 4 40",
    ],
}


def written(folder, old="", new=""):
    folder.mkdir()
    for name, lines in TABLES.items():
        text = "\n".join(lines).replace(" ", "\t")
        text = text.replace("_service_", " service ").replace("t_click", "t click")
        (folder / f"{name}.txt").write_text(text.replace(old, new) if old else text)
    return folder


def test_a_bundle_and_an_order_that_comes_after_the_last_shift(tmp_path):
    written(tmp_path / "monday")
    line = "simulate insertion monday --objective meals --solution out"
    assert " 19.500 " in command(*line.split(), cwd=tmp_path).stdout
    files = {
        name: (tmp_path / "out" / "monday" / f"solution_info_{name}.txt").read_text().splitlines()
        for name in ("assignments", "orders", "couriers")
    }
    assert files == {
        "assignments": ["assignment_time pickup_time courier orders", "11 21 c1 o1 o2"],
        "orders": [
            "order placement_time ready_time pickup_time dropoff_time courier",
            "o1 10 20 21 27 c1",
            "o2 11 21 21 33 c1",
        ],
        "couriers": [
            "courier departure_time origin destination",
            *("c1 15 c1 r1", "c1 23 r1 o1", "c1 29 o1 o2"),
        ],
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("o1", "o 1", "cannot use the id 'o 1'"), ("o1", "c1", "cannot use the id 'c1'")],
)
def test_ids_that_the_files_cannot_hold_are_refused(tmp_path, old, new, message):
    with pytest.raises(gphh.InputError, match=message):
        gphh.write_solutions("meals", written(tmp_path / "day", old, new), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_other_rules_other_days_and_namesakes_are_refused(tmp_path):
    day, out = written(tmp_path / "day"), tmp_path / "out"
    write_scenario(generate("50-20-1", 1), tmp_path / "other.json")
    with pytest.raises(gphh.InputError, match="add --objective meals"):
        gphh.write_solutions("insertion", day, out)
    with pytest.raises(gphh.InputError, match=r"other\.json: is no Grubhub day"):
        gphh.write_solutions("meals", tmp_path / "other.json", out)
    with pytest.raises(gphh.InputError, match="two days are called day"):
        gphh.write_solutions("meals", [day, day], out)
    with pytest.raises(gphh.InputError, match="is a file"):
        gphh.write_solutions("meals", day, tmp_path / "other.json")


@pytest.mark.parametrize("policy", ["meals", "champion", "central:2"])
def test_the_reference_checker_accepts_real_days_and_gives_our_figures(
    shared_data, tmp_path, policy
):
    check = runpy.run_path(shared_data.parent / "bench" / "meal_check.py")["check"]
    names = ("1r50t75s1p125", "2o50t100s2p100")
    with tarfile.open(shared_data / "grubhub-all" / "all-days.tar.xz") as archive:
        wanted = [each for each in archive if any(name in each.name for name in names)]
        archive.extractall(tmp_path, wanted, filter="data")
    days, out = tmp_path / "all-days", tmp_path / "out"
    results = gphh.write_solutions(policy, days, out, objective="meals", compute=ONE_CORE)
    for name, result in zip(names, results, strict=True):
        assert result == gphh.simulate(policy, read_scenario(days / name), objective="meals")
        expected = (pytest.approx(result.door_mean), result.orders - result.unserved, result.orders)
        assert check(days / name, out / name) == expected
