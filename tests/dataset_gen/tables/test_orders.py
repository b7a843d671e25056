import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dataset_gen import InputError, Order, Scenario, Stop
from dataset_gen.model.limits import MINUTE
from dataset_gen.model.projection import Projection
from tests.tables import HEADER, ROW, imported, lines, notes, scenario, xlsx

ORDER = Order(
    10 * MINUTE,
    Stop(1, 2, 20 * MINUTE, 40 * MINUTE, 5 * MINUTE),
    Stop(3, 4, 30 * MINUTE, 90 * MINUTE, 5 * MINUTE),
)
DEGREES = HEADER.replace("_x", "_lat").replace("_y", "_lon")


def test_the_defaults_and_the_options():
    table = lines(HEADER, ROW)
    assert scenario(table) == Scenario(
        orders=(ORDER,), vehicles=10, speed=50, depot=(5, 5), day=240 * MINUTE
    )
    assert notes(table) == "f: times are minutes, and time 0 is minute 0."
    day = scenario(table, vehicles=3, speed=20, depot="-1.5,2", day=90.5, service=0, capacity=7)
    assert (day.vehicles, day.speed, day.depot, day.capacity) == (3, 20, (-1.5, 2), 7)
    assert (day.day, day.orders[0].pickup.service) == (5_430_000, 0)


@pytest.mark.parametrize("depot", ["1.5,2.5", "(1.5, 2.5)", "1,5;2,5", "1,5 2,5", (1.5, 2.5)])
def test_a_depot_as_people_type_it(depot):
    assert scenario(lines(HEADER, ROW), depot=depot).depot == (1.5, 2.5)


def test_optional_columns():
    header = f"ID,{HEADER},Load (kg),Service time,delivery_service,colour"
    table = lines(header, f"007,{ROW},2.5,0:02:30,7,red", f"b,{ROW},,,,")
    first, second = scenario(table).orders
    assert (first.id, first.load, first.pickup.service) == ("007", 2.5, 150_000)
    assert first.delivery.service == 7 * MINUTE
    assert second == ORDER._replace(id="b")
    assert "f, row 3: load is empty, and was taken to be 0" in notes(table)
    assert "not used: colour" in notes(table)


def test_a_column_with_one_of_our_names_can_be_left_out():
    table = lines(f"{HEADER},service,", f"{ROW},express,")
    assert scenario(table, columns={"service": ""}).orders == (ORDER,)


def test_other_names_and_units():
    header = (
        "Made (s),pickup_x_m,PickupY [mi],x,pickup_close (h),delivery_x,delivery_y,delivery_close"
    )
    columns = {"announce": "made", "pickup_open": "Made (s)", "delivery_open": "X"}
    table = lines(header, "600,1000,1,30,0.5,3,4,90")
    (order,) = scenario(table, columns=columns).orders
    assert order == ORDER._replace(pickup=Stop(1, 1.609344, 600_000, 1_800_000, 300_000))
    assert "numbers in mi were converted to km" in notes(table, columns=columns)


@pytest.mark.parametrize("aside", [HEADER, "# checked", "Total,1,2,,,,,,", "Printed on 1 May"])
def test_rows_that_are_no_orders_are_left_out(aside):
    table = lines(HEADER, ROW, aside)
    assert scenario(table).orders == (ORDER,)
    assert ("row 3: left out" in notes(table)) == (aside != HEADER)


def test_the_sheet_with_the_orders_is_found():
    rows = [HEADER.split(","), ROW.split(",")]
    assert scenario(xlsx(about=[["id"], ["x"]], orders=rows)).orders == (ORDER,)
    with pytest.raises(InputError, match=r"'may' and f, sheet 'june'.*--sheet"):
        scenario(xlsx(may=rows, june=rows))
    assert scenario(xlsx(may=rows[:1], june=rows), sheet="june").orders == (ORDER,)


def test_a_code_page_is_mentioned_only_where_it_matters():
    table = lines(f"{HEADER},town", f"{ROW},Łódź").encode("cp1250")
    assert "1252" not in notes(table)
    assert "give --encoding" in notes(table, columns={"id": "town"})
    assert scenario(table, columns={"id": "town"}, encoding="cp1250").orders[0].id == "Łódź"


