import json
from dataclasses import replace

import pytest
import typer
from typer.testing import CliRunner

from dataset_gen import Order, Scenario, Stop, dynamism, generate, read_scenarios, write_scenario
from dataset_gen.formats.tables.writing import write_orders
from gphh.cli.inspect import inspect
from gphh.fleet.scenarios.importing import import_file
from gphh.fleet.scenarios.inspection import inspect_scenario

M = 60_000


def day_with(minutes, urgencies, day):
    orders = [
        Order(at * M, Stop(0, 0, 0, (at + urgent) * M, 0), Stop(1, 1, 0, day * M, 0))
        for at, urgent in zip(minutes, urgencies, strict=True)
    ]
    return Scenario(orders=orders, vehicles=3, day=day * M)


@pytest.mark.parametrize("kind", ["20-5-1", "20-35-1", "50-20-5", "80-5-10", "80-35-1"])
def test_a_generated_scenario_is_of_its_own_class_even_without_its_label(kind):
    for index in range(5):
        scenario = generate(kind, 3, index)
        found = inspect_scenario(replace(scenario, scenario_class=None))
        assert found == inspect_scenario(scenario)
        assert str(found.nearest_class) == kind
        assert found.dynamism == dynamism(scenario)


@pytest.mark.parametrize("kind", ["20-5-1", "50-20-5", "80-35-1"])
def test_the_class_is_found_after_a_round_trip_through_a_table(tmp_path, kind):
    write_orders(generate(kind, 1), tmp_path / "orders.csv")
    (scenario,) = import_file(tmp_path / "orders.csv").scenarios
    assert scenario.scenario_class is None
    assert str(inspect_scenario(scenario).nearest_class) == kind


@pytest.mark.parametrize(
    ("kind", "nearest"), [("42.5-7.5-0.5", "50-5-1"), ("70-60-3-8h", "80-35-5")]
)
def test_another_class_gets_the_nearest_of_the_papers(kind, nearest):
    assert str(inspect_scenario(generate(kind, 1)).nearest_class) == nearest


def test_a_wrong_label_is_not_believed():
    scenario = replace(generate("80-5-1", 1), scenario_class=generate("20-35-1", 1).scenario_class)
    assert str(inspect_scenario(scenario).nearest_class) == "80-5-1"


def test_by_hand():
    # The last order ends the horizon, so the perfect gap is 20: one gap is 10 short.
    found = inspect_scenario(day_with([0, 10, 60], [10, 20, 12], day=90))
    assert (found.orders, found.vehicles, found.day, found.horizon) == (3, 3, 90, 60)
    assert (found.dynamism, found.urgency, found.scale) == pytest.approx((75, 14, 1 / 15))
    assert str(found.nearest_class) == "80-20-1"


@pytest.mark.parametrize(
    ("minutes", "urgency", "kind"),
    [([0], 0, "80-5-1"), ([0] * 5, 1000, "20-35-10"), ([500, 500], -100, "20-5-5")],
)
def test_odd_days(minutes, urgency, kind):
    found = inspect_scenario(day_with(minutes, [urgency] * len(minutes), day=1))
    assert str(found.nearest_class) == kind


def test_the_original_generators_scenarios_are_of_their_class(shared_data):
    for scenario in read_scenarios([shared_data / "original" / f for f in ("scenarios", "large")]):
        found = inspect_scenario(replace(scenario, scenario_class=None))
        assert found.nearest_class == scenario.scenario_class


def test_the_command(tmp_path):
    app = typer.Typer()
    app.command()(inspect)
    write_scenario(day_with([0, 10, 60], [10, 20, 12], day=90), tmp_path / "day.json")
    _, row = CliRunner().invoke(app, [str(tmp_path)]).stdout.splitlines()
    assert " ".join(row.split()) == "day.json 3 3 90 min 75.0% 14.0 min 0.07 80-20-1"
    (found,) = json.loads(CliRunner().invoke(app, [str(tmp_path), "--json"]).stdout)["scenarios"]
    assert (found["scenario"], found["urgency"], found["nearest_class"]) == (
        "day.json",
        14,
        "80-20-1",
    )
