"""Logs with invented values, in the shapes that real ones have."""

import json
import math
from datetime import UTC, datetime, time

import pytest

from dataset_gen import InputError
from dataset_gen.model.limits import MINUTE, NEVER
from tests.tables import HEADER, ROW, imported, lines, notes, scenario, timed

TRIP = "announce,pickup_x,pickup_y,delivery_x,delivery_y"
DEGREES = TRIP.replace("_x", "_lat").replace("_y", "_lon")
NAMED = "announce,pickup,delivery"


def windows(day):
    spans = [(o.announce, *o.pickup[2:4], *o.delivery[2:4]) for o in day.orders]
    return [[None if ms == NEVER else ms / MINUTE for ms in order] for order in spans]


def test_windows_by_rule_or_else_open():
    table = lines(TRIP, "5,0,0,3,4")
    assert windows(scenario(table)) == [[5, 5, None, 5, None]]
    assert "no order has a deadline" in notes(table)
    assert windows(scenario(table, pickup_within=10, deliver_within=45)) == [[5, 5, 15, 5, 50]]
    rules = {"deliver_within": 10, "drive_allowance": 1.5, "speed": 30}
    assert windows(scenario(table, **rules)) == [[5, 5, None, 5, 30]]


def test_a_rule_fills_only_empty_cells_and_counts_from_when_the_order_is_ready():
    table = timed("0|30|NA||", "1||7|80|", "2||||9")
    assert windows(scenario(table, pickup_within=10, deliver_within=45)) == [
        [0, 30, 40, 0, 75],
        [1, 1, 7, 80, 80],
        [2, 2, 12, 2, 9],
    ]


def test_a_deadline_alone_may_lie_past_midnight_but_not_before_the_order():
    assert windows(scenario(timed("22:30||||2:30"))) == [[30, 30, None, 30, 270]]
    with pytest.raises(InputError, match=r"before the order is announced at '10:00'.*write 33:00"):
        imported(timed("10:00||||9:00"))


def test_a_long_night_is_told_from_a_window_written_backwards():
    assert windows(scenario(timed("16:30|17:00|8:00|17:00|8:00"))) == [[30, 60, 960, 60, 960]]
    with pytest.raises(InputError, match="write 32:00"):
        imported(timed("7:00|17:00|8:00||"))


@pytest.mark.parametrize(
    "header",
    [
        "request_datetime,dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,"
        "dropoff_longitude",
        "tpep_pickup_datetime,tpep_dropoff_datetime,Pickup_latitude,Pickup_longitude,"
        "Dropoff_latitude,Dropoff_longitude",
        "Trip Start Timestamp,Trip End Timestamp,Pickup Centroid Latitude,Pickup Centroid "
        "Longitude,Dropoff Centroid Latitude,Dropoff Centroid Longitude",
        "started_at,ended_at,start_lat,start_lng,end_lat,end_lng",
        "starttime,stoptime,start station latitude,start station longitude,end station latitude,"
        "end station longitude",
        "createdAt,pickupTime,originLat,originLng,destinationLat,destinationLng",
        "Placement - Time,Arrival at Pickup - Time,Pickup Lat,Pickup Long,Destination Lat,"
        "Destination Long",
        "platform_order_time,fetch_time,sender_lat,sender_lng,recipient_lat,recipient_lng",
        "Placed,Delivered,Restaurant_latitude,Restaurant_longitude,Delivery_location_latitude,"
        "Delivery_location_longitude",
        "Order_Time,Pickup_Time,Store_Latitude,Store_Longitude,Drop_Latitude,Drop_Longitude",
        "timestamp,end_time,lat_from,lon_from,lat_to,lon_to",
        "REQUESTED,x,FROMLAT,FROMLON,Drop-off Lat,Drop-off Lon",
    ],
)
def test_usual_names_need_no_mapping(header):
    table = lines(header, "2024-03-14 08:05,2024-03-14 08:30,51.0,3.7,51.1,3.8")
    assert scenario(table) == scenario(lines(DEGREES, "8:05,51.0,3.7,51.1,3.8"))
    assert f"took {header.split(',')[0]} for announce" in notes(table)


