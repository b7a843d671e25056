from datetime import datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dataset_gen import InputError
from dataset_gen.formats.tables.moments import Moment, as_datetime, date_readings, parse_moment
from dataset_gen.model.limits import HOUR, MINUTE
from tests.tables import HEADER, imported, lines, notes, scenario, timed


def times(day):
    spans = [(o.announce, *o.pickup[2:4], *o.delivery[2:4]) for o in day.orders]
    return [[span / MINUTE for span in order] for order in spans]


def at(*stamps):
    """A table of orders, each with all five times the same."""
    return timed(*("|".join([stamp] * 5) for stamp in stamps))


def announced(table, **options):
    days = imported(table, **options).scenarios
    return {day.name: [order[0] for order in times(day)] for day in days}


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("8:05", 485),
        ("08h05", 485),
        ("8:05:30,0", 485.5),
        ("12:05 AM", 5),
        ("12:05\u202fp.m.", 725),
        ("8pm", 1200),
        ("25:00", 1500),
        (time(8, 5), 485),
        (timedelta(hours=25), 1500),
        (datetime(1900, 1, 1, 1), 1500),
    ],
)
def test_clock_times(cell, minutes):
    assert parse_moment(cell) == Moment("", minutes * MINUTE)


@pytest.mark.parametrize("cell", ["8:60", "13:00 PM", "8:5", "8", "2024-03-01 25:00", "8:00 CET"])
def test_what_is_no_moment(cell):
    assert parse_moment(cell) is None


PATTERNS = {
    "%Y-%m-%dT%H:%M:%S": "ymd",
    "%Y%m%dT%H%M%S": "dmy",
    "%Y/%m/%d %H:%M:%S": "mdy",
    "%d.%m.%y %H:%M:%S": "dmy",
    "%m/%d/%Y, %I:%M:%S %p": "mdy",
    "%a, %d %b %Y %H:%M:%S": "mdy",
    "%B %d, %Y %H:%M:%S": "dmy",
}


@given(st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)), st.sampled_from(list(PATTERNS)))
def test_any_date_comes_back(moment, pattern):
    date, clock, _ = parse_moment(format(moment, pattern))
    local = date_readings(date)[PATTERNS[pattern]] + clock
    assert as_datetime(local) == moment.replace(microsecond=0)


@given(st.text("0123456789:-/. TZ+apmy", max_size=25))
def test_any_text_is_a_moment_or_none(text):
    if (moment := parse_moment(text)) and moment.date:
        assert all(1900 < as_datetime(ms).year < 3000 for ms in date_readings(moment.date).values())
    else:
        assert moment is None or 0 <= moment.clock < 10_000 * HOUR


def test_day_or_month_first():
    table = at("03/04/2024 08:00")
    with pytest.raises(InputError, match=r"row 2, column A .* 2024-04-03 or 2024-03-04.*--dates"):
        imported(table)
    assert scenario(table, dates="dmy").name == "2024-04-03"
    assert scenario(table, dates="mdy").name == "2024-03-04"
    assert list(announced(at("03/04/2024 08:00", "03/13/2024 08:00"))) == [
        "2024-03-04",
        "2024-03-13",
    ]
    assert "day first" in notes(at("03.04.2024 08:00"))
    with pytest.raises(InputError, match=r"row 3, column A .* not a date with the day first"):
        imported(at("13/03/2024 08:00", "03/13/2024 08:00"))
    with pytest.raises(InputError, match="'2023-02-29' is not a date"):
        imported(at("2023-02-29 08:00"))


def test_time_0_is_the_first_hour_or_the_start():
    table = timed("8:20|8:30|9:00|8:45|10:00")
    assert times(scenario(table)) == [[20, 30, 60, 45, 120]]
    assert "time 0 is 08:00" in notes(table)
    assert times(scenario(table, start="7:30")) == [[50, 60, 90, 75, 150]]
    assert times(scenario(table, start="8:40")) == [[0, 0, 20, 5, 80]]
    assert "row 2: announced or open before time 0" in notes(table, start="8:40")
    with pytest.raises(InputError, match=r"column E .* closes before time 0"):
        imported(table, start="9:30")
    assert times(scenario(timed("500|510|540|525|600"), start="480")) == [[20, 30, 60, 45, 120]]


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("23:20|23:30|0:15|0:05|1:00", [20, 30, 75, 65, 120]),
        ("23:20|23:30|24:15|24:05|25:00", [20, 30, 75, 65, 120]),
        ("25:20|25:30|26:15|26:05|27:00", [20, 30, 75, 65, 120]),
        ("0:10|23:50|0:30|0:20|1:00", [10, 0, 30, 20, 60]),
        ("19:00|6:00|22:00|0:00|23:00", [0, 0, 180, 0, 240]),
        ("2024-03-01 23:20|23:30|0:15|2024-03-02 00:05|1:00", [20, 30, 75, 65, 120]),
    ],
)
def test_windows_past_midnight(order, expected):
    assert times(scenario(timed(order))) == [expected]


