import math
import re

import pytest

from dataset_gen import (
    InputError,
    Order,
    Scenario,
    Stop,
    Vehicle,
    generate,
    read_scenario,
    write_scenario,
)
from dataset_gen.formats.instances import read_instance, read_routes

M = 60_000
GENDREAU = "req_rapide_9_240_24"


def change(file, old, new):
    text = file.read_text()
    assert text.count(old) == 1
    file.write_text(text.replace(old, new))


def test_gendreau(folder):
    first = Stop(1.25, 4.5, 600_250, 1_800_000, 300_000), Stop(3.5, 1, 2_000_000, 235 * M, 4 * M)
    second = Stop(0.5, 2, 90_000, 900_000, M), Stop(4, 4.75, 1_000_001, 5_000_000, 2 * M)
    orders = Order(12_500, *first), Order(90_000, *second)
    expected = Scenario(orders=orders, vehicles=10, depot=(2, 2.5), speed=30, day=240 * M)
    assert read_scenario(folder / GENDREAU) == expected


@pytest.mark.parametrize(
    ("name", "last_close", "choices", "expected"),
    [
        ("req_rapide_1_450_24.txt", 14100, {}, (20, 450)),
        ("renamed", 14100, {}, (10, 240)),
        ("renamed", 26700, {}, (20, 450)),
        ("renamed", 9000, {}, None),
        ("renamed", 9000, {"vehicles": 3}, None),
        ("renamed", 9000, {"vehicles": 3, "day": 160 * M}, (3, 160)),
        ("req_rapide_1_300_24", 14100, {}, None),
        ("req_rapide_1_300_24", 14100, {"vehicles": 4}, (4, 300)),
        (GENDREAU, 14100, {"day": 450 * M}, (10, 450)),
    ],
)
def test_gendreaus_fleet_and_day_are_worked_out_or_asked_for(
    folder, name, last_close, choices, expected
):
    file = (folder / GENDREAU).rename(folder / name)
    change(file, "14100", str(last_close))
    if expected is None:
        with pytest.raises(InputError, match="neither its fleet nor its day"):
            read_instance(file, **choices)
    else:
        scenario = read_instance(file, **choices)
        assert (scenario.vehicles, scenario.day / M) == expected


def test_li_lim(folder):
    orders = (
        Order(0, Stop(0, 8, 30 * M, 400 * M, 15 * M), Stop(3, 4, 0, 120 * M, 5 * M), 4, "3-1"),
        Order(
            40 * M,
            Stop(6, 8, 100 * M, 200 * M, 10 * M),
            Stop(6, -2.5, 150 * M, 300 * M, 20 * M),
            7,
            "2-4",
        ),
    )
    expected = Scenario(orders=orders, vehicles=3, depot=(0, 0), speed=60, day=500 * M, capacity=10)
    assert read_scenario(folder / "square.txt") == expected


@pytest.mark.parametrize(
    ("rule", "minutes"),
    [
        ("zero", {"3-1": 0, "2-4": 0}),
        ("open-0", {"3-1": 30, "2-4": 100}),
        ("open-45.5", {"3-1": 0, "2-4": 54.5}),
        # The pickup of 3-1 must start by 120 - 5 of driving - 15 of service, though open until 400.
        ("close-20", {"3-1": 80, "2-4": 180}),
    ],
)
def test_announce_rules(folder, rule, minutes):
    orders = read_instance(folder / "square.txt", announce=rule).orders
    assert {order.id: order.announce / M for order in orders} == minutes


@pytest.mark.parametrize(
    "choices",
    [{"announce": rule} for rule in ("", "open", "close--5", "open-nan", 60)]
    + [{"vehicles": 0}, {"day": 0}, {"day": math.nan}],
)
def test_bad_choices(folder, choices):
    with pytest.raises(InputError, match=next(iter(choices))):
        read_instance(folder / "square.txt", **choices)


