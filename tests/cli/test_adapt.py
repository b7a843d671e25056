import pytest
from typer.testing import CliRunner

from dataset_gen import write_scenario
from gphh import InputError, load_policy
from gphh.cli import app
from tests.fleet.adapt.test_adapting import DAYS, POOR
from tests.fleet.adapt.test_orders import line

SMALL = f"--start={POOR}", "--workers=1", "--population=12", "--confirmation=30"


def adapt(*arguments, **options):
    command = ["adapt", *SMALL, *map(str, arguments)]
    result = CliRunner().invoke(app, command, catch_exceptions=False, **options)
    assert result.exit_code == 0
    return result.stdout


@pytest.fixture(autouse=True)
def _days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "days").mkdir()
    for number, day in enumerate(DAYS[:2]):
        write_scenario(day, f"days/{number}.json")


def test_orders_give_what_files_give():
    end = '{"type": "tick", "time": 14400000}'
    orders = "\n".join(text for day in DAYS[:2] for text in [*map(line, day.orders), "oops", end])
    from_files = adapt("a.json", "days")
    from_orders = adapt("b.json", "-", "--fleet", "days/0.json", input=orders)
    assert from_files == from_orders.replace("b.json", "a.json")
    assert ": replaced\n" in from_files
    assert from_files.endswith(f"{load_policy('a.json').heuristic}\n")


def test_options_lie_over_the_settings_file(tmp_path):
    (tmp_path / "s.toml").write_text("memory = 1\npopulation = 3")
    adapt("a.json", "days", "--config", "s.toml")
    assert len(list(tmp_path.glob("a.json.adapt/day-*"))) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.json -", "--fleet"),
        ("a.json - days --fleet days/0.json", "no other SCENARIO"),
        ("a.json days --fleet days/0.json", "has its own"),
        ("a.json nowhere", "no such file"),
        ("days days", "name a champion file"),
        ("a.json days --alpha nan", "alpha"),
        ("a.json days --memory 0", "memory"),
        ("a.json days --population 4", "at least 5"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        adapt(*arguments.split())
    assert [each.name for each in tmp_path.iterdir()] == ["days"]
