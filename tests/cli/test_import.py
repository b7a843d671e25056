import csv
import shlex
from dataclasses import replace

import pytest
import typer
from typer.testing import CliRunner

from dataset_gen import InputError, generate, read_scenario, read_scenarios, write_scenario
from dataset_gen.model.limits import MINUTE
from gphh.cli.import_ import import_
from gphh.fleet.scenarios.importing import import_file
from tests.tables import HEADER, ROW, lines, scenario, timed

LOG = timed(*(f"2024-03-0{day} 08:10|8:20|8:40|8:30|9:30" for day in (1, 2)))
SUMMARY = """\
Orders:       1
Days:         1, of 240 minutes
Announced:    from minute 10 to 10
Area:         2.0 by 2.0 km
Direct drive: 3.4 minutes, in straight lines at 50 km/h
Service:      5.0 minutes
Pickup due:   after 30.0 minutes
Delivery due: after 80.0 minutes
Vehicles:     10, from 5,5
"""
LI_LIM = "3 20 1\n0 4 5 0 0 900 0 0 0\n1 1 2 10 100 200 9 0 2\n2 3 4 -10 300 400 9 1 0\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(import_)

    def run(line, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)

    return run


def test_a_table_becomes_a_scenario(run):
    table = lines(HEADER.replace("announce", "Made at"), ROW)
    flags = "--vehicles 10 --speed 50 --depot 5,5 --day 240 --service 5"
    for given in ("", flags):
        result = run(f"t --out new/day.json --column 'announce=made at' {given}", t=table)
        assert result.stdout == "Wrote 1 order to new/day.json\n"
        assert result.stderr == "t: times are minutes, and time 0 is minute 0.\n" + SUMMARY
        assert read_scenario("new/day.json") == scenario(lines(HEADER, ROW))


@pytest.mark.parametrize("delimiter", ["\t", ", "])
def test_nine_numbers_under_a_header_are_no_benchmark_instance(run, delimiter):
    run("t --out day.json", t=lines(HEADER, *[ROW] * 20).replace(",", delimiter))
    assert len(read_scenario("day.json").orders) == 20


def test_many_days_go_into_a_folder(run):
    assert run("t --out days", t=LOG).stdout == "Wrote 2 orders in 2 days to days\n"
    assert [day.name for day in read_scenarios("days")] == ["2024-03-01.json", "2024-03-02.json"]
    assert "holds 1 other .json" in run("t --out days", t=LOG.replace("-02", "-03")).stderr


def test_nothing_is_written_unless_all_is_read(run, tmp_path):
    with pytest.raises(InputError, match="row 3, column B"):
        run("t --out days", t=LOG.replace("02 08:10,1", "02 08:10,x"))
    assert not (tmp_path / "days").exists()


@pytest.mark.parametrize("out", ["t", "./t", "link", "vans"])
def test_an_input_is_never_overwritten(run, tmp_path, out):
    (tmp_path / "link").symlink_to("t")
    with pytest.raises(InputError, match="this is an input"):
        run(f"t --fleet vans --out {out}", t=lines(HEADER, ROW), vans="count\n2")
    assert (tmp_path / "t").read_text() == lines(HEADER, ROW)


def test_a_scenario_goes_to_a_table_and_back(run, tmp_path):
    write_scenario(day := generate("50-20-1", 1), tmp_path / "day.scen")
    run("day.scen --out day.csv")
    run("day.csv --out back.json")
    assert read_scenario("back.json") == replace(day, scenario_class=None)


