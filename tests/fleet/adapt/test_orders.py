import io
import json

import pytest

from gphh.fleet.adapt.orders import days_from_orders
from tests.samples import MINUTE, day, order

FLEET = day(order(0, (0, 0), (1, 1)), vehicles=3, capacity=5)


def at(minute, **others):
    return order(minute, (0, 1), (2, 3))._replace(**others)


def line(order):
    stops = {"pickup": order.pickup._asdict(), "delivery": order.delivery._asdict()}
    fields = {"time": order.announce, "id": order.id, "load": order.load, **stops}
    return json.dumps({"type": "order", **fields})


def read(*lines):
    stream = io.BytesIO("\n".join(lines).encode(errors="surrogateescape"))
    return list(days_from_orders(stream, FLEET))


def fleet_with(*orders):
    return day(*orders, vehicles=3, capacity=5)


def test_a_day_ends_when_the_clock_falls_back_far():
    first, second = [at(10), at(200, load=2.0), at(150)], [at(5), at(1)]
    assert read(*map(line, first + second)) == [fleet_with(*first), fleet_with(*second)]


def test_a_tick_at_its_end_gives_the_day_at_once():
    ticks = [json.dumps({"type": "tick", "time": minute * MINUTE}) for minute in (239, 240)]
    text = "\n".join([line(at(1)), ticks[0], line(at(2)), ticks[1], ""])
    stream = io.BytesIO(f"{text}{ticks[1]}\n{line(at(3))}".encode())
    days = days_from_orders(stream, FLEET)
    assert (next(days), stream.tell()) == (fleet_with(at(1), at(2)), len(text))
    assert list(days) == [fleet_with(at(3))]


def test_cancelled_orders_are_left_out_and_reports_ignored(caplog):
    cancels = [json.dumps({"type": "cancel", "time": 0, "order": name}) for name in (0, "b")]
    report = '{"type": "position", "time": 0, "vehicle": 1, "x": 1, "y": 1}'
    days = read(line(at(1)), line(at(2, id="b")), report, *cancels, line(at(3)))
    assert (days, caplog.messages) == ([fleet_with(at(3))], [])


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("{", "not valid JSON"),
        ("\udcff", "not UTF-8"),
        ("x" * 100_000, "at most"),
        ('{"type": "tick", "time": "noon"}', "time must be"),
        ('{"type": "cancel", "time": 0, "order": []}', "no order"),
        (line(at(241)), "after the fleet's day of 240 minutes"),
        (line(at(0, load=6)), "fits no vehicle"),
        (line(at(100, id="a")), "'a' already"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_bad_line_costs_only_itself(caplog, bad, cause):
    good = at(100, id="a"), at(101)
    assert read(line(good[0]), bad, line(good[1])) == [fleet_with(*good)]
    (message,) = caplog.messages
    assert message.startswith("Line 2: ")
    assert cause in message