def changed(column, value, header=HEADER):
    cells = ROW.split(",")
    cells[column] = value
    return lines(header, ROW, ",".join(cells))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(4, "19"), r"row 3, column E \(pickup_close\): the window closes at '19', before"),
        (changed(8, "29"), r"row 3, column I \(delivery_close\): the window closes"),
        (changed(1, "NaN"), r"row 3, column B \(pickup_x\): 'NaN' is not a number"),
        (changed(0, "inf"), "row 3, column A .* is not a time"),
        (changed(0, "-1"), "row 3, column A .* not within 0 to 525,600 minutes"),
        (changed(2, ""), "row 3, column C .* it is empty"),
        (changed(2, "5600000"), r"row 3, column C .* 'pickup_y \(m\)'"),
        (changed(1, "1,5"), "row 3: 10 cells, where the header has 9"),
        (changed(1, "91", DEGREES), "row 3, column B .* not within -90 to 90 degrees"),
        (changed(3, "0:20"), "row 3, column D .* is not a number of minutes"),
        (lines(HEADER, ROW, ROW[:-3]), "row 3, column I .*the row has only 8 of"),
        (lines(HEADER, ROW, ROW.replace(",", "; ")), "row 3, column B"),
        (lines(f"{HEADER},Announce", f"{ROW},1"), "row 1, column J: column A also holds announce"),
        (lines(f"id,{HEADER}", f"a,{ROW}", f"a,{ROW}"), "row 3, column A .* row 2 has the id 'a'"),
        (lines(f"id,{HEADER}", f"a,{ROW}", f"Total,{ROW}"), "row 3: .* a row of totals"),
        (lines(HEADER, *[ROW] * 3, "30,3,6,60,120,9,12,90,270"), "row 5, .* the sums"),
        (lines(HEADER, "45355.3,1,2,45355.4,45355.5,3,4,45355.5,45355.6"), "format them as dates"),
        (lines(ROW, HEADER, ROW), "row 1: data above the header"),
        (lines(HEADER), "row 1: no data follows"),
        (lines(ROW, ROW), "an unknown format.* a table of orders with a header"),
        (lines(HEADER.replace("announce", "a").replace("y_y", "y_b"), ROW), "lacks announce, deli"),
        (lines(HEADER.replace("announce", "Anounce"), ROW), '--column "announce=Anounce"'),
        (lines(HEADER.replace("p_x", "p_x (deg)"), ROW), "column B .* 'deg' is not a unit"),
        (lines(HEADER.replace("announce", "announce (days)"), ROW), "'days' is not a unit"),
        (lines(f"{HEADER},service", f"{ROW},5:00"), "'5:00' may be hours or minutes"),
        (lines(f"{HEADER},load", f"{ROW},-1"), "row 2, column J"),
        (lines(HEADER, *[ROW] * 25_001), "25,001 orders; the limit is 25,000"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_refused_with_its_place(table, message):
    with pytest.raises(InputError, match=message):
        imported(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicles": 0}, "--vehicles must be"),
        ({"speed": math.nan}, "--speed must be"),
        ({"day": 0}, "--day must be"),
        ({"service": math.inf}, "--service must be"),
        ({"capacity": -1}, "--capacity must be"),
        ({"capacity": 1}, r"row 2, column J \(load\): 2 fits no vehicle"),
        ({"depot": "1,5,2,5"}, "--depot must be two numbers"),
        ({"depot": "nan,1"}, "--depot must be two numbers"),
        ({"decimal": "dot"}, "--decimal must be point or comma"),
        ({"start": "08:00"}, "--start must be minutes"),
        ({"zone": "Europe/Brussels"}, "leave --zone out"),
        ({"zone": "../Nowhere"}, "no zone is named"),
        ({"columns": {"weight": "load"}}, "'weight' is not one of our names"),
        ({"columns": {"load": "weight"}}, "no column is named 'weight'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        imported(lines(f"{HEADER},load", f"{ROW},2"), **options)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([ROW, *["300,1,2,300,340,3,4,300,390"] * 2], "the day grew to 420 minutes"),
        (["50,1,2,20,40,3,4,30,90"], "row 2: the pickup window closes before the order is"),
        (["0,1,2,20,40,3,4,0,10"], "row 2: the delivery window closes before the pickup"),
        ([ROW, ROW], "row 3: the same as another row"),
        (["0.33,1,2,0.34,0.35,3,4,0.35,0.4"], "plain numbers are minutes"),
        ([ROW, ROW, "10,900,2,20,40,3,4,30,90"], "row 4: a place lies very far"),
        (["10,51.1,3.7,20,40,51.2,3.8,30,90", "9,51.1,3.8,20,40,51,3.7,30,90"], "are degrees"),
        (["10,1000,2000,20,40,3000,4000,30,90"], "if places are metres"),
        (["10,501,2,20,40,503,4,30,90"], "check --depot"),
    ],
)
def test_what_looks_wrong_is_noted(rows, note):
    assert note in notes(lines(HEADER, *rows))


def degrees(d, m, s):
    return math.copysign(abs(d) + m / 60 + s / 3600, d)


def test_distances_are_those_on_the_ellipsoid():
    # Flinders Peak to Buninyong, the usual check of Vincenty's formulae: 54,972.271 m.
    peak = degrees(-37, 57, 3.72030), degrees(144, 25, 29.52440)
    town = degrees(-37, 39, 10.15610), degrees(143, 55, 35.38390)
    for origin, tolerance in ((peak, 1e-5), ((-37.0, 145.0), 0.003)):
        project = Projection(origin)
        assert math.dist(project(peak), project(town)) == pytest.approx(54.972271, abs=tolerance)


def test_degrees_across_the_date_line():
    table = lines(DEGREES, "10,0,179.99,20,40,0,-179.99,30,90")
    day = scenario(table)
    assert day.depot == (0, 0)
    assert (day.orders[0].pickup[:2], day.orders[0].delivery[:2]) == ((-1.113195, 0), (1.113195, 0))
    assert "east and north of 0.0,180.0" in notes(table)
    assert scenario(table, depot="-0.01,179.99").orders[0].pickup[:2] == (0, 1.105743)


def test_a_place_that_was_never_found_is_refused():
    good = "10,51,3.7,20,40,51.1,3.8,30,90"
    with pytest.raises(
        InputError, match=r"row 3, column F \(delivery_lat\): 0,0 lies in the Atlantic"
    ):
        imported(lines(DEGREES, good, "10,51,3.7,20,40,0,0,30,90"))
    with pytest.raises(InputError, match="not swapped"):
        imported(lines(DEGREES, good), depot="3.7,51")


ODD_NUMBERS = ["0", "1,234", "1.234", "1e400", "nan", "-0"]
ODD_TIMES = ["24:00", "9999:59", "12 AM", "2024-02-30", "1/2/03 4:05", "2999-12-31T24:00-19:59"]
ODD_WORDS = ["", "none", "Total", '"', "\n", ",", "A"]
CELLS = st.sampled_from(ODD_NUMBERS + ODD_TIMES + ODD_WORDS) | st.text(max_size=4)
TABLES = {
    "content": f"id,{HEADER},load,service\na,{ROW},1,2\nb,{ROW},1,2",
    "fleet": "vehicle,count,start_x,start_y,end_x,end_y,shift_start,shift_end\nv,2,1,2,3,4,0,99",
    "travel_times": "place,x,y,A,B\nA,1,2,0,5\nB,3,4,6,0",
}
DATED = f"id,{DEGREES}\na,2024-03-01 08:00,1,2,8:10,8:40,3,4,2024-03-01 09:00,10:00"


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_table_gives_a_scenario_or_names_its_file(data):
    tables = data.draw(st.sampled_from([TABLES, {"content": DATED}])).copy()
    name = data.draw(st.sampled_from(list(tables)))
    rows = [line.split(",") for line in tables[name].split("\n")]
    for _ in range(data.draw(st.integers(1, 3))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(CELLS)
    tables[name] = "\n".join(map(",".join, rows))
    try:
        outcome = [len(day.orders) for day in imported(**tables).scenarios]
    except InputError as error:
        outcome = str(error).split(":")[0].split(",")[0].split("/")[-1]
    assert outcome in ([1], [2], "f", "fleet", "travel_times")
