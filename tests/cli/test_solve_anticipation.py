import json

import pytest
import typer
from typer.testing import CliRunner

from gphh import InputError
from gphh.cli.solve.pickup import pickup
from gphh.cli.solve.stock import stock
from gphh.problems import pickup as pickup_problem
from gphh.problems import stock as stock_problem


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def test_pickup_gives_every_method_and_run():
    options = "--clusters", 4, "--packages", 30, "--generations", 1, "--seed", 5
    methods = json.loads(run(pickup, *options, "--runs", 2, "--json"))["methods"]
    assert tuple(methods) == pickup_problem.METHODS
    for name, result in methods.items():
        runs = [pickup_problem.solve(name, 4, packages=30, generations=1, seed=s) for s in (5, 6)]
        assert result["runs"] == [each.profit for each in runs]
    table = run(pickup, *options, "--method", "list").split()
    assert table == ["method", "profit", "list", f"{methods['list']['runs'][0]:.3f}"]
    assert f"{methods['list']['profit']:.3f}" in run(pickup, *options, "--runs", 2)


def test_stock_gives_each_day_and_a_plot(tmp_path):
    result = json.loads(run(stock, "--problem", "b", "--json", "--plot", tmp_path / "b.svg"))
    assert [each["day"] for each in result["days"]] == list(range(1, 91))
    assert result["profit"] == result["days"][-1]["profit"] == stock_problem.solve("B").profit
    assert "emergency supplier" in (tmp_path / "b.svg").read_text()


def test_stock_gives_the_exhaustive_optimum():
    assert run(stock, "--exhaustive").split()[3:] == ["143", "144", "56419.542"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--exhaustive", "--problem", "B"], "for problem A"),
        (["--plot", "a.txt"], "cannot be drawn"),
        (["--plot", "no/such/folder.png"], "cannot be drawn"),
    ],
)
def test_stock_refuses_before_it_works(arguments, message):
    with pytest.raises(InputError, match=message):
        run(stock, *arguments)