def test_usual_names_of_windows_loads_and_services():
    header = "order_id,created,from_x,from_y,to_x,to_y,ready_time,latest_pickup"
    header += ",dropoff_window_start,deadline,load_time,unload_time,weight (kg)"
    (order,) = scenario(lines(header, "a,10,1,2,3,4,20,40,30,90,6,7,8"), capacity=9).orders
    assert order == (
        10 * MINUTE,
        (1, 2, 20 * MINUTE, 40 * MINUTE, 6 * MINUTE),
        (3, 4, 30 * MINUTE, 90 * MINUTE, 7 * MINUTE),
        8,
        "a",
    )


def test_a_table_in_our_own_names_gets_no_further_guesses():
    table = lines(f"{HEADER},order_id,weight,load_time", f"{ROW},a,5,60")
    assert scenario(table, capacity=1).orders == scenario(lines(HEADER, ROW)).orders


def test_a_time_is_not_suggested_for_a_latitude():
    with pytest.raises(InputError, match="pickup_lat=ITS NAME"):
        imported(lines("announce,pickup_at,a,b,to_lat,to_lon", "1,2,51,3,51,4"))


def test_a_depot_on_another_continent_is_blamed_and_not_the_rows():
    with pytest.raises(InputError, match=r"^--depot is too far from the orders: 40\.7"):
        imported(lines(DEGREES, "1,40.75,-73.99,40.76,-73.98"), depot="0,0")


def test_two_columns_that_fit_are_a_question():
    table = lines("created_at,requested_at,from_x,from_y,to_x,to_y", "1,2,0,0,3,4")
    with pytest.raises(InputError, match="'created_at' and 'requested_at' could each be announce"):
        imported(table)
    assert windows(scenario(table, columns={"announce": "requested_at"}))[0][0] == 2


@pytest.mark.parametrize("zeros", ["", ".0", "000", "000000", "000000000"])
def test_unix_times(zeros):
    table = lines(f"{TRIP},delivery_close", f"1710403500{zeros},0,0,3,4,1710406200{zeros}")
    day = scenario(table)
    assert (day.name, windows(day)) == ("2024-03-14", [[5, 5, None, 5, 50]])
    assert day.world.start == datetime(2024, 3, 14, 8, tzinfo=UTC)
    assert scenario(table, zone="America/Chicago").world.moment(5 * MINUTE).time() == time(3, 5)


def test_a_date_beside_a_clock_time_and_degrees_in_millionths():
    header = "Order_Date,Time_Ordered,from_lat,from_lng,to_lat,to_lng"
    table = lines(header, "19-03-2022,11:30,51000000,3700000,51100000,3800000")
    with pytest.raises(InputError, match="give --unit microdegrees"):
        imported(table)
    day = scenario(table, units={"angle": "microdegrees"})
    assert (day.name, day) == ("2022-03-19", scenario(lines(DEGREES, "11:30,51,3.7,51.1,3.8")))


def test_seconds_that_were_read_as_minutes_get_a_warning():
    table, times = (
        lines(NAMED, "8:00,A,B"),
        "start_id,end_id,time\nDepot,A,360\nA,B,720\nB,Depot,600",
    )
    assert "720 minutes; if its times are seconds" in notes(table, travel_times=times)
    assert "are seconds" not in notes(table, travel_times=times, units={"time": "s"})
    assert "span 60 days; if they are seconds" in notes(lines(TRIP, "86000,0,0,3,4"))


