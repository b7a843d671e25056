"""A stream of days from the JSON Lines that `gphh dispatch` reads."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import IO

from dataset_gen import Order, Scenario
from dataset_gen.model import limits
from dataset_gen.model.limits import MAX_ORDERS, MINUTE, shown
from gphh._support.errors import InputError
from gphh.fleet.live.messages import Message, order_of, parse_message, read_lines

_LOG = logging.getLogger("gphh")
_LATEST = 0.25  # An order may come this share of a day late, and still belong to that day.


def days_from_orders(lines: IO[bytes], fleet: Scenario) -> Iterator[Scenario]:
    """Days with the vehicles, length and travel times of `fleet`, and the orders of the lines.

    A day ends with a tick at or past its length, when an order's time falls back by more than a
    quarter of that, or with the input. Cancelled orders are left out. A bad line is logged and
    passed over.
    """
    book = _Book(fleet)
    for number, line in read_lines(lines):
        try:
            message = parse_message(line)
            order = _order(message, fleet) if message.type == "order" else None
            if book.is_ended_by(message, order):
                yield from book.day()
                book = _Book(fleet)
            if order is not None:
                book.add(order)
            elif message.type == "cancel":
                book.cancel(message.fields["order"])
        except InputError as error:
            _LOG.warning("Line %d: %s; going on without it.", number, error)
    yield from book.day()


@dataclass
class _Book:
    """The orders of the day so far."""

    fleet: Scenario
    orders: dict[str, Order | None] = field(default_factory=dict)  # None once cancelled.
    clock: int = 0

    def is_ended_by(self, message: Message, order: Order | None) -> bool:
        if order is not None:
            return order.announce < self.clock - _LATEST * self.fleet.day
        is_tick = message.type == "tick"
        return is_tick and limits.time(message.fields["time"], "time") >= self.fleet.day

    def add(self, order: Order) -> None:
        name = order.id or str(len(self.orders))  # As the dispatcher names it.
        if name in self.orders:
            raise InputError(f"this day has an order {shown(name)} already")
        if len(self.orders) == MAX_ORDERS:
            raise InputError(f"a day has at most {MAX_ORDERS:,} orders")
        self.orders[name], self.clock = order, max(self.clock, order.announce)

    def cancel(self, name: object) -> None:
        if not isinstance(name, str) or self.orders.get(name) is None:
            raise InputError(f"this day has no order {shown(name)} to cancel")
        self.orders[name] = None

    def day(self) -> Iterator[Scenario]:
        """Nothing, if it had no orders."""
        if orders := tuple(filter(None, self.orders.values())):
            yield replace(self.fleet, orders=orders, name="", scenario_class=None)


def _order(message: Message, fleet: Scenario) -> Order:
    order = order_of(message)
    if order.announce > fleet.day:
        raise InputError(f"the order comes after the fleet's day of {fleet.day / MINUTE:g} minutes")
    return replace(fleet, orders=(order,)).orders[0]  # This checks its load and its places.
