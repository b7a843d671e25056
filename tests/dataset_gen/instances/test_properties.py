"""Whatever a file holds, a parser gives the right value or one clear error."""

import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dataset_gen import InputError, Order, Stop, read_scenario
from dataset_gen.formats.instances import read_instance, read_routes

DATA = Path(__file__).parent / "data"
TABLES = ("orders", "restaurants", "couriers", "instance_parameters")
SINGLE_FILES = ["req_rapide_9_240_24", "square.txt", "town.txt"]
FILES = [*SINGLE_FILES, "square.sol", *(f"lunch/{table}.txt" for table in TABLES)]
M = 60_000


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return shutil.copytree(DATA, tmp_path_factory.mktemp("properties") / "data")


def write(file, data):
    file.unlink(missing_ok=True)  # Truncating in place makes some file systems flush.
    file.write_bytes(data)


def outcome(folder, name, data):
    """What reading gives with this content in the file: a value, or the message of its refusal."""
    write(folder / name, data)
    try:
        if name.endswith(".sol"):
            return read_routes(folder / name, folder / "square.txt")
        return read_scenario(folder / name.partition("/")[0])
    except InputError as error:
        message = str(error)
    finally:
        write(folder / name, (DATA / name).read_bytes())
    assert message.startswith(str(folder))
    assert "\n" not in message
    assert len(message) < len(str(folder)) + 500
    return message


@settings(max_examples=300)
@given(
    st.sampled_from(FILES),
    st.integers(0, 300),
    st.integers(0, 30),
    st.binary(max_size=3) | st.text("0123456789-e.,: \t\n", max_size=5).map(str.encode),
)
def test_any_damage_is_read_or_refused(copy, name, start, length, insert):
    data = (DATA / name).read_bytes()
    start %= len(data)
    assert outcome(copy, name, data[:start] + insert + data[start + length :])


@pytest.mark.parametrize("name", FILES)
def test_a_number_that_is_none_or_huge_is_refused_with_its_line_or_was_not_needed(copy, name):
    data = (DATA / name).read_bytes()
    right = outcome(copy, name, data)
    refused = 0
    for number in re.finditer(rb"(?<!\S)(?<!Route )-?[0-9.]+(?!\S)", data):
        line = data.count(b"\n", 0, number.start()) + 1
        for odd in b"nan", b"1e999", b"-1e30", b"1_0", b"9" * 5000, "\u0661".encode():
            found = outcome(copy, name, data[: number.start()] + odd + data[number.end() :])
            assert found == right or f"line {line}: " in found
            refused += found != right
    assert refused >= 20


@pytest.mark.parametrize("name", SINGLE_FILES)
def test_a_file_that_is_cut_short_anywhere_is_refused_or_has_lost_nothing(copy, name):
    data = (DATA / name).read_bytes()
    right = outcome(copy, name, data)
    for size in range(len(data)):
        found = outcome(copy, name, data[:size])
        assert isinstance(found, str) or found == right


@st.composite
def stops(draw):
    x, y = draw(st.tuples(*[st.floats(-80, 80)] * 2))
    opens, width, service = draw(st.tuples(*[st.integers(0, 500)] * 3))
    return Stop(x, y, opens * M, (opens + width) * M, service * M)


REQUESTS = st.lists(st.tuples(stops(), stops(), st.integers(0, 99)), min_size=1, max_size=4)
GAPS = st.sampled_from([" ", "\t", "   "])


def lay_out(file, rows, gap):
    write(file, "".join(gap.join(map(str, row)) + "\n" for row in rows).encode())
    return file


def node_rows(requests):
    """Pickups have odd ids, and each one's delivery comes next."""
    rows = [(0, 1, 2, 0, 0, 900, 0, 0, 0)]
    for n, (pickup, delivery, load) in enumerate(requests):
        for node, stop, demand, partners in (
            (2 * n + 1, pickup, load, (0, 2 * n + 2)),
            (2 * n + 2, delivery, -load, (2 * n + 1, 0)),
        ):
            rows.append((node, *stop[:2], demand, *(time // M for time in stop[2:]), *partners))
    return rows


@settings(max_examples=30)
@given(REQUESTS, GAPS)
def test_gendreau_reads_what_was_written(copy, requests, gap):
    def fields(stop):
        return stop.service / 1000, stop.x, stop.y, stop.open / 1000, stop.close / 1000

    rows = [(arrival / 8, *fields(a), *fields(b)) for a, b, arrival in requests]
    found = read_scenario(lay_out(copy / "req_rapide_1_240_24", rows, gap))
    assert sorted(found.orders) == sorted(Order(125 * at, a, b) for a, b, at in requests)


@settings(max_examples=30)
@given(REQUESTS, GAPS, st.randoms())
def test_li_lim_reads_what_was_written_in_any_order(copy, requests, gap, random):
    rows = node_rows(requests)
    random.shuffle(rows)
    found = read_instance(lay_out(copy / "a", [(7, 99, 1), *rows], gap), announce="zero")
    assert [order[1:4] for order in found.orders] == requests


@settings(max_examples=30)
@given(REQUESTS, GAPS, st.randoms(use_true_random=True))
def test_sartori_buriol_reads_what_was_written(copy, requests, gap, random):
    nodes = node_rows(requests)
    times = [[random.randint(0, 99) * (a != b) for b in nodes] for a in nodes]
    header = [("TYPE:", "PDPTW"), ("SIZE:", len(nodes)), ("ROUTE-TIME:", 900), ("CAPACITY:", 99)]
    rows = [*header, ["NODES"], *nodes, ["EDGES"], *times, ["EOF"]]
    found = read_instance(lay_out(copy / "a", rows, gap), announce="zero")
    read = [(order.pickup[2:], order.delivery[2:], order.load) for order in found.orders]
    assert read == [(a[2:], b[2:], load) for a, b, load in requests]
    places = [found.depot, *(stop[:2] for order in found.orders for stop in order[1:3])]
    assert [[found.travel_times.between(a, b) / M for b in places] for a in places] == times


@settings(max_examples=30)
@given(REQUESTS, st.permutations(range(6)))
def test_grubhub_reads_what_was_written_in_any_order_of_columns(copy, requests, columns):
    folder = shutil.copytree(DATA / "lunch", copy / "day", dirs_exist_ok=True)
    stops = [stop._replace(x=round(99 * stop.x), y=round(99 * stop.y)) for stop, _, _ in requests]
    rows = [("order", "x", "y", "placement_time", "restaurant", "ready_time")]
    rows += [(n, a.x, a.y, a.open // M, "r2", a.close // M) for n, a in enumerate(stops)]
    lay_out(folder / "orders.txt", [[row[n] for n in columns] for row in rows], "\t")
    found = {
        o.id: (*o.delivery[:2], o.announce, o.pickup.open) for o in read_scenario(folder).orders
    }
    assert found == {str(n): (a.x / 1000, a.y / 1000, a.open, a.close) for n, a in enumerate(stops)}