def test_any_label_splits_a_log():
    table = lines(f"Day of Month,{TRIP}", "27,9:15 AM,0,0,3,4", "3,10:10 AM,0,0,3,4")
    days = imported(table).scenarios
    assert [(day.name, windows(day)[0][0]) for day in days] == [("3", 70), ("27", 15)]
    fleet = "date,count\n3,2\n27,4"
    assert [day.vehicles for day in imported(table, fleet=fleet).scenarios] == [2, 4]
    dated = lines(f"area,{TRIP}", "north,2024-03-01 9:15,0,0,3,4", "south,2024-03-01 11:10,0,0,3,4")
    days = imported(dated, columns={"date": "area"}).scenarios
    assert [(day.name, day.world.start.hour) for day in days] == [("north", 9), ("south", 11)]


@pytest.mark.parametrize("booked", ["2024-03-14 17:00", "2024-03-14 09:30", "2024-03-01 23:00"])
def test_an_order_booked_earlier_is_served_on_its_date(booked):
    rows = (f"{at},3,0,9:00,10:00,3,4,9:00,12:00,2024-03-15" for at in (booked, "2024-03-15 8:10"))
    day = scenario(lines(f"{HEADER},date", *rows))
    assert (day.name, windows(day)) == ("2024-03-15", [[n, 60, 120, 60, 240] for n in (0, 10)])


def test_a_label_that_looks_like_a_date_moves_no_order():
    rows = (f"{label},8:05,0,0,3,4" for label in ("2024-03-15", "a", "b"))
    days = imported(lines(f"date,{TRIP}", *rows)).scenarios
    assert [*map(windows, days)] == [[[5, 5, None, 5, None]]] * 3


GOOD = [f"8:0{n},40.7{n},-73.9{n},40.7{9 - n},-73.95" for n in range(6)]
JUNK = {
    "8:10,0,0,40.7,-73.9": "a place at 0,0",
    "8:10,40.7,-73.9,NA,NA": "a number missing or unreadable",
    "8:10,400.7,-73.9,40.7,-73.9": "a number out of range",
    "NaN,40.7,-73.9,40.7,-73.9": "a time missing or unreadable",
    "490,40.7,-73.9,40.7,-73.9": "a time written unlike the others",
    "8:10,-73.9,40.7,40.7,-73.9": "a place far from all the others",
    "8:10,40.7,-73.9,41.9,-73.9": "a place far from all the others",
    "8:10,40.7,-73.9": "too few cells",
    "8:10,40,7,-73,9,40.7,-73.9": "too many cells",
}


def test_all_bad_rows_are_named_in_one_report():
    with pytest.raises(InputError) as refusal:
        imported(lines(DEGREES, *JUNK, *GOOD, *["x,1,1,1,1"] * 7))
    report = str(refusal.value)
    assert report.startswith("f: 16 of 22 rows cannot be used; --skip-bad-rows leaves them out.")
    assert all(f"\n    row {number}" in report for number in range(2, 11))
    assert "  8 with a time missing or unreadable:" in report
    assert "    and 3 more" in report


def test_without_its_bad_rows_a_log_is_what_the_clean_one_is():
    log = imported(lines(DEGREES, *JUNK, *GOOD), skip_bad_rows=True)
    assert log.scenarios == imported(lines(DEGREES, *GOOD)).scenarios
    assert {",".join(each.cells): each.cause for each in log.skipped} == JUNK
    assert [each.row for each in log.skipped] == [*range(2, 11)]


def test_rows_that_are_bad_within_their_day():
    rows = ["a,6:00,0,0,3,4,17", "b,8:30,0,0,3,4,1", "b,8:40,0,0,3,4,1"]
    log = imported(lines(f"id,{TRIP},load", *rows), capacity=15, skip_bad_rows=True)
    assert [each.cause for each in log.skipped] == ["a load that fits no vehicle", "a repeated id"]
    assert windows(log.scenarios[0]) == [[30, 30, None, 30, None]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["x,0,0,3,4", "y,0,0,3,4"], "2 of 2 rows cannot be used; no other row is left"),
        (["03/04/2024 8:00,0,0,3,4"], "--dates dmy"),
        (['5,"1,234",0,3,4', "5,1,0,3,4"], "--decimal point"),
    ],
)
def test_a_fault_of_the_whole_table_is_not_skipped(rows, message):
    with pytest.raises(InputError, match=message):
        imported(lines(TRIP, *rows), skip_bad_rows=True)