def test_sartori_buriol(folder):
    scenario = read_scenario(folder / "town.txt")
    assert (scenario.vehicles, scenario.capacity, scenario.day) == (2, 9, 240 * M)
    early, late = scenario.orders
    assert (late.announce, late.load, late.id) == (30 * M, 2, "1-3")
    assert late.delivery[2:] == (100 * M, 200 * M, 4 * M)
    stops = late.pickup, early.pickup, late.delivery, early.delivery
    places = [scenario.depot, *(stop[:2] for stop in stops)]
    # Nodes 2 and 3 lie at one point, and still have their own times.
    times = [scenario.travel_times.between(a, b) / M for a in places for b in places if a != b]
    assert times == list(range(1, 21))
    assert places[1] == pytest.approx((0, 1.112), abs=1e-3)
    assert places[2] == pytest.approx((1.112, 0), abs=1e-3)  # At 60 degrees north, half as long.


@pytest.mark.parametrize("name", ["", "orders.txt", "couriers.txt", "instance_parameters.txt"])
def test_grubhub(folder, name):
    orders = (
        Order(15 * M, Stop(0.5, 0.5, 25 * M, 50 * M, 3 * M), Stop(0, 0.3, 15 * M, 50 * M, 2 * M)),
        Order(
            70 * M, Stop(1.5, 3.5, 115 * M, 115 * M, 3 * M), Stop(1, 2.5, 70 * M, 105 * M, 2 * M)
        ),
    )
    fleet = (
        Vehicle((0.1, 0.2), None, (0, 90 * M), 15, id="c1"),
        Vehicle((4, 0), None, (60 * M, 180 * M), 15, id="c2"),
    )
    orders = orders[0]._replace(id="o2"), orders[1]._replace(id="o1")
    scenario = read_scenario(folder / "lunch" / name)
    assert scenario == Scenario(orders=orders, fleet=fleet, depot=(1, 2), speed=15, day=180 * M)
    assert scenario.name == "lunch"
    with pytest.raises(InputError, match="lists its couriers"):
        read_instance(folder / "lunch" / name, vehicles=3)


def test_grubhub_fields_may_be_quoted(folder):
    file = folder / "lunch" / "orders.txt"
    before = read_scenario(file)
    file.write_text(re.sub(r"\S+", r'"\g<0>"', file.read_text()))
    assert read_scenario(file) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("name", [GENDREAU, "square.txt", "town.txt", "lunch/orders.txt"])
