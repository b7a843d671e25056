"""A scenario that is written as a table, saved in some form and imported comes back the same."""

import csv
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gphh
from dataset_gen import InputError, Order, Scenario, Stop, generate
from dataset_gen.formats.tables.writing import write_orders
from dataset_gen.model.limits import MAX_TIME
from tests.tables import as_text, scenario, xlsx

MORNING = datetime(2024, 3, 25, 8)


def with_times(rows, form):
    is_time = [name.endswith(("announce", "open", "close")) for name in rows[0]]
    return rows[:1] + [
        [
            form(timedelta(milliseconds=round(float(cell) * 60_000))) if timed else cell
            for cell, timed in zip(row, is_time, strict=True)
        ]
        for row in rows[1:]
    ]


def stamped(pattern, start=MORNING):
    return lambda rows: as_text(with_times(rows, lambda span: format(start + span, pattern)))


def with_commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def shuffled(rows):
    return [rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)]


def typed(rows):
    return [rows[0]] + [[row[0], *map(float, row[1:])] for row in rows[1:]]


FORMS = {
    "clean": as_text,
    "UTF-8 with a mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: as_text(rows).encode("cp1252"),
    "decimal commas": lambda rows: as_text(with_commas(rows), ";"),
    "quoted decimal commas": lambda rows: as_text(with_commas(rows), quoting=csv.QUOTE_ALL),
    "sep line": lambda rows: "sep=;\r\n" + as_text(rows, ";"),
    "spelled header": lambda rows: as_text(
        [[f" {name.replace('_', ' ').title()} " for name in rows[0]], *rows[1:]]
    ),
    "title": lambda rows: as_text([["Orders, week 13"], ["by", "dispatch"], [], *rows]),
    "empty rows": lambda rows: as_text(each for row in rows for each in (row, [], [""] * 12)),
    "any row order": lambda rows: as_text(shuffled(rows)),
    "any column order": lambda rows: as_text(row[::-1] for row in rows),
    "clock times": stamped("%H:%M:%S.%f"),
    "clock times past midnight": stamped("%H:%M:%S.%f", MORNING.replace(hour=22)),
    "AM and PM": stamped("%m/%d/%Y %I:%M:%S.%f %p", MORNING.replace(hour=11)),
    "day first": stamped("%d/%m/%Y %H:%M:%S.%f"),
    "ISO past midnight": stamped("%Y-%m-%dT%H:%M:%S.%f", MORNING.replace(hour=23)),
    "UTC": stamped("%Y-%m-%dT%H:%M:%S.%fZ", MORNING.replace(tzinfo=UTC)),
    "offset": stamped("%F %T.%f%z", MORNING.replace(tzinfo=timezone(-timedelta(hours=3.5)))),
    "xlsx": lambda rows: xlsx(orders=[["Orders"], [], *typed(rows)], notes=[["none"]]),
    "xlsx dates": lambda rows: xlsx(orders=with_times(typed(rows), MORNING.__add__)),
    "xlsx times": lambda rows: xlsx(s=with_times(typed(rows), lambda t: (MORNING + t).time())),
}


@pytest.fixture(scope="module")
def original():
    day = generate("20-20-1", 1)
    # Whole minutes make ties, and a workbook holds 15 digits.
    orders = [
        Order(
            order.announce // 60_000 * 60_000,
            *(stop._replace(x=round(stop.x, 9), y=round(stop.y, 9)) for stop in order[1:3]),
            id=f"é{n * 7 % 120}",
        )
        for n, order in enumerate(day.orders)
    ]
    return replace(day, orders=tuple(orders), scenario_class=None)


@pytest.fixture(scope="module")
def rows(original, tmp_path_factory):
    write_orders(original, path := tmp_path_factory.mktemp("table") / "orders.csv")
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("form", FORMS)
def test_each_saved_form_gives_the_scenario_and_its_cost(original, rows, form):
    back = scenario(FORMS[form](rows))
    assert back == original
    assert gphh.simulate("insertion", back).cost == gphh.simulate("insertion", original).cost


def test_ties_do_not_depend_on_the_order_of_the_rows(rows):
    bare = [row[1:-1] for row in rows]
    assert rows[0][-1] == "sequence"
    assert scenario(as_text(shuffled(bare))) == scenario(as_text(bare))


TIMES = st.integers(0, MAX_TIME)
COORDINATES = st.floats(-10_000, 10_000)
STOPS = st.builds(
    lambda x, y, window, service: Stop(x, y, *sorted(window), service),
    *(COORDINATES, COORDINATES, st.tuples(TIMES, TIMES), TIMES),
)
IDS = st.sampled_from(["007", "1E5", "=1+1", "'", "a ", "MAR1", "Total", "# a", "#N/A"]) | st.text(
    st.characters(exclude_characters="\0\n\r", exclude_categories=["Cs"]), max_size=6
)
ORDERS = st.builds(Order, st.integers(0, 2), STOPS, STOPS, st.floats(0, 1e12), IDS)


@settings(max_examples=60)
@given(st.lists(ORDERS, min_size=1, max_size=3, unique_by=lambda order: order.id))
def test_any_orders_come_back(tmp_path_factory, orders):
    day = Scenario(orders=tuple(orders), vehicles=10)
    write_orders(day, path := tmp_path_factory.getbasetemp() / "any.csv")
    assert scenario(path.read_bytes(), day=240, depot=(5, 5), radius=30_000) == day


def test_ids_stay_text_in_a_spreadsheet(original, tmp_path):
    def written(*ids):
        orders = tuple(original.orders[0]._replace(id=each) for each in ids)
        write_orders(replace(original, orders=orders), tmp_path / "f.csv")
        return [line.split(",")[0] for line in (tmp_path / "f.csv").read_text().splitlines()[1:]]

    assert written("12", "A-7") == ["12", "A-7"]
    risky = ["007", "=A1", "@x", "-1", "1E5", "1-2", "MAR1", "TRUE", "1234567890123456789"]
    assert written(*risky) == [f"'{each}" for each in risky]
    with pytest.raises(InputError, match="cannot stand on one line"):
        written("a\nb")