def test_far_places_that_are_right():
    far = lines(DEGREES, *GOOD, "8:10,40.7,-73.9,41.9,-73.9")
    assert len(scenario(far, radius=200).orders) == 7
    hub = [f"{n},0,0,0,0.1" for n in range(30)] + [f"40,0,0,{20 * n},5" for n in range(1, 6)]
    assert len(scenario(lines(TRIP, *hub)).orders) == 35


def test_a_day_grows_unless_it_is_given():
    table = timed("2024-03-14 8:10|||9:00|9:10", "2024-03-15 8:10||||", "2024-03-15 18:00||||19:00")
    assert [day.day / MINUTE for day in imported(table).scenarios] == [240, 720]
    assert [day.day / MINUTE for day in imported(table, day=240).scenarios] == [240, 240]
    assert "row 4: announced after the day ends" in notes(table, day=240)
    assert imported(table, fleet="count\n1").scenarios[1].fleet[0].shift == (0, 720 * MINUTE)
    early = "shift_start,shift_end\n8:00,13:00"
    assert [day.day / MINUTE for day in imported(table, fleet=early).scenarios] == [300, 720]
    assert "row 4: announced after the last shift" in notes(table, fleet=early)


def test_only_a_default_depot_moves_to_the_orders():
    table = lines(TRIP, "0,700,5330,702,5334")
    assert scenario(table).depot == (701, 5332)
    assert scenario(table, depot="5,5").depot == (5, 5)
    assert scenario(lines(TRIP, "0,10,10,12,14")).depot == (5, 5)


def test_a_shift_without_length_is_a_question():
    table, fleet = timed("8:10||||"), "count,shift_start,shift_end\n1,8:00,20:00\n1,0:00,0:00"
    with pytest.raises(InputError, match=r"row 3, .* may mean off, or all day"):
        imported(table, fleet=fleet)
    assert scenario(table, fleet=fleet.replace("1,0:00", "0,0:00")).vehicles == 1
    assert scenario(table, fleet=fleet.replace("0:00,0:00", "0:00,24:00")).vehicles == 2


def test_a_table_of_places():
    places = "node_index,pos_x,pos_y\n0,697,5330\n1,700,5330\n2,700,5334\n3,NA,NA"
    table = lines("rq_time,start,end", "0,1,2", "5,1,3", "6,9,1")
    log = imported(table, places=places, depot="0", skip_bad_rows=True)
    (day,) = log.scenarios
    assert day.world.names == {(697, 5330): "0", (700, 5330): "1", (700, 5334): "2"}
    assert (day.depot, day.orders[0].delivery[:2]) == ((697, 5330), (700, 5334))
    assert [(each.row, each.cause) for each in log.skipped] == [
        (row, "a place that is not listed") for row in (3, 4)
    ]
    with pytest.raises(InputError, match="give --places or --travel-times"):
        imported(table)
    with pytest.raises(InputError, match=r"row 6, .* puts '1' elsewhere"):
        imported(table, places=places + "\n1,0,0")


def trips(day):
    (order,), between = day.orders, day.travel_times.between
    tour = day.depot, order.pickup[:2], order.delivery[:2], day.depot
    return [between(*tour[n : n + 2]) / MINUTE for n in range(3)]


MATRIX = ",Depot,A,B,Island\nDepot,0,6,9,null\nA,6,0,12,\nB,10,13,0,inf\nIsland,null,NA,-,0"
WAYPOINTS = [
    {"name": name, "location": location}
    for name, location in (("Depot", [3.7, 51.05]), ("A", [3.72, 51.06]), ("B", [3.75, 51.02]))
]
SECONDS = [[0, 360, 540], [360, 0, 720], [600, 780, 0]]
OSRM = {"code": "Ok", "durations": SECONDS, "sources": WAYPOINTS, "destinations": WAYPOINTS}