def test_an_instance_keeps_its_fleet_but_for_the_options(run, tmp_path):
    assert "the rule open-60" in run("i --out a.json", i=LI_LIM).stderr
    own = read_scenario("a.json")
    assert own == read_scenario("i")
    assert import_file("i").scenarios == (own,)
    assert (own.vehicles, own.capacity, own.orders[0].announce) == (3, 20, 40 * MINUTE)
    run("i --out b.json --vehicles 10 --service 5 --announce zero")
    other = read_scenario("b.json")
    assert (other.vehicles, other.depot, other.day) == (10, own.depot, own.day)
    assert (other.orders[0].announce, other.orders[0].pickup.service) == (0, 5 * MINUTE)
    run("i --out c.json --fleet vans", vans="count,speed\n2,30")
    assert read_scenario("c.json").fleet == (own.all_vehicles()[0]._replace(speed=30),) * 2
    run("c.json --out d.json --capacity 15")
    assert [each.capacity for each in read_scenario("d.json").fleet] == [15, 15]
    with pytest.raises(InputError, match="lists its own vehicles; leave --day out"):
        run("c.json --out d.json --day 10")


def test_rows_that_are_left_out_go_into_a_file(run, tmp_path):
    table = lines(f"{HEADER},note", f"{ROW},fine", "x,-1.5,2,20,40,3,4,30,90,=1+1", "1,2")
    result = run("t --out day.json --skip-bad-rows", t=table)
    assert "1, and 2 rows left out" in result.stderr
    with (tmp_path / "day.bad-rows.csv").open() as file:
        header, first, second = csv.reader(file)
    assert header == ["row", "reason", *HEADER.split(","), "note"]
    assert first[1].startswith("column A (announce): 'x' is not a time")
    assert (first[0], *first[2:4], first[-1], second[0]) == ("3", "x", "-1.5", "'=1+1", "4")


def test_units_and_rules_as_options(run):
    table = "created,from_x,from_y,to_x,to_y,service\n120,0,0,3000,4000,0.1\n"
    rules = "--pickup-within 10 --deliver-within 20 --drive-allowance 2 --speed 60"
    run(f"t --out a.json --unit s --unit m --unit service=h {rules}", t=table)
    (order,) = read_scenario("a.json").orders
    assert order.pickup == (0, 0, 2 * MINUTE, 12 * MINUTE, 6 * MINUTE)
    assert order.delivery == (3, 4, 2 * MINUTE, 32 * MINUTE, 6 * MINUTE)


def test_a_label_cannot_lead_out_of_the_folder(run, tmp_path):
    rows = (f"{label},{ROW}" for label in ("../up", "Mon", "mon"))
    run("t --out days", t=lines(f"day,{HEADER}", *rows))
    written = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.json"))
    assert written == ["days/Mon.json", "days/_._up.json", "days/mon-2.json"]


def test_the_import_can_draw_a_map(run, tmp_path):
    run("t --out days --map map.svg", t=LOG)
    assert "time of day" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("i --out o --start 8:00", "not a table of orders, so leave --start out"),
        ("t --out o --announce zero", "leave --announce out"),
        ("t --out o --column announce", "write OURS=YOURS"),
        ("t --out o --column id=a --column id=b", "given twice"),
        ("t --out i", "need a folder"),
        ("i --out o.xlsx", "name a .json, .scen or .csv file"),
        ("t --out o --unit fortnights", "'fortnights' is not a unit that we know"),
        ("t --out o --unit s --unit h", "'time' is given two units"),
        ("t --out o --unit colour=s", "no column is named 'colour'"),
        ("t --out o --profile foot", "--profile needs --roads"),
        ("t --out o --map m.jpg", "end the name of the map with"),
        ("i --out o --pickup-within 5", "leave --pickup-within out"),
        ("missing --out o", "missing: cannot be read"),
    ],
)
def test_bad_arguments(run, line, message):
    with pytest.raises(InputError, match=message):
        run(line, i=LI_LIM, t=LOG)


@pytest.mark.parametrize(
    "name", ["gendreau/req_rapide_1_240_24", "grubhub/0o50t100s1p100", "grubhub/*/orders.txt"]
)
def test_published_instances(shared_data, tmp_path, name):
    path = min(shared_data.glob(name))
    (written,) = import_file(path, tmp_path).paths
    assert read_scenario(written) == read_scenario(path)
