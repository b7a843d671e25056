import csv

import pytest
from typer.testing import CliRunner

from dataset_gen import read_routes, read_scenario
from gphh import InputError, cost_routes
from gphh.cli import app
from tests.samples import day, order

SCENARIO = day(
    order(0, (1, 0), (4, 0), (0, 8))._replace(load=2.0),
    order(99, (2, 0), (3, 0))._replace(load=2.0),
    vehicles=2,
    capacity=3,
)


@pytest.mark.parametrize(("folder", "count"), [("li-lim", 9), ("sartori-buriol", 3)])
def test_the_best_known_routes_are_feasible_at_their_listed_cost(shared_data, folder, count):
    with (shared_data / folder / "best_known.csv").open() as file:
        _, *rows = csv.reader(file)
    assert len(rows) == count
    for name, vehicles, cost in rows:
        instance = shared_data / folder / f"{name}.txt"
        routes = read_routes(instance.with_suffix(".sol"), instance)
        found = cost_routes(read_scenario(instance), routes)
        assert (found.faults, found.vehicles) == ((), int(vehicles))
        assert found.travel_time == pytest.approx(float(cost), abs=0.005)


def test_the_command_exits_with_1_for_routes_that_are_not_feasible(shared_data, tmp_path):
    instance, partial = shared_data / "li-lim" / "lc101.txt", tmp_path / "partial.sol"
    partial.write_text(instance.with_suffix(".sol").read_text().partition("\n")[2])
    good, bad = (
        CliRunner().invoke(app, ["cost", str(instance), str(routes)])
        for routes in (instance.with_suffix(".sol"), partial)
    )
    assert (good.exit_code, bad.exit_code, bad.stdout.count("is not served")) == (0, 1, 5)
    assert "828.937" in good.stdout


@pytest.mark.parametrize(
    ("routes", "travel_time", "fault"),
    [
        ([[0, 1], [2, 3]], 14, None),
        ([[0, 1]], 8, "order 1 is not served"),
        ([[0, 1, 2], [3]], 14, "order 1 is picked up and delivered by different vehicles"),
        ([[0, 1, 3, 2]], 8, "order 1 is delivered before it is picked up"),
        ([[0, 2, 3, 1]], 8, "route 1 carries 4, over the capacity of 3"),
        ([[2, 3, 0, 1]], 12, "services start 7 minutes after their windows close"),
    ],
)
def test_each_fault_is_found(routes, travel_time, fault):
    found = cost_routes(SCENARIO, routes)
    assert (found.travel_time, found.faults) == (travel_time, (fault,) if fault else ())


@pytest.mark.parametrize("routes", [[[0, 4]], [[0, 0]], [[-1]], [[], [], []]])
def test_routes_that_name_no_stops_or_vehicles_are_refused(routes):
    with pytest.raises(InputError):
        cost_routes(SCENARIO, routes)