def test_places_give_coordinates_to_travel_times_even_on_one_spot():
    places = "name,latitude,longitude\nDepot,51,3\nA,51,3\nB,51.1,3\nIsland,0,0"
    day = scenario(lines(NAMED, "0,A,B"), places=places, travel_times=MATRIX)
    assert trips(day) == [6, 12, 10]
    assert math.dist(day.depot, day.orders[0].delivery[:2]) == pytest.approx(11.12, abs=0.01)


def test_an_unreachable_pair_is_an_error_only_if_it_is_needed():
    assert trips(scenario(lines(NAMED, "0,A,B"), travel_times=MATRIX)) == [6, 12, 10]
    with pytest.raises(InputError, match=r"row 3, column C .* no time from 'a' to 'island'"):
        imported(lines(NAMED, "0,A,B", "0,A,Island"), travel_times=MATRIX)
    star = "from,to,minutes\nDepot,A,6\nDepot,B,9"
    rows = [f"day,{NAMED}", "1,0,Depot,A", "2,0,Depot,B"]
    assert [*map(trips, imported(lines(*rows), travel_times=star).scenarios)] == [
        [0, 6, 6],
        [0, 9, 9],
    ]
    with pytest.raises(InputError, match=r"no row gives the time from .* one day needs both"):
        imported(lines(*rows).replace("2,0", "1,0"), travel_times=star)


def test_without_a_depot_the_most_central_place_serves():
    table, times = lines(NAMED, "0,A,B", "0,A,C"), ",A,B,C\nA,0,1,1\nB,1,0,2\nC,1,2,0"
    day = scenario(table, travel_times=times)
    assert day.world.names[day.depot] == "A"
    assert "the depot is A, the most central" in notes(table, travel_times=times)


@pytest.mark.parametrize(
    ("table", "osrm", "options"),
    [
        (lines(NAMED, "0,A,B"), OSRM, {}),
        (lines(DEGREES, "0,51.0601,3.7202,51.02,3.7501"), OSRM, {"depot": "51.0502,3.7"}),
        (lines(NAMED, "0,1,2"), {"durations": SECONDS}, {"depot": "0"}),
        (
            lines(NAMED, "0,p,q"),
            {"durations": SECONDS},
            {"places": "id,x,y\ndepot,0,0\np,1,0\nq,2,0"},
        ),
        (lines(NAMED, "0,B,A"), OSRM, {"places": "id,lat,lon\nB,51.0601,3.72\nA,51.02,3.75"}),
    ],
)
def test_osrms_table(table, osrm, options):
    text = json.dumps(osrm).encode("utf-16")
    assert trips(scenario(table, travel_times=text, **options)) == [6, 12, 10]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"code": "TooBig"}, "OSRM gave no table: 'TooBig'"),
        ({"durations": [[0, 1, 2]]}, r"durations\[0\] must have 1 items"),
        ({"durations": [[0, 1, 2], [1, 0, "2"], [1, 1, 0]]}, r"durations\[1\]\[2\] must be a"),
        ({"durations": [[0, 1, 2], [1, 0, None], [1, 1, 0]]}, "no route from 'a' to 'b'"),
        ({"destinations": WAYPOINTS[::-1]}, "sources and destinations differ"),
    ],
)
def test_a_fault_in_osrms_table(change, message):
    with pytest.raises(InputError, match=message):
        imported(lines(NAMED, "0,A,B"), travel_times=json.dumps(OSRM | change))


@pytest.mark.parametrize(
    "text", ["1 2 480\n0\t0.0\t0.0\t0 1440\n", "<a>\n<b/>\n</a>", "Dear all,\n"]
)
def test_an_unknown_format_is_called_that(text):
    with pytest.raises(InputError, match=r"f: an unknown format.*VROOM.*Li & Lim"):
        imported(text)