def test_encodings_and_blank_lines_change_nothing(folder, name, encoding):
    file = folder / name
    before = read_scenario(file)
    file.write_text("\n" + file.read_text().replace("\n", " \n\n"), encoding, newline="\r\n")
    assert read_scenario(file) == read_instance(file) == before


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (GENDREAU, "1.25", "1,25", "line 2: pickup x must be a number"),
        (GENDREAU, "1.25", "nan", "line 2: pickup x must be a number"),
        (GENDREAU, "1.25 ", "", "line 2: expected 11 fields"),
        (GENDREAU, "1800", "18", "line 2: pickup close (18.0) is before pickup open (600.25)"),
        (GENDREAU, "12.5", "-12.5", "line 2: arrival must be a number from 0"),
        (GENDREAU, "12.5", "-2", "line 3: there is more after the closing line"),
        (GENDREAU, "-2 300 1 1 500 400 300 2 2 0 0", "", "line 3: the file ends without its"),
        ("square.txt", "3\t10\t1\n", "", "line 1: expected 3 fields"),
        ("square.txt", "3\t10\t1", "9999999999\t10\t1", "line 1: vehicles must be"),
        ("square.txt", "3\t10\t1", "3\t10\t2", "line 1: speed must be"),
        ("square.txt", "3\t10\t1", "3\t6\t1", "line 4: the demand of 7 exceeds the capacity of 6"),
        ("square.txt", "0\t500", "5\t500", "line 2: node 0 is the depot, whose earliest must be 0"),
        ("square.txt", "\n2\t", "\n1\t", "line 4: node 1 is already on line 3"),
        ("square.txt", "\n2\t", "\n7\t", "node 2 is missing"),
        ("square.txt", "\t0\t4\n", "\t0\t9\n", "line 4: its delivery, node 9, is missing"),
        ("square.txt", "\t0\t4\n", "\t0\t1\n", "line 4: its delivery is node 1, but that node"),
        ("square.txt", "\t0\t4\n", "\t0\t0\n", "line 4: node 2 must name either"),
        ("square.txt", "-7", "-6", "line 6: demand must be -7"),
        ("town.txt", "SIZE: 5", "SIZE: 99999999999", "line 3: SIZE must be"),
        ("town.txt", "SIZE: 5", "SIZE: 4000", "line 12: SIZE is 4000, so EDGES must follow"),
        ("town.txt", "SIZE: 5", "SIZE: 3", "line 10: SIZE is 3, so EDGES must follow"),
        ("town.txt", "CAPACITY: 9", "SIZE: 5", "line 5: SIZE is already on line 3"),
        ("town.txt", "CAPACITY: 9", "", "line 6: the header before NODES lacks CAPACITY"),
        ("town.txt", "TIME: 240", "TIME: 200", "line 4: ROUTE-TIME differs"),
        ("town.txt", "59.98", "95", "line 11: latitude must be"),
        ("town.txt", "5 0 6 7 8", "5 0 6 7", "line 14: expected 5 travel times, found 4"),
        ("town.txt", "5 0 6 7 8", "5 0 -6 7 8", "line 14: the time to node 2 must be"),
        ("town.txt", "5 0 6 7 8", "5 0 6 7 99999", "line 14: the time to node 4 must be"),
        ("town.txt", "5 0 6 7 8", "5 1 6 7 8", "line 14: the time from node 1 to itself"),
        ("town.txt", "EOF", "", "the file ends before the line EOF"),
        ("town.txt", "EOF", "EOF\n1", "line 19: there is more after EOF"),
        ("lunch/orders.txt", "r2", "r3", "line 2: the restaurant 'r3' is not in"),
        ("lunch/orders.txt", "o2", "o1", "line 3: the order 'o1' is already on line 2"),
        ("lunch/orders.txt", "115", "69", "line 2: ready_time (69.0) is before placement_time"),
        ("lunch/orders.txt", "ready_time", "ready", "line 1: the header must name the column 'rea"),
        ("lunch/couriers.txt", "c2", "Total", "line 3: this is a row of totals"),
        ("lunch/couriers.txt", "4000", "4.000", "line 3: x is 4.000, whose point may separate"),
        ("lunch/couriers.txt", "4000", "", "line 3: x must be a number"),
        ("lunch/couriers.txt", "on_time", "on", "line 1: the header must name the column 'on_t"),
        ("lunch/instance_parameters.txt", "250", "0", "line 2: meters_per_minute must be"),
        ("lunch/instance_parameters.txt", "250\t3\t2\t35\t8", "", "line 1: no rows follow"),
    ],
)
def test_faults(folder, name, old, new, message):
    change(folder / name, old, new)
    with pytest.raises(InputError) as caught:
        read_scenario(folder / name.partition("/")[0])
    assert str(caught.value).startswith(str(folder / name))
    assert message in str(caught.value)


def test_anything_else_is_no_instance(folder):
    write_scenario(generate("50-20-1", 1), folder / "day.json")
    (folder / "orders.csv").write_text("announce,pickup_x,pickup_y\n1,2,3\n")
    (folder / "orders.tsv").write_text("name\t" * 9 + "\n" + ("1\t" * 9 + "\n") * 20)
    (folder / "book.xlsx").write_bytes(b"PK\3\4\0\xff")
    for name in "day.json", "orders.csv", "orders.tsv", "book.xlsx", "square.sol", "":
        assert read_instance(folder / name) is None
    for name in "orders.csv", "orders.tsv", "book.xlsx":
        with pytest.raises(InputError, match="gphh import"):
            read_scenario(folder / name)
    with pytest.raises(InputError, match="this is a solution"):
        read_scenario(folder / "square.sol")


def test_routes_number_the_stops_as_the_orders_are_sorted(folder):
    files = folder / "square.sol", folder / "square.txt"
    assert read_routes(*files) == [[2, 3], [0, 1]]
    assert read_routes(*files, announce="zero") == [[0, 1], [2, 3]]
    with pytest.raises(InputError, match="not a Li & Lim or Sartori & Buriol instance"):
        read_routes(files[0], folder / GENDREAU)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("Route 2 : 0 3 1", "line 3: '0' is not a node"),
        ("Route 2 : 3 1 5", "line 3: '5' is not a node"),
        ("Route 2 : 3 2", "line 3: node 2 is already on line 2"),
        ("3 1", "line 3: expected 'Route"),
    ],
)
def test_faults_in_routes(folder, new, message):
    change(folder / "square.sol", "Route 2 : 3 1", new)
    with pytest.raises(InputError, match=f"square.sol: {message}"):
        read_routes(folder / "square.sol", folder / "square.txt")
