import math

import pytest

from dataset_gen import InputError, Vehicle
from dataset_gen.model.limits import MINUTE
from tests.tables import HEADER, ROW, imported, lines, notes, scenario, timed, xlsx

ORDERS = lines(HEADER, ROW)
NAMED = lines(
    "announce,pickup,pickup_open,pickup_close,delivery,delivery_open,delivery_close",
    "10,X,20,40,Y,30,90",
)


def shifts(day):
    return [(start / MINUTE, end / MINUTE) for _, _, (start, end), *_ in day.fleet]


def test_a_table_of_vehicles():
    header = "ID;Count;Start X;Start Y;End X;End Y;Shift start;Shift end;Speed (mph);Capacity"
    rows = ["van;2;1,5;2;3;4;30;300;10;8", "bike;;;;none;;;;;"]
    day = scenario(ORDERS, fleet=lines(header, *rows), speed=20)
    van = Vehicle((1.5, 2), (3, 4), (30 * MINUTE, 300 * MINUTE), 16.09344, 8)
    bike = Vehicle((5, 5), None, (0, 240 * MINUTE), 20, math.inf, "bike")
    assert day.fleet == (bike, van._replace(id="van-1"), van._replace(id="van-2"))
    assert day.day == 300 * MINUTE
    assert day == scenario(ORDERS, fleet=lines(header, *rows[::-1]), speed=20)


def test_a_vehicle_returns_to_its_start():
    (vehicle,) = scenario(ORDERS, fleet="start_x,start_y\n1,2", capacity=3, day=60).fleet
    assert vehicle == Vehicle((1, 2), (1, 2), (0, 60 * MINUTE), 50, 3)


def test_shifts_on_the_clock():
    fleet = "vehicle,shift_start,shift_end\na,21:00,23:00\nb,23:30,02:00\nc,00:30,02:00"
    for announce in ("22:10", "2024-03-01 22:10"):
        night = timed(f"{announce}|22:20|22:40|22:30|23:30")
        assert shifts(scenario(night, fleet=fleet)) == [(0, 60), (90, 240), (150, 240)]
        assert "row 2: the shift starts before time 0" in notes(night, fleet=fleet)


def test_a_dated_shift_serves_its_own_day():
    log = timed(*(f"2024-03-0{day} 08:10|8:20|8:40|8:30|9:30" for day in (1, 2)))
    fleet = "shift_start,shift_end\n2024-03-01 08:00,12:00\n2024-03-02 09:00,2024-03-02 11:00"
    assert [shifts(day) for day in imported(log, fleet=fleet).scenarios] == [
        [(0, 240)],
        [(60, 180)],
    ]
    with pytest.raises(InputError, match="no vehicle works on 2024-03-02"):
        imported(log, fleet=fleet.rsplit("\n", 1)[0])
    roster = "date,shift_start,shift_end\n2024-03-02,9:00,11:00\n2024-03-01,8:00,12:00"
    assert imported(log, fleet=roster).scenarios == imported(log, fleet=fleet).scenarios


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("name,colour\na,red", "not a table of vehicles"),
        ("count,speed\n1.5,50", r"row 2, column A \(count\): 1.5 is not a whole number"),
        ("count,speed\n1,0", r"row 2, column B \(speed\): '0' is not within 1 to 10,000 km/h"),
        ("count\n9000\n9000", "18,000 vehicles; the limit is 10,000"),
        ("start_x,speed\n1,50", "the header lacks start_y"),
        ("start_x,start_y\n1,", r"row 2, column B \(start_y\): it is empty"),
        ("start_lat,start_lon\n1,2", "write places as the orders do"),
        ("start,end\n0,100", "times in shift_start and shift_end"),
        ("shift_start,shift_end\n60,30", "row 2, column B .* ends before it starts"),
        ("shift_start,shift_end\n8:00,12:00", "row 2, column A .* must be a number of minutes"),
        ("vehicle,capacity (t)\na,1", "capacities are in t, but the loads in kg"),
        ("vehicle,capacity\na,1", r"row 2, column J .* 2 fits no vehicle"),
    ],
)
def test_a_fault_among_the_vehicles(fleet, message):
    with pytest.raises(InputError, match=message):
        imported(lines(f"{HEADER},load (kg)", f"{ROW},2"), fleet=fleet)


def trips(day):
    (order,), between = day.orders, day.travel_times.between
    places = day.depot, order.pickup[:2], order.delivery[:2], order.pickup[:2]
    return [between(*places[n : n + 2]) / MINUTE for n in range(3)]


