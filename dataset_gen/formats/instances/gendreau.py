"""The dynamic instances of Gendreau, Guertin, Potvin and Séguin (2006): one request a line."""

import math
import re
from collections.abc import Iterator

from dataset_gen.files import InputError
from dataset_gen.formats.instances.lines import Line, Row, at_most, filled_lines
from dataset_gen.model.limits import MAX_ORDERS, MINUTE
from dataset_gen.model.scenario import Order, Scenario, Stop

FIELDS = (
    "arrival",
    *(
        f"{stop} {field}"
        for stop in ("pickup", "delivery")
        for field in ("service", "x", "y", "open", "close")
    ),
)
USUAL_NAME = re.compile(r"req_rapide_[0-9]+_([0-9]{1,5})_[0-9]+", re.IGNORECASE)

_DEPOT = (2.0, 2.5)
_SPEED = 30.0
_VEHICLES_OF_DAY = {240 * MINUTE: 10, 450 * MINUTE: 20}
_LAST_CLOSE_WITHIN = 10 * MINUTE  # In the published files it is 5 to 6 minutes before the end.
_FIRST_MARK, _LAST_MARK = -1, -2


def decode(text: str, name: str, vehicles: int | None, day: int | None) -> Scenario:
    """The scenario. The file holds neither fleet nor day, so those not given are worked out."""
    lines = list(at_most(_requests(text), MAX_ORDERS, "orders"))
    orders = tuple(_order(Row(line, FIELDS)) for line in lines)
    if not orders:
        raise InputError("the file holds no requests")
    usual_day = _usual_day(name, orders)
    day = day or usual_day
    vehicles = vehicles or _VEHICLES_OF_DAY.get(usual_day or day or 0)
    if day is None or vehicles is None:
        raise InputError(
            "a Gendreau file holds neither its fleet nor its day, and this one is not of the "
            "published classes; name it like req_rapide_1_240_24, or convert it with "
            "gphh import --vehicles N --day MINUTES"
        )
    return Scenario(orders=orders, vehicles=vehicles, depot=_DEPOT, speed=_SPEED, day=day)


def _requests(text: str) -> Iterator[Line]:
    """The lines between the marks, whose other fields are junk. A file may have neither mark."""
    lines, opened, number = filled_lines(text), False, 0
    for index, line in enumerate(lines):
        number = line.number
        first = Row(line._replace(text=line.text.split(None, 1)[0]), FIELDS[:1])
        arrival = first.number("arrival", -math.inf, math.inf)
        if arrival == _FIRST_MARK and index == 0:
            opened = True
        elif arrival != _LAST_MARK:
            yield line
        elif extra := next(lines, None):
            raise InputError(f"line {extra.number}: there is more after the closing line (-2)")
        else:
            return
    if opened:
        raise InputError(
            f"line {number}: the file ends without its closing line, which starts with -2; "
            "it may have been cut short"
        )


def _order(row: Row) -> Order:
    return Order(row.time("arrival", "seconds"), _stop(row, "pickup"), _stop(row, "delivery"))


def _stop(row: Row, kind: str) -> Stop:
    return Stop(
        row.coordinate(f"{kind} x"),
        row.coordinate(f"{kind} y"),
        *row.window(f"{kind} open", f"{kind} close", "seconds"),
        row.time(f"{kind} service", "seconds"),
    )


def _usual_day(name: str, orders: tuple[Order, ...]) -> int | None:
    if match := USUAL_NAME.search(name):
        return int(match[1]) * MINUTE or None
    last = max(order.delivery.close for order in orders)
    return next((day for day in _VEHICLES_OF_DAY if 0 <= day - last <= _LAST_CLOSE_WITHIN), None)
