"""The courier days of Mitrović-Minić, Krishnamurti and Laporte (2004): one request a line."""

import re

from dataset_gen.files import InputError
from dataset_gen.formats.instances.lines import Row, filled_lines, is_number, next_line
from dataset_gen.model import limits
from dataset_gen.model.limits import HOUR, MAX_ORDERS
from dataset_gen.model.scenario import Order, Scenario, Stop
from dataset_gen.model.vehicles import Vehicle

COUNT_LINE = re.compile(r'"?Number\s+of\s+requests\s+is\s+(\S+?)"?$', re.IGNORECASE)

_FIELDS = (
    "number",
    "arrival",
    *(
        f"{stop} {field}"
        for stop in ("pickup", "delivery")
        for field in ("service", "x", "y", "open", "close")
    ),
)
_DEPOT, _SPEED, _DAY = (20.0, 30.0), 60.0, 10 * HOUR
_HEADINGS = 2


def decode(text: str, vehicles: int | None, day: int | None) -> Scenario:
    """The scenario. The benchmark's fleet has no limit, so by default it has room to spare."""
    lines = filled_lines(text)
    line = next_line(lines, "the number of requests")
    while not (match := COUNT_LINE.match(line.text)):
        line = next_line(lines, "the number of requests")
    count = Row(line._replace(text=match[1]), ["requests"]).whole("requests", 1, MAX_ORDERS)
    orders, headings = dict[str, Order](), 0
    for line in lines:
        if not orders and headings < _HEADINGS and not is_number(line.text.split(None, 1)[0]):
            headings += 1
            continue
        row = Row(line, _FIELDS)
        name = str(row.whole("number", 0, MAX_ORDERS))
        if name in orders or len(orders) == count:
            cause = "is listed twice" if name in orders else f"is one more than the {count} stated"
            raise row.fault(f"request {name} {cause}")
        stops = _stop(row, "pickup"), _stop(row, "delivery")
        orders[name] = Order(row.time("arrival"), *stops, id=name)
    if len(orders) < count:
        raise InputError(
            f"line {line.number}: the file ends after {len(orders)} of its {count} requests; "
            "it may have been cut short"
        )
    courier = Vehicle(_DEPOT, None, (0, day or _DAY), _SPEED)
    fleet = (courier,) * (vehicles or min(20 + count // 8, limits.MAX_VEHICLES))
    return Scenario(
        orders=tuple(orders.values()), fleet=fleet, depot=_DEPOT, speed=_SPEED, day=day or _DAY
    )


def _stop(row: Row, kind: str) -> Stop:
    return Stop(
        row.coordinate(f"{kind} x"),
        row.coordinate(f"{kind} y"),
        *row.window(f"{kind} open", f"{kind} close"),
        row.time(f"{kind} service"),
    )