@pytest.mark.parametrize(
    "times",
    [
        ",Depot,X,Y\nDepot,0,5,9\nX,5,0,7.5\nY,9,8,0",
        "Times\n\nplace (s);Y;Depot;X\nX;450;300;\nY;-;540;480\nDepot;540;0;300",
        "place,x,y,Depot,X,Y\nDepot,0,0,0,5,9\nX,1,2,5,0,7.5\nY,3,4,9,8,0",
        "place,lat,lon,Depot,X,Y\nDepot,51,3,0,5,9\nX,51,3.1,5,0,7.5\nY,51.1,3,9,8,0",
        "y,x,Y,Place,DEPOT,X,note\n0,0,9,depot,0,5,\n2,1,7.5,x,5,0,\n4,3,0,y,9,8,far",
        "From,To,Travel time\nDepot,X,5\nX,Y,0:07:30\nY,X,8\nY,Depot,9",
    ],
)
def test_travel_times_between_named_places(times):
    assert trips(scenario(NAMED, travel_times=times)) == [5, 7.5, 8]


@pytest.mark.parametrize(
    "times",
    [
        "place,x,y,D,X,Y\nD,5,5,0,5,9\nX,1,2,5,0,7.5\nY,3,4,9,8,0",
        "from_x,from_y,to_x,to_y,minutes\n5,5,1,2,5\n1,2,3,4,7.5\n3,4,1,2,8\n3,4,5,5,9",
    ],
)
def test_travel_times_between_listed_places(times):
    assert trips(scenario(ORDERS, travel_times=times)) == [5, 7.5, 8]
    with pytest.raises(InputError, match=r"row 2, column F .* \(3.0, 4.5\) is not in the table"):
        imported(ORDERS.replace("3,4", "3,4.5"), travel_times=times)


def test_places_without_coordinates_are_laid_out_by_their_times():
    rows = ["A,X,3", "X,Y,4", "Y,A,5", "B,A,0", "B,X,3", "B,Y,5"]
    day = scenario(NAMED, travel_times=lines("from,to,minutes", *rows), depot="A", speed=60)
    assert math.dist(day.orders[0].pickup[:2], day.orders[0].delivery[:2]) == pytest.approx(4, 0.01)
    backwards = lines("from,to,minutes", *rows[::-1])
    assert day == scenario(NAMED, travel_times=backwards, depot="A", speed=60)


def test_one_workbook_may_hold_all_three_tables():
    book = xlsx(
        times=[[None, "X", "Y"], ["X", 0, 7.5], ["Y", 8, 0]],
        vans=[["id", "start", "end"], [1, "Y", "none"]],
        orders=[line.split(",") for line in NAMED.split()],
    )
    day = scenario(book, fleet=book, travel_times=book)
    assert trips(day) == [8, 7.5, 8]
    assert (day.fleet[0].id, day.fleet[0].end) == ("1", None)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("a,b\n1,2\n3,4", "not a table of travel times"),
        (",X,Y\nX,0,-1\nY,1,0", r"row 2, column C \(Y\): a travel time must be from 0"),
        (",X,Y\nX,0,\nY,1,0", r"row 2, column C \(Y\): it is empty"),
        (",X,Y\nX,2,1\nY,1,0", r"row 2, column B \(X\): the time from a place to itself"),
        (",X,Y\nX,0,1,5\nY,1,0", "row 2: 4 cells, where the header has 3"),
        (",X,Y\nX,0,1\nX,1,0", "row 3, column A .* 'X' is repeated"),
        (",X\nX,0\nY,1", "row 3, column A .* 'Y' is repeated, or has no column"),
        ("(km),X,Y\nX,0,1\nY,1,0", "'km', in its first cell, is not a unit of time"),
        (",X,Z\nX,0,1\nZ,1,0", r"row 2, column E \(delivery\): the place 'Y' is not in"),
        ("place,x,y,X,Y\nX,1,1,0,1\nY,1,1,1,0", "'x' and 'y' lie at the same spot"),
        ("from,to,minutes\nX,Y,1\nX,Y,2", "row 3, column C .* another time"),
        ("from,to,minutes\nZ,Y,1\nX,Z,2", "no row gives the time from 'x' to 'y'"),
    ],
)
def test_a_fault_among_the_travel_times(times, message):
    with pytest.raises(InputError, match=message):
        imported(NAMED, travel_times=times)
