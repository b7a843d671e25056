"""What is past a limit of docs/limits.md is refused, by a message that gives the limit.

Those of a workbook, a file of heuristics and the dispatcher are tested beside their readers.
"""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from dataset_gen import InputError, Order, Scenario, Stop, generate, read_scenario, write_scenario
from dataset_gen.files import MAX_FILE_BYTES
from dataset_gen.formats.json_format import scenario_to_data
from dataset_gen.formats.scen_writer import encode
from dataset_gen.formats.tables.reading import read_grids
from gphh import load_settings
from gphh.fleet.policy_files import load_policies
from gphh.fleet.scenarios.importing import import_file

INSTANCES = Path(__file__).parent / "dataset_gen" / "instances" / "data"
STOP = Stop(0, 0, 0, 1, 0)
SMALL = Scenario(orders=(Order(0, STOP, STOP),), vehicles=1, depot=(0, 0))
DATA = scenario_to_data(SMALL) | {"version": 2}
ORDER = DATA["orders"][0]
DAY = 86_400_000


@pytest.fixture
def file(tmp_path):
    return tmp_path / "input.txt"


def read_settings(path):
    return load_settings(config=path)


@pytest.mark.parametrize("read", [read_scenario, load_policies, read_settings, read_grids])
def test_file_size(file, read):
    with file.open("wb") as sparse:
        sparse.truncate(MAX_FILE_BYTES + 1)
    limit = 20 if read in (load_policies, read_settings) else 400
    with pytest.raises(InputError, match=f"larger than the limit of {limit} MB"):
        read(file)


def test_nothing_is_written_that_is_too_large_to_read(file, monkeypatch):
    monkeypatch.setattr("dataset_gen.formats.storage.MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="that can be read back"):
        write_scenario(SMALL, file)
    assert not file.exists()


def matrix(size, time):
    return {"travel_times": {"places": [[n, 0] for n in range(size)], "times": [[0, time], [0, 0]]}}


@pytest.mark.parametrize(
    ("change", "limit", "message"),
    [
        (lambda n: {"orders": [ORDER] * n}, 25_000, "1 to 25,000 orders"),
        (lambda n: {"vehicles": n}, 10_000, "from 1 to 10,000"),
        (lambda n: {"depot": [-n, 0]}, 10_000, "from -10,000 to 10,000 km"),
        (lambda n: {"speed": n}, 10_000, "from 1 to 10,000 km/h"),
        (lambda n: {"day": n}, 365 * DAY, "to 31,536,000,000 ms"),
        (lambda n: {"capacity": n}, 10**12, r"from 0 to 1e\+12"),
        (lambda n: {"orders": [ORDER | {"load": n}]}, 10**12, r"from 0 to 1e\+12"),
        (lambda n: {"orders": [ORDER | {"id": "a" * n}]}, 200, "at most 200 characters"),
        (lambda n: matrix(2, n), 7 * DAY, r"times\[0\]\[1\] must be a number from 0 to"),
    ],
)
def test_a_scenario_may_reach_each_limit_but_not_pass_it(file, change, limit, message):
    file.write_text(json.dumps(DATA | change(limit)))
    assert read_scenario(file) != SMALL
    file.write_text(json.dumps(DATA | change(limit + 1)))
    with pytest.raises(InputError, match=message):
        read_scenario(file)


def scen_with(count, event):
    document = json.loads(encode(SMALL))
    document["events"] += [document["events"][event]] * (count - 1)
    return json.dumps(document)


def town(old, new):
    return (INSTANCES / "town.txt").read_text().replace(old, new)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_scenario, lambda: scen_with(10_001, 1), "at most 10,000 vehicles"),
        (read_scenario, lambda: scen_with(25_001, 2), "1 to 25,000 orders"),
        (read_scenario, lambda: json.dumps(DATA | matrix(5401, 0)), "1 to 5,400 places"),
        (read_scenario, lambda: town("SIZE: 5", "SIZE: 5401"), "line 3: SIZE .* to 5,400"),
        (read_scenario, lambda: town("NODES", "A: b\n" * 100), "line 101: .* at most 100 lines"),
        (read_scenario, lambda: "1 1 1 1 1 1 1 1 1 1 1\n" * 25_001, "line 25001: .* 25,000 orders"),
        (read_scenario, lambda: "1 1 1\n" + "0 0 0 0 0 0 0 0 0\n" * 50_002, "25,000 orders"),
        (read_scenario, lambda: "[" + "{}," * 1_000_000, "holds far too much"),
        (read_scenario, lambda: "[" + "," * 30_000_001, "holds far too much"),
        (read_scenario, lambda: "[" * 100_000, "line 1: nested too deeply"),
        (read_grids, lambda: "1,2\n" * 1_048_577, "at most 1,048,576 rows"),
        (read_grids, lambda: "1,2\n" * 1000 + "," * 30_000_000, "30,000,000 cells"),
        (load_policies, lambda: "(neg " * 50_000 + "1" + ")" * 50_000, "at most 50,000 nodes"),
        (load_policies, lambda: '{"a":' * 100_000, "nested too deeply"),
        (read_settings, lambda: "a = " + "[" * 100_000, "nested too deeply"),
        (read_settings, lambda: "\n" + "a." * 100 + "a = 1", "line 2: .* at most 100 parts"),
        (read_settings, lambda: "b = {" + '"a" . ' * 100 + "a = 1}", "at most 100 parts"),
        (read_settings, lambda: "population = 1_000_001", "population: .* 1000000"),
        (read_settings, lambda: "generations = 1_000_001", "generations: .* 1000000"),
        (read_settings, lambda: "scenarios = 10_001", "scenarios: .* 10000"),
        (read_settings, lambda: "breeding.max_depth = 101", "max_depth: .* 100"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_past_a_limit_is_refused(file, read, text, message):
    file.write_text(text())
    with pytest.raises(InputError, match=message):
        read(file)


def test_a_log_past_its_limits_is_refused(file, monkeypatch):
    stop = "{0}_lat,{0}_lon,{0}_open,{0}_close"
    header = f"announce,{stop.format('pickup')},{stop.format('delivery')}\n"
    row = "{0} 09:00,51,4,{0} 09:00,{0} 10:00,{1},4,{0} 09:00,{0} 11:00\n"
    file.write_text(header + row.format("2024-01-01", -51))
    with pytest.raises(InputError, match="reaches 3,000 km"):
        import_file(file)
    monkeypatch.setattr("dataset_gen.formats.tables.screening.MAX_DAYS", 1)
    file.write_text(header + row.format("2024-01-01", 51) + row.format("2024-01-02", 51))
    with pytest.raises(InputError, match="2 days; the limit is 1"):
        import_file(file)


def test_a_tree_may_be_as_deep_as_it_is_large(file):
    file.write_text("(neg " * 49_999 + "1" + ")" * 49_999)
    assert load_policies(file)[0].heuristic.depth == 50_000


def test_a_class_or_a_fleet_past_the_limits_is_refused():
    with pytest.raises(InputError, match="2 to 25,000 orders"):
        generate("50-20-300", 1)
    with pytest.raises(InputError, match="from 1 to 10,000"):
        replace(SMALL, vehicles=0, fleet=SMALL.all_vehicles() * 10_001)