def test_a_reversed_window_is_not_taken_for_a_night():
    with pytest.raises(InputError, match="closes at '9:00', before it opens at '10:00'"):
        imported(timed("8:00|10:00|9:00|10:00|11:00"))


def test_a_log_splits_into_days_with_one_start():
    table = at("2024-03-02 09:30", "2024-03-01 08:15", "2024-03-02 17:00")
    assert announced(table) == {"2024-03-01": [15], "2024-03-02": [90, 540]}
    assert announced(table, start="06:00") == {"2024-03-01": [135], "2024-03-02": [210, 660]}
    whole = {"2024-03-01": [15, 1530, 1980]}
    assert announced(table, day=2880) == announced(table, start="2024-03-01 08:00") == whole


def test_nights_are_not_cut_at_midnight():
    table = at("2024-03-01 22:10", "2024-03-02 01:00", "2024-03-02 22:30", "2024-03-03 02:00")
    nights = {"2024-03-01": [10, 180], "2024-03-02": [30, 240]}
    assert announced(table) == announced(table, start="22:00") == nights


def test_work_round_the_clock_is_cut_at_midnight_or_the_start():
    table = at(*(f"{datetime(2024, 3, 1) + timedelta(hours=n)}" for n in range(30)))
    assert [len(day) for day in announced(table).values()] == [24, 6]
    assert [len(day) for day in announced(table, start="04:00").values()] == [4, 24, 2]


def test_a_start_at_midnight_keeps_the_late_evening_in_its_day():
    table = at("2:00", "14:00", "23:00")
    assert [order[0] for order in times(scenario(table, start="0:00"))] == [120, 840, 1380]


def test_an_order_belongs_to_the_day_of_its_pickup():
    booked = "2024-03-01 08:30|2024-03-04 10:00|11:00|11:00|12:00"
    first, second = imported(timed("2024-03-01 08:00|9:00|9:30|9:30|10:00", booked)).scenarios
    assert (first.name, second.name) == ("2024-03-01", "2024-03-04")
    assert times(second) == [[0, 120, 180, 180, 240]]


def test_a_column_of_dates_and_ids_that_start_again_each_day():
    rows = [f"1,{day},8:10,1,2,8:20,8:40,3,4,8:30,9:30" for day in ("2024-03-01", "2 Mar 2024")]
    assert announced(lines(f"id,date,{HEADER}", *rows)) == {"2024-03-01": [10], "2024-03-02": [10]}


def test_minutes_count_from_the_midnight_of_their_date():
    rows = [f"2024-03-0{day},{70 * day},1,2,200,240,3,4,230,290" for day in (1, 2)]
    assert announced(lines(f"date,{HEADER}", *rows)) == {"2024-03-01": [70], "2024-03-02": [140]}


def test_a_title_may_say_that_a_column_is_in_utc():
    table = timed("2024-03-01 07:10|8:20|8:40|8:30|9:30").replace("announce", "announce (UTC)")
    assert times(scenario(table, zone="Europe/Brussels")) == [[10, 20, 40, 30, 90]]


def test_daylight_saving():
    nights = {"2024-03-31": [30, 90]}
    assert announced(at("2024-03-31T01:30+01:00", "2024-03-31T03:30+02:00")) == nights
    assert announced(at("2024-03-31 01:30", "2024-03-31 03:30"), zone="Europe/Brussels") == nights
    days = {"2024-03-30": [10], "2024-03-31": [10]}
    assert announced(at("2024-03-30T08:10+01:00", "2024-03-31T08:10+02:00")) == days
    assert announced(at("2024-03-30T07:10Z", "2024-03-31T06:10Z"), zone="Europe/Brussels") == days
    for stamp in ("2024-03-31 02:30", "2024-10-27 02:30"):
        with pytest.raises(InputError, match=r"row 2, column A .* skipped or repeated"):
            imported(at(stamp), zone="Europe/Brussels")


def test_offsets_may_differ_but_not_be_left_out():
    assert announced(at("2024-03-01T08:10Z", "2024-03-01T03:20-05:00")) == {"2024-03-01": [10, 20]}
    mixed = at("2024-03-01T08:10Z", "2024-03-01 09:20")
    with pytest.raises(InputError, match=r"row 3, column A .* or give --zone"):
        imported(mixed)
    assert announced(mixed, zone="+01:00") == {"2024-03-01": [10, 20]}
